"""Where a chart's markers and error bars go, so that none hides another."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from cogtwr.arrays import Array
from cogtwr.charts.described.appearance import rank_of
from cogtwr.charts.described.axis_scales import bounded
from cogtwr.charts.described.chart import Axis, Chart, Line

_MOST_MARKERS = 21  # on a curve
# In markers. A point that no line joins has only its marker, so it gives way less readily.
_TOUCHING, _HIDDEN, _LIMIT_SPACING = 0.8, 0.5, 1.3

# A marker's width and height, as shares of the axes'.
Size = tuple[float, float]
ONE_COLUMN: Size = (0.024, 0.035)


class Marks(NamedTuple):
    """For each point of a line: its marker's x, and how far its bar reaches down and up.

    NaN stands where there is no marker, or no bar.
    """

    x: Array
    bars: tuple[Array, Array] | None


class _Point(NamedTuple):
    line: int
    number: int
    across: float
    up: float


def marks_of(chart: Chart, size: Size = ONE_COLUMN) -> list[Marks]:
    """For each line. Markers that would overlap take turns, and upper limits stand side by side."""
    chart = bounded(chart)
    lines, across, up = chart.lines, chart.x, chart.y
    places = [np.full(len(line.x), np.nan) for line in lines]
    points: list[_Point] = []
    limits: list[_Point] = []
    for index, line in enumerate(lines):
        if line.kind == "boxes":
            continue
        if line.values:  # each has a place of its own, with its number
            places[index][:] = np.where(abs(up.position(line.y) - 0.5) <= 0.5, line.x, np.nan)
        elif line.marker:
            (limits if line.kind == "limit" else points).extend(_visible(index, line, across, up))
    for point in _staggered(points, lines, size):
        places[point.line][point.number] = lines[point.line].x[point.number]
    for point in _side_by_side(limits, lines, size):
        places[point.line][point.number] = across.value_at(point.across)
    return [Marks(x, _bars(line, up, size[1])) for x, line in zip(places, lines, strict=True)]


def is_staggered(chart: Chart) -> bool:
    """Whether a point that could have a marker gives way to another, in one column."""
    return any(
        np.isnan(marks.x[:: _step(line)][np.isfinite(line.y)[:: _step(line)]]).any()
        for line, marks in zip(chart.lines, marks_of(chart), strict=True)
        if line.marker and line.kind not in ("limit", "boxes")
    )


def _step(line: Line) -> int:
    return max(1, math.ceil(len(line.x) / _MOST_MARKERS)) if line.joined else 1


def _visible(index: int, line: Line, across: Axis, up: Axis) -> list[_Point]:
    x, y = across.position(line.x).tolist(), up.position(line.y).tolist()
    return [
        _Point(index, number, x[number], y[number])
        for number in range(0, len(x), _step(line))
        if abs(x[number] - 0.5) < 0.5001 and abs(y[number] - 0.5) < 0.5001
    ]


def _staggered(points: list[_Point], lines: tuple[Line, ...], size: Size) -> list[_Point]:
    """The line that has waited longest goes first, and every line gets at least one marker."""
    columns = defaultdict(list)
    for point in points:
        columns[round(2 * point.across / size[0])].append(point)
    shown: list[_Point] = []
    last: dict[int, int] = {}
    for turn, column in enumerate(sorted(columns)):
        taken: dict[int, list[_Point]] = defaultdict(list)  # by height, in markers
        for point in sorted(columns[column], key=lambda each: last.get(each.line, -1)):
            level, marker = math.floor(point.up / size[1]), lines[point.line].marker
            near_by = size[1] * (_TOUCHING if lines[point.line].joined else _HIDDEN)
            if not any(
                abs(other.up - point.up) < near_by and lines[other.line].marker != marker
                for near in (level - 1, level, level + 1)
                for other in taken[near]
            ):
                taken[level].append(point)
                shown.append(point)
                last[point.line] = turn
    return shown + list({each.line: each for each in points if each.line not in last}.values())


def _side_by_side(points: list[_Point], lines: tuple[Line, ...], size: Size) -> list[_Point]:
    """Each marker once at a place. A place that has no room is skipped if it shows nothing new."""
    places = defaultdict(list)
    for point in points:
        places[round(point.up / size[1]), point.across].append(point)
    shown, step = [], _LIMIT_SPACING * size[0]
    before: dict[int, tuple[float, set[int]]] = {}  # at each height: the right end, and whose
    for (level, middle), group in sorted(places.items()):
        markers = sorted({lines[point.line].marker for point in group}, key=rank_of)
        width, owners = step * (len(markers) - 1), {point.line for point in group}
        left = min(max(middle - width / 2, step / 2), 1 - step / 2 - width) if width else middle
        end, earlier = before.get(level, (-math.inf, set()))
        if left - end >= 2 * step or not owners <= earlier:
            before[level] = left + width, owners
            shown += [
                point._replace(across=left + step * markers.index(lines[point.line].marker))
                for point in group
            ]
    return shown


def _bars(line: Line, axis: Axis, height: float) -> tuple[Array, Array] | None:
    """Without those that would end inside their marker."""
    if (bars := line.bars()) is None:
        return None
    low, middle, high = (axis.position(values) for values in (line.low, line.y, line.high))
    # An end with no place on a log axis is far away.
    small = (middle - low <= height / 2) & (high - middle <= height / 2)
    down, up = np.where(small, np.nan, bars)
    return (down, up) if np.isfinite(down + up).any() else None
