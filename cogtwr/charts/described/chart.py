"""What a chart shows, in terms that belong to no plotting library.

All text is plain, and may be a user's. A drawer escapes it, and sets `SYMBOL`s with subscripts.
In print it also sets the maths that `formulas.py` finds.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from cogtwr.arrays import Array
from cogtwr.charts.described.appearance import GREY, Dash, Hatch
from cogtwr.files.exports.tex_text import SYMBOL

Numbers = Sequence[float] | Array
Kind = Literal["curve", "points", "exact", "reference", "guide", "limit", "dots", "boxes"]
_CORNERS = ("upper left", "upper right", "lower left", "lower right")
LEGEND_PLACES = ("above", "below", *_CORNERS, "none")


class Axis(NamedTuple):
    """`limits` and `ticks` are in the data's units. `labels` replace the numbers at the ticks.

    A `signed` axis has a rule at zero. On a map's axis, cell i lies at i and `cells` names each.
    """

    title: str
    log: bool = False
    limits: tuple[float, float] | None = None
    ticks: tuple[float, ...] = ()
    labels: tuple[str, ...] = ()
    percent: bool = False
    signed: bool = False
    cells: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        """The labels, if they are names, such as those of strategies, and not a field's values."""
        return () if self.cells else tuple(filter(None, self.labels))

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
    strategy's, and a "guide" only helps the eye. A "limit" is points known only from above, and
    "dots" are a cloud of samples. "boxes" are bars or a map's cells, centred on their points, with
    the widths and heights of `size`. `pale` ones stand for an absence, such as a tie.

    `key` is the text in the legend: the name if None, and no entry if empty. `qualifier` follows
    it there. Lines of one `group` hide together. `variant` is the label of its member of a family,
    or of its pin. `values` are written at the points, and `hover` tells more of each box.
    """

    name: str
    x: Numbers = ()
    y: Numbers = ()
    colour: str = GREY
    marker: str | None = None
    dash: Dash = ()
    kind: Kind = "curve"
    low: Numbers = ()
    high: Numbers = ()
    key: str | None = None
    qualifier: str = ""
    group: str = ""
    variant: str = ""
    values: tuple[str, ...] = ()
    hover: tuple[str, ...] = ()
    size: tuple[Array | float, Array | float] = (1, 1)
    pale: bool = False
    hatch: Hatch = Hatch()  # noqa: RUF009

    @property
    def key_name(self) -> str:
        return self.name if self.key is None else self.key

    @property
    def legend(self) -> str:
        return self.key_name and self.key_name + self.qualifier

    @property
    def joined(self) -> bool:
        return self.kind in ("curve", "exact", "reference", "guide")

    @property
    def width_scale(self) -> float:
        return {"exact": 0.65, "reference": 1.3, "guide": 0.5}.get(self.kind, 1.0)

    @property
    def fill_strength(self) -> float:
        """Of boxes in print, from white at 0 to their colour at 1."""
        return 0 if self.hatch.angles else 0.25 if self.pale else 0.65

    def labels(self) -> list[tuple[float, float, str]]:
        """Each value, and its place above the point and its interval. Boxes hold their own."""
        if self.kind == "boxes":
            return []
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
    of `LEGEND_PLACES`. `subject` says what it shows, as it would read after "Chart of", where the
    axes' titles do not.
    """

    title: str
    x: Axis
    y: Axis
    lines: tuple[Line, ...]
    note: str = ""
    legend: str = "above"
    labels: tuple[Label, ...] = ()
    subject: str = ""

    @property
    def keys(self) -> list[Line]:
        return [line for line in self.lines if line.legend]

    @property
    def equal_scales(self) -> bool:
        """Whether a unit is as long on both axes, as in the complex plane."""
        return any(line.kind == "dots" for line in self.lines)

    def crowded(self, columns: float = 1) -> bool:
        """Whether the values must stand upright to fit a chart of so many columns' width."""
        return sum(len(text) + 1 for line in self.lines for text in line.values) > 40 * columns

    @property
    def summary(self) -> str:
        """The chart in words, for those who cannot see it."""
        against = f" against {self.x.title}" if self.x.title else ""
        subject = self.subject or self.y.title + against
        names = ", ".join([*self.x.names, *self.y.names, *(line.legend for line in self.keys)])
        shows = f"{'Map' if self.x.cells else 'Chart'} of {subject}" + (names and f": {names}")
        return spoken(". ".join(filter(None, [shows, self.note])))


@dataclass(frozen=True, eq=False)
class Grid:
    """A heat map. `values` and `hover` have a row for each cell of `y`. NaN is no value."""

    title: str
    x: Axis
    y: Axis
    scale: Axis
    values: Array
    hover: Array
    note: str = ""

    @property
    def summary(self) -> str:
        over = f"{self.x.title} and {self.y.title}"
        return spoken(f"Map of {self.scale.title} for {self.title} over {over}")


Panel = Chart | Grid


class Sheet(NamedTuple):
    """What is printed as one figure. With `by_strategy`, each panel's title is a strategy's."""

    title: str
    panels: tuple[Panel, ...]
    caption: str
    by_strategy: bool = False

    @property
    def titled(self) -> bool:
        """Whether the panels' titles are printed."""
        return self.by_strategy or len(self.panels) > 1


def shared_keys(charts: Iterable[Chart]) -> list[Line]:
    """The keys of these charts, each once."""
    keys: dict[tuple[str, str], Line] = {}
    for chart in charts:
        for key in chart.keys:
            keys.setdefault((key.legend, key.group), key)
    return list(keys.values())


def spoken(text: str) -> str:
    return SYMBOL.sub(r"\1 \2", text)
