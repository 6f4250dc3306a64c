"""A user's own x, y curve, to draw over a chart."""

import math
from typing import NamedTuple

from cogtwr.errors import InputError, quoted
from cogtwr.files.source import MEGABYTE, Source, decode_text, read_bytes
from cogtwr.files.text_table import parse_number, read_text_table

MAX_CURVE_POINTS = 5000
_INDEX_NAMES = ("", "index", "idx", "row", "#", "unnamed: 0")


class Curve(NamedTuple):
    name: str
    x: list[float]
    y: list[float]


def read_curve(source: Source) -> Curve:
    """Read a CSV with two columns. The second one's heading, if any, names the curve."""
    table = read_text_table(decode_text(read_bytes(source, MEGABYTE)))
    names = [name.lower() for name in table.header or ()]
    if "x" in names and "y" in names:
        columns = [names.index("x"), names.index("y")]
    else:
        columns = [i for i in range(table.width) if i or not names or names[0] not in _INDEX_NAMES]
    if len(columns) != 2:
        raise InputError(f"A curve needs two columns, x and y, and this file has {len(columns)}.")
    if len(table.lines) > MAX_CURVE_POINTS:
        raise InputError(f"A curve may have at most {MAX_CURVE_POINTS:,} points.")
    curve = Curve(table.header[columns[1]] if table.header else "My curve", [], [])
    for line, cells in table.rows():
        for values, column in zip((curve.x, curve.y), columns, strict=True):
            value = parse_number(cells[column])
            if value is None or value.imag or not math.isfinite(value.real):
                raise InputError(f"Line {line}: {quoted(cells[column])} is not a real number.")
            values.append(value.real)
    return curve
