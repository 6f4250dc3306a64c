"""What a chart shows, in terms that belong to no plotting library.

All text is plain, and may be a user's. A drawer escapes it, and sets `SYMBOL`s with subscripts.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from cogtwr.arrays import Array
from cogtwr.charts.described.appearance import GREY, Dash, Hatch
from cogtwr.files.exports.tex_text import SYMBOL

Numbers = Sequence[float] | Array
_CORNERS = ("upper left", "upper right", "lower left", "lower right")
LEGEND_PLACES = ("above", "below", *_CORNERS, "none")


class Axis(NamedTuple):
    """`limits` and `ticks` are in the data's units. `labels` replace the numbers at the ticks.

    A `signed` axis has a rule at zero.
    """

    title: str
    log: bool = False
    limits: tuple[float, float] | None = None
    ticks: tuple[float, ...] = ()
    labels: tuple[str, ...] = ()
    percent: bool = False
    signed: bool = False

    def position(self, values: Numbers) -> Array:
        """Where values lie along an axis that has limits, from 0 to 1."""
        assert self.limits
        points = np.concatenate([self.limits, np.asarray(values, float)])
        if self.log:
            points = np.log10(np.where(points > 0, points, np.nan))
        return (points[2:] - points[0]) / (points[1] - points[0])

    def value_at(self, position: float) -> float:
        assert self.limits
        low, high = np.log10(self.limits) if self.log else self.limits
        value = low + position * (high - low)
        return float(10 ** np.clip(value, -323, 308) if self.log else value)


class Label(NamedTuple):
    """Text that is centred on a point."""

    x: float
    y: float
    text: str


@dataclass(frozen=True, eq=False)
class Line:
    """A curve, with NaN at its gaps. One with no points is just an entry in the legend.

    An "exact" line is thin, and lies beneath "points", which are not joined. A "reference" is no
    strategy's. A "limit" is points known only from above, and "cells" are unit squares around
    their points. `key` is the text in the legend: the name if None, and no entry if empty. Lines
    of one `group` hide together. `variant` is the label of its member of a family, or of its pin.
    `values` are written beside the points.
    """

    name: str
    x: Numbers = ()
    y: Numbers = ()
    colour: str = GREY
    marker: str | None = None
    dash: Dash = ()
    kind: Literal["curve", "points", "exact", "reference", "limit", "cells"] = "curve"
    low: Numbers = ()
    high: Numbers = ()
    key: str | None = None
    group: str = ""
    variant: str = ""
    values: tuple[str, ...] = ()
    hatch: Hatch = Hatch()  # noqa: RUF009

    @property
    def legend(self) -> str:
        return self.name if self.key is None else self.key

    @property
    def joined(self) -> bool:
        return self.kind in ("curve", "exact", "reference")

    @property
    def width_scale(self) -> float:
        return {"exact": 0.65, "reference": 1.3}.get(self.kind, 1.0)

    @property
    def fill_strength(self) -> float:
        """Of cells in print, from white at 0 to their colour at 1."""
        return 0 if self.hatch.angles else 0.65 if self.marker else 0.25

    def labels(self) -> list[tuple[float, float, str]]:
        """Each value, and its place above the point and its interval."""
        tops = np.fmax(self.y, self.high) if len(self.high) else self.y
        return [label for label in zip(self.x, tops, self.values, strict=False) if label[2]]

    def band(self) -> tuple[Array, Array] | None:
        """The outline of the interval, or None if gaps or lone points leave it no area."""
        if not self.joined or not len(self.low):
            return None
        x, low, high = (np.asarray(values, float) for values in (self.x, self.low, self.high))
        known = np.flatnonzero(np.isfinite(low + high))
        if len(known) < 2 or np.ptp(known) >= len(known):
            return None
        back = known[::-1]
        return np.concatenate([x[known], x[back]]), np.concatenate([high[known], low[back]])

    def bars(self) -> tuple[Array, Array] | None:
        """How far the interval reaches down and up, if it is not drawn as a band."""
        if not np.isfinite(self.low).any() or self.band() is not None:
            return None
        y = np.asarray(self.y, float)
        return np.maximum(y - self.low, 0), np.maximum(self.high - y, 0)


@dataclass(frozen=True)
class Chart:
    """Later lines lie on top, and markers above all lines.

    The title names the chart, and is not drawn. `note` stands above the axes, and `legend` is one
    of `LEGEND_PLACES`.
    """

    title: str
    x: Axis
    y: Axis
    lines: tuple[Line, ...]
    note: str = ""
    legend: str = "above"
    labels: tuple[Label, ...] = ()

    @property
    def keys(self) -> list[Line]:
        return [line for line in self.lines if line.legend]

    def crowded(self, columns: float = 1) -> bool:
        """Whether the values must stand upright to fit a chart of so many columns' width."""
        return sum(len(text) + 1 for line in self.lines for text in line.values) > 40 * columns

    @property
    def summary(self) -> str:
        """The chart in words, for those who cannot see it."""
        against = f" against {self.x.title}" if self.x.title else ""
        names = ", ".join([*self.x.labels, *(line.legend for line in self.keys)])
        return spoken(f"Chart of {self.y.title}{against}: {names}. {self.note}".rstrip(". "))


@dataclass(frozen=True, eq=False)
class Grid:
    """A heat map. `values` has a row for each label of `y`, and NaN in the cells that have none."""

    title: str
    x: Axis
    y: Axis
    scale: Axis
    values: Array
    note: str = ""


class Sheet(NamedTuple):
    """What is printed as one figure."""

    title: str
    panels: tuple[Chart | Grid, ...]
    caption: str


def shared_keys(charts: Iterable[Chart]) -> list[Line]:
    """The keys of these charts, each once."""
    keys: dict[tuple[str, str], Line] = {}
    for chart in charts:
        for key in chart.keys:
            keys.setdefault((key.legend, key.group), key)
    return list(keys.values())


def spoken(text: str) -> str:
    return SYMBOL.sub(r"\1 \2", text)
