"""A family's labels inside the axes: beside its curves, and under its upper limits."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cogtwr.arrays import Array
from cogtwr.charts.described.chart import Chart, Label, Line
from cogtwr.charts.described.formulas import letters_in

# In points, of the smallest axes that are printed. Labels fit larger ones all the more.
_AXES = np.array([205.0, 135.0])
_LETTER, _HEIGHT, _GAP = 4.7, 9.0, 3.5
_ARROW = 12.0
_SAMPLES = 100  # along a curve
_CLEAR = 1.6  # times as far from any other curve as from its own


class _Box(NamedTuple):
    centre: Array
    half: Array

    def distance(self, points: Array) -> float:
        """To the nearest of (n, 2) points. It is zero if one lies inside."""
        beyond = np.maximum(abs(points - self.centre) - self.half, 0)
        return float(np.hypot(*beyond.T).min(initial=np.inf))

    def overlaps(self, other: "_Box") -> bool:
        return bool((abs(self.centre - other.centre) < self.half + other.half).all())

    @property
    def inside(self) -> bool:
        return bool((abs(self.centre - _AXES / 2) + self.half <= _AXES / 2 - 1).all())


def labels_of(chart: Chart) -> list[Label]:
    """All that is written inside the axes to tell a family's members apart."""
    under = (_label(chart, name, box) for name, box in _under_limits(chart).items() if box.inside)
    return [*under, *chart.labels]


def room_under_limits(chart: Chart) -> float:
    """The share of the axes' height that arrows and labels need beneath an upper limit."""
    return (_ARROW + 3 + _HEIGHT * max((x for x, _ in _rows(chart).values()), default=0)) / _AXES[1]


def family_labelled(chart: Chart) -> Chart:
    """Labels take the place of the family's keys. A member with no clear place keeps its key."""
    members = dict.fromkeys(line.variant for line in chart.lines if line.variant and len(line.x))
    drawn = [(line, _sampled(chart, line)) for line in chart.lines if len(line.x)]
    boxes, labels = list(_under_limits(chart).values()), {}
    for name in members:
        own = [points for line, points in drawn if line.variant == name and line.joined]
        others = [points for line, points in drawn if line.variant != name or line.kind == "limit"]
        if own and (box := _beside(name, own, np.concatenate([np.empty((0, 2)), *others]), boxes)):
            boxes.append(box)
            labels[name] = _label(chart, name, box)
    lines = (line for line in chart.lines if line.variant not in labels or len(line.x))
    return replace(chart, lines=tuple(lines), labels=tuple(labels.values()))


def _beside(text: str, own: list[Array], others: Array, taken: list[_Box]) -> _Box | None:
    """The place that is clearest of other curves, with a liking for the middle of the axes."""
    points, half = np.concatenate(own), _half(text)
    best, most = None, 0.0
    for x in np.linspace(half[0] + 3, _AXES[0] - half[0] - 3, 25):
        near = points[abs(points[:, 0] - x) <= half[0] + 1, 1]
        if not len(near):
            continue
        for y in (near.max() + _GAP + half[1], near.min() - _GAP - half[1]):
            box = _Box(np.array([x, y]), half)
            clearance = min(box.distance(others) / box.distance(points), 5)
            score = clearance - abs(x / _AXES[0] - 0.55)
            if box.inside and clearance > _CLEAR and score > most:
                best, most = (best, most) if any(map(box.overlaps, taken)) else (box, score)
    return best


def _sampled(chart: Chart, line: Line) -> Array:
    """(n, 2) points along a line, in points from the lower left corner."""
    x, y = chart.x.position(line.x), chart.y.position(line.y)
    if line.joined and len(x) > 1:
        fine = np.union1d(np.linspace(0, 1, _SAMPLES), x[np.isfinite(x)])
        order = np.argsort(x)
        x, y = fine, np.interp(fine, x[order], y[order], np.nan, np.nan)
    points = np.column_stack([x, y])
    return points[(abs(points - 0.5) <= 0.5).all(axis=1)] * _AXES


def _rows(chart: Chart) -> dict[str, tuple[int, _Box]]:
    """Each member's label at its first upper limit, and the row under it that is free."""
    firsts: dict[str, tuple[float, float]] = {}
    for line in chart.lines:
        if line.kind == "limit" and line.variant and not line.values:
            for x, y in _sampled(chart, line)[:1]:
                firsts[line.variant] = min(firsts.get(line.variant, (x, y)), (x, y))
    rows: dict[str, tuple[int, _Box]] = {}
    for name, (x, y) in firsts.items():
        half = _half(name)
        box = _Box(np.array([np.clip(x, half[0] + 2, _AXES[0] - half[0] - 2), y]), half)
        reach = box._replace(half=np.array([half[0], np.inf]))
        used = {row for row, other in rows.values() if reach.overlaps(other)}
        rows[name] = min(set(range(1, len(used) + 2)) - used), box
    return rows


def _under_limits(chart: Chart) -> dict[str, _Box]:
    return {
        name: box._replace(centre=box.centre - [0, _ARROW + _HEIGHT * (row - 0.5)])
        for name, (row, box) in _rows(chart).items()
    }


def _half(text: str) -> Array:
    return np.array([_LETTER * letters_in(text), _HEIGHT]) / 2


def _label(chart: Chart, text: str, box: _Box) -> Label:
    across, up = box.centre / _AXES
    return Label(chart.x.value_at(across), chart.y.value_at(up), text)
