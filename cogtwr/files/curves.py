"""A user's own x, y curves, to draw over a chart: by columns, pairs of columns, name or rows."""

import math
import re
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from cogtwr.errors import InputError, quoted
from cogtwr.files.source import MEGABYTE, Source, decode_text, read_bytes
from cogtwr.files.text_table import (
    COMMA_TWICE,
    COMMENT,
    Line,
    TextTable,
    filled_lines,
    find_table,
    is_number,
    parse_number,
    split_line,
)

_POINT_TYPE = re.compile(r"(?<=\d) +[io] *$|(?<=# x y) type$", re.MULTILINE)  # of `set table`
MAX_CURVE_POINTS = 5000
MAX_CURVES = 12
_LONGEST_NAME = 80
_INDEX_NAMES = ("", "index", "idx", "row", "#", "unnamed: 0")
_X, _Y = (re.compile(rf"(.*[\W_])?{letter}[\W_]?\d*", re.IGNORECASE) for letter in "xy")
_SIZE = re.compile(r".*(\d[\W_]*x[\W_]*|\S\s+x\s+)\d+|[\d.]+\W+x", re.IGNORECASE)
_Rows = list[tuple[int, list[str]]]


class Curve(NamedTuple):
    name: str
    x: list[float]
    y: list[float]


def _curves_in(table: TextTable, titled: bool) -> list[Curve]:
    """With `titled`, the table is one of several, and the line over it is its name."""
    names = list(table.header or [""] * table.width)
    if len(names) % 2 and names[0] and not any(names[1::2]) and len(names) > 1:
        names.append("")  # a name over each pair of columns, with the last cell left empty
        table = replace(table, width=len(names))
    rows = list(table.rows())
    if table.header is None:
        if _lies_in_rows(rows):
            return _from_rows(rows)
        cells = [cell for _, row in rows for cell in row]
        if table.delimiter == "," and table.width == 4 and all(map(_is_whole, cells)):
            raise InputError(f"{COMMA_TWICE} If these are four columns, give them a header.")
    elif names[0].lower() in _INDEX_NAMES:
        names, rows = names[1:], [(line, cells[1:]) for line, cells in rows]
    if len(names) < 2:
        raise InputError("A curve needs two columns, x and y, and this file has one.")
    if pairs := _pairs(names, rows):
        titles = split_line(table.above[-1], table.delimiter) if table.above else []
        titles = [*titles, *[""] * len(names)] if len(titles) > 2 else [""] * len(names)
        return [
            _curve(titles[x] or titles[y] or _pair_name(names[x], names[y]), rows, x, y, gaps=True)
            for x, y in pairs
        ]
    curves = _from_columns(names, rows)
    if (title := _title(table, titled)) and (titled or len(curves) == 1):
        named = len(curves) > 1
        return [c._replace(name=f"{title} {c.name * named}".strip()) for c in curves]
    return curves


def _from_columns(names: list[str], rows: _Rows) -> list[Curve]:
    """x and any number of y, or x and y beside a column that names each point's curve."""
    lowered = [name.lower() for name in names]
    numeric = [
        i
        for i in range(len(names))
        if len(names) == 2
        or (any(is_number(cells[i]) for _, cells in rows) and lowered[i] not in _INDEX_NAMES[1:])
    ]
    numeric.sort(key=lambda i: (lowered[i] != "x", lowered[i] != "y" or "x" not in lowered))
    if len(numeric) < 2:
        raise InputError("A curve needs two columns of numbers, x and y.")
    x, *ys = numeric
    for column in (i for i in range(len(names)) if i not in numeric and len(ys) == 1):
        groups: dict[str, _Rows] = {}
        for row in rows:
            groups.setdefault(row[1][column], []).append(row)
        if len(groups) > 1 and all(name and len(group) > 1 for name, group in groups.items()):
            return [_curve(name, group, x, ys[0]) for name, group in groups.items()]
    return [_curve(names[y], rows, x, y, gaps=len(ys) > 1) for y in ys]


