"""A user's own x, y curves, to draw over a chart."""

import re
from itertools import pairwise

from cogtwr.errors import InputError
from cogtwr.files.curve_table import Curve, curves_in
from cogtwr.files.source import MEGABYTE, Source, decode_text, read_bytes
from cogtwr.files.text_cells import COMMENT, Line, filled_lines, parse_number, split_line
from cogtwr.files.text_table import find_table

_POINT_TYPE = re.compile(r"(?<=\d) +[io] *$|(?<=# x y) type$", re.MULTILINE)  # of `set table`
__all__ = ["MAX_CURVES", "MAX_CURVE_POINTS", "Curve", "read_curves"]

MAX_CURVE_POINTS = 5000
MAX_CURVES = 12
_LONGEST_NAME = 80


def split_blocks(text: str) -> list[list[Line]]:
    """A block starts at a new heading, or after a gap where x starts again.

    Between columns of spaces, two blank lines are enough, as they are for gnuplot.
    """
    lines = filled_lines(_POINT_TYPE.sub("", text))
    table = find_table(lines)
    points: list[tuple[int, float]] = []  # the position in `lines` of each row, and its x
    for position, (number, line) in enumerate(lines):
        if number >= table.lines[0][0] and not COMMENT.match(line):
            numbers = map(parse_number, filter(None, split_line(line, table.delimiter)))
            if (x := next((value for value in numbers if value is not None), None)) is not None:
                points.append((position, x.real))
    spacings = [lines[b][0] - lines[a][0] - (b - a) for (a, _), (b, _) in pairwise(points)]
    usual = min(spacings, default=0)  # some programs leave a blank line after every row
    starts, first = [0], 0
    for index, spacing in enumerate(spacings, start=1):
        (before, last_x), (position, x) = points[index - 1 : index + 1]
        between = [line for _, line in lines[before + 1 : position]]
        blanks, way = spacing - usual, last_x - points[first][1]
        restarts = (x - last_x) * way < 0
        if (
            (restarts and (blanks or between))
            or (blanks and any(not COMMENT.match(line) for line in between))
            or (blanks >= 2 and table.delimiter in " \t" and (between or way))
        ):
            starts.append(before + 1)
            first = index
    return [lines[start:end] for start, end in pairwise([*starts, len(lines)])]


def read_curves(source: Source) -> list[Curve]:
    """Read every curve in a text file. docs/channels.md lists the layouts."""
    blocks = split_blocks(decode_text(read_bytes(source, MEGABYTE)))
    curves: list[Curve] = []
    for block in blocks:
        curves += curves_in(find_table(block), titled=len(blocks) > 1)
        if len(curves) > MAX_CURVES:
            raise InputError(f"A file may hold at most {MAX_CURVES} curves.")
    if sum(len(curve.x) for curve in curves) > MAX_CURVE_POINTS:
        raise InputError(f"A file may hold at most {MAX_CURVE_POINTS:,} points.")
    if len(curves) == 1:
        return [curves[0]._replace(name=curves[0].name[:_LONGEST_NAME] or "My curve")]
    names = [curve.name[: _LONGEST_NAME - 3] or "Curve" for curve in curves]
    if len(set(names)) < len(names) or "Curve" in names:
        names = [f"{name} {number}" for number, name in enumerate(names, start=1)]
    return [curve._replace(name=name) for curve, name in zip(curves, names, strict=True)]
