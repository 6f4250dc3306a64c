"""Axes that suit their data, so that every drawer shows the same range."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cogtwr.arrays import Array
from cogtwr.charts.described.chart import Axis, Chart, Line, Numbers
from cogtwr.study.scenario import FIELDS

_MOST_DECADES_LABELLED = 9
_MOST_TICKS = 11
_MARGIN = 0.04


def field_axis(field: str, swept: Numbers, lines: Sequence[Line], log: bool) -> Axis:
    """The x axis of a swept field. It is linear if a swept value has no logarithm."""
    values = np.unique(np.asarray(swept, float))
    log = log and bool(values[0] > 0)
    reach = _finite([values, *(line.x for line in lines)], log)
    low, high = _widened(reach.min(), reach.max(), log)
    ticks: tuple[float, ...] = ()
    if log:
        ticks = _log_ticks(low, high)
        gaps = np.diff(np.log(values)) / math.log(high / low)
        # The swept values make the best ticks, if they are short and well spread.
        if len(gaps) and 0.07 < gaps.min() <= gaps.max() < 0.5:
            ticks = tuple(values.tolist()) if all(len(f"{x:g}") < 6 for x in values) else ticks
    elif FIELDS[field].whole and high - low < _MOST_TICKS:
        ticks = tuple(range(math.ceil(low), math.floor(high) + 1))
    return Axis(FIELDS[field].title, log, (low, high), ticks)


def names_axis(names: Sequence[str]) -> Axis:
    """Name i stands at i."""
    return Axis("", False, (-0.5, len(names) - 0.5), tuple(range(len(names))), tuple(names))


def value_axis(title: str, lines: Sequence[Line], percent: bool = False) -> Axis:
    """A linear axis that takes in zero, every point and every interval."""
    low, high = linear_range(*(part for line in lines for part in (line.y, line.low, line.high)))
    room = (high - low) * _MARGIN
    return Axis(title, limits=(low - room, high + room), percent=percent)


def linear_range(*values: Numbers) -> tuple[float, float]:
    """Of an axis or of a map's shades. It takes in zero and every value."""
    known = _finite([(0,), *values])
    low, high = float(known.min()), float(known.max())
    return low, high + (low == high)


def decades(values: Numbers, tops: Numbers = ()) -> tuple[int, int, list[int]]:
    """The powers of ten below `values`, and above them and `tops`, and the ones to label."""
    lows, highs = _finite([values], log=True), _finite([values, tops], log=True)
    top = math.ceil(math.log10(highs.max())) if len(highs) else 0
    bottom = min(math.floor(math.log10(lows.min())) if len(lows) else -1, top - 1)
    least = (top - bottom + 1) / _MOST_DECADES_LABELLED
    step = next(nice for nice in (1, 2, 3, 4, 5, 10, 20, 50, 100) if nice >= least)
    return bottom, top, [power for power in range(bottom, top + 1) if power % step == 0]


def probability_axis(title: str, lines: Sequence[Line]) -> Axis:
    """Whole decades around the points. An interval's thin end may run off the bottom."""
    values, tops = _finite([line.y for line in lines]), _finite([line.high for line in lines])
    bottom, top, powers = decades(values, tops)
    room = (top - bottom) * _MARGIN
    limits = (10.0 ** max(bottom - room, -323), 10.0 ** min(top + room, 308))
    if top - bottom == 1 and bottom >= -4:
        return Axis(title, True, limits, _log_ticks(*limits))
    return Axis(title, True, limits, tuple(10.0**power for power in powers))


def with_headroom(axis: Axis, share: float) -> Axis:
    """Longer at the top, by a share of its length."""
    assert axis.limits
    low, high = axis.limits
    top = high * (high**share / low**share) if axis.log else high + (high - low) * share
    return axis._replace(limits=(low, top))


def with_footroom(axis: Axis, lowest: float, share: float) -> Axis:
    """Longer at the bottom, if less than a share of its length lies below a value."""
    assert axis.limits
    place = float(axis.position([lowest])[0])
    low = axis.value_at(min(0, (place - share) / (1 - share)))
    return axis._replace(limits=(low, axis.limits[1]))


def with_limits(axis: Axis, low: float, high: float) -> Axis:
    """With ticks to suit. A linear axis has ticks of its own only if it counts."""
    ticks: tuple[float, ...] = ()
    if axis.log:
        ticks = _log_ticks(low, high)
    elif axis.ticks and high - low < _MOST_TICKS:
        ticks = tuple(range(math.ceil(low), math.floor(high) + 1))
    return axis._replace(limits=(low, high), ticks=ticks)


def bounded(chart: Chart) -> Chart:
    """An axis that has no limits gets those of its data."""

    def fitted(axis: Axis, parts: Sequence[Numbers]) -> Axis:
        if axis.limits:
            return axis
        values = known if len(known := _finite(parts, axis.log)) else np.ones(1)
        return axis._replace(limits=_widened(values.min(), values.max(), axis.log))

    x, y = [line.x for line in chart.lines], [line.y for line in chart.lines]
    return replace(chart, x=fitted(chart.x, x), y=fitted(chart.y, y))


def powers_of_ten(axis: Axis) -> list[int]:
    """The exponents of the ticks, if they are best written as powers of ten."""
    if not axis.log or not axis.ticks:
        return []
    exponents = np.log10(axis.ticks)
    whole = np.allclose(exponents, exponents.round(), rtol=0, atol=1e-3)
    return exponents.round().astype(int).tolist() if whole else []


def _finite(parts: Sequence[Numbers], log: bool = False) -> Array:
    values = np.concatenate([np.empty(0), *parts])
    return values[np.isfinite(values) & ((values > 0) | (not log))]


def _widened(low: float, high: float, log: bool) -> tuple[float, float]:
    if log:
        factor = math.exp((math.log(high) - math.log(low)) * _MARGIN) if high > low else 2
        return float(low / factor), float(high * factor)
    room = (high - low) * _MARGIN or abs(low) / 2 or 1
    return float(low - room), float(high + room)


def _log_ticks(low: float, high: float) -> tuple[float, ...]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for digits in ((1,), (1, 2, 5), range(1, 10)):
        candidates = (float(f"{digit}e{power}") for power in powers for digit in digits)
        if len(ticks := [tick for tick in candidates if low <= tick <= high]) >= 3:
            return tuple(ticks[:: math.ceil(len(ticks) / _MOST_DECADES_LABELLED)])
    return tuple(float(f"{tick:.4g}") for tick in np.geomspace(low, high, 7)[1::2])