def _lies_in_rows(rows: _Rows) -> bool:
    """Whether a table with no header has x along its first row."""
    first_column = [cells[0] for _, cells in rows]
    labelled = not any(map(is_number, first_column))
    x = [parse_number(cell) for cell in rows[0][1][labelled:]]
    if len(rows) < 2 or len(x) < 3 or None in x:
        return False
    if labelled:
        return len(set(first_column)) == len(rows)
    steps = [(b - a).real for a, b in pairwise(x)]  # type: ignore[operator]
    if len(x) <= len(rows) or min(steps) * max(steps) <= 0:
        return False
    if len(x) < 2 * len(rows):
        raise InputError(
            "x could be the first row or the first column. Name the columns in a header, or "
            "start each row with a name."
        )
    return True


def _from_rows(rows: _Rows) -> list[Curve]:
    (x_line, x), labelled = rows[0], not is_number(rows[0][1][0])
    return [
        Curve(
            cells[0] * labelled,
            [_real(cell, x_line) for cell in x[labelled:]],
            [_real(cell, line) for cell in cells[labelled:]],
        )
        for line, cells in rows[1:]
    ]


def _pairs(names: list[str], rows: _Rows) -> list[tuple[int, int]]:
    """The x and y column of each curve, if there are several x columns."""
    columns = [i for i in range(len(names)) if any(is_number(cells[i]) for _, cells in rows)]
    lowered = {name.lower() for name in names}
    xs = [i for i in columns if _is_x(names[i], lowered)]
    if len(xs) < 2 and any(names[1::2]):
        xs = [i for i in columns if names[i] == names[0]]
    elif len(xs) < 2 and len(names) % 2 == 0:
        repeated = all(len(set(cells[::2]) - {""}) == 1 for _, cells in rows)
        xs = list(range(0, len(names), 2)) if repeated or any(names) else []
    if len(xs) < 2:
        return []
    if xs[0] != columns[0]:
        columns.reverse()  # each y stands before its x
    pairs, x = [], None
    for column in columns:
        if column in xs:
            x = column
        elif x is not None:
            pairs.append((x, column))
    if len(pairs) + len(xs) != len(columns) or {x for x, _ in pairs} != set(xs):
        raise InputError("There are several x columns, so each needs a y column beside it.")
    return sorted(pairs)


def _is_x(name: str, names: set[str]) -> bool:
    """The x in "2 x 2" or "N x 4" is a times sign, unless there is a "2 y 2" as well."""
    start, _, end = name.lower().rpartition("x")
    is_size = _SIZE.fullmatch(name[-80:]) and f"{start}y{end}" not in names
    return bool(_X.fullmatch(name)) and not is_size


def _pair_name(x: str, y: str) -> str:
    return (generic[1] or "").strip(" _-.:") if (generic := _Y.fullmatch(y)) else y or x


def _title(table: TextTable, titled: bool) -> str:
    """What is written over a block, unless its header names it."""
    if table.header and not _Y.fullmatch(table.header[-1]):
        words = titled and table.delimiter == " " and not _X.fullmatch(table.header[0])
        if not (words and table.width == 2):
            return ""
        if not table.above:
            return " ".join(table.header)  # a title of two words looks like a header
    line = table.above[-1] if table.above and (titled or not table.header) else ""
    return line.strip('#% \t,;"').removeprefix('Curve title: "')


def _curve(name: str, rows: _Rows, x: int, y: int, gaps: bool = False) -> Curve:
    """With `gaps`, the curve may be shorter than the others beside it."""
    points = [(line, cells) for line, cells in rows if cells[y] or not gaps]
    if not points:
        raise InputError(f"Column {y + 1} is empty.")
    values = [(_real(cells[x], line), _real(cells[y], line)) for line, cells in points]
    return Curve(name, [point[0] for point in values], [point[1] for point in values])


def _real(cell: str, line: int) -> float:
    value = parse_number(cell)
    if value is None or value.imag or not math.isfinite(value.real):
        raise InputError(f"Line {line}: {quoted(cell)} is not a real number.")
    return value.real


def _is_whole(cell: str) -> bool:
    return cell.lstrip("-").isdecimal()


def _split_blocks(text: str) -> list[list[Line]]:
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
    """Read every curve in a text file. docs/guides/measured-channels.md lists the layouts."""
    blocks = _split_blocks(decode_text(read_bytes(source, MEGABYTE)))
    curves: list[Curve] = []
    for block in blocks:
        curves += _curves_in(find_table(block), titled=len(blocks) > 1)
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
