"""A user's choices for a figure: its axes, its curves' names and its legend."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from cogtwr.charts.described.axis_scales import bounded, with_limits
from cogtwr.charts.described.chart import LEGEND_PLACES, Axis, Chart, Grid, Sheet
from cogtwr.charts.described.curve_labels import family_labelled
from cogtwr.charts.described.formulas import maths_notes
from cogtwr.errors import InputError, check_name, check_number, quoted
from cogtwr.user_warnings import warn

Limits = tuple[float | None, float | None]
MOST_LETTERS = 80
_LARGEST = 1e300
_Panel = TypeVar("_Panel", Chart, Grid)


@dataclass(frozen=True, kw_only=True)
class FigureOptions:
    """What `cogtwr.draw_figure` takes under these names. The defaults change nothing.

    `chart` applies them to a chart for the screen, and `sheet` to a figure for print. Both raise
    InputError for limits that an axis cannot have. A name that they do not show is ignored, since
    one set of options may serve several charts; `check_names` refuses it.
    """

    x_limits: Limits | None = None
    y_limits: Limits | None = None
    x_label: str | None = None
    y_label: str | None = None
    names: Mapping[str, str] | None = field(default=None, hash=False)
    legend: str = "above"
    label_family: bool = False

    def __post_init__(self) -> None:
        for name in ("x_limits", "y_limits"):
            object.__setattr__(self, name, _limits(name, getattr(self, name)))
        for name in ("x_label", "y_label"):
            if (label := getattr(self, name)) is not None:
                _check_text(name, label)
        if not isinstance(self.names, Mapping | None):
            raise InputError(f"names must map each name to a new one, not {quoted(self.names)}.")
        for old, new in (self.names or {}).items():
            if not _check_text(f"The new name of {quoted(old)}", new).strip():
                raise InputError(f"The new name of {quoted(old)} is empty.")
        check_name("legend place", self.legend, LEGEND_PLACES)
        object.__setattr__(self, "label_family", truth_of("label_family", self.label_family))

    @property
    def notes(self) -> list[str]:
        """Why maths in a label or a name is printed as text."""
        texts = [self.x_label or "", self.y_label or "", *(self.names or {}).values()]
        return [note for text in texts for note in maths_notes(text)]

    def check_names(self, known: Iterable[str]) -> None:
        """`known` are the `names_in` the figures that these options are for."""
        names = list(dict.fromkeys(x for name in known for x in (name, _former(name))))
        for old in self.names or {}:
            check_name("curve name", old, names)

    def sheet(self, sheet: Sheet) -> Sheet:
        panels = [self.chart(x) if isinstance(x, Chart) else self._axes(x) for x in sheet.panels]
        if sheet.by_strategy:
            panels = [replace(panel, title=self._name(panel.title)) for panel in panels]
        return sheet._replace(panels=tuple(panels))

    def chart(self, chart: Chart) -> Chart:
        chart = bounded(chart) if self.x_limits or self.y_limits or self.label_family else chart
        lines = tuple(
            replace(line, key=self._name(line.key_name), variant=self._name(line.variant))
            for line in chart.lines
        )
        chart = replace(self._axes(chart), lines=lines, legend=self.legend)
        return family_labelled(chart) if self.label_family else chart

    def _axes(self, panel: _Panel) -> _Panel:
        x, y = (
            axis._replace(labels=tuple(map(self._name, axis.labels))) if axis.names else axis
            for axis in (panel.x, panel.y)
        )
        x, y = (
            _axis("x", x, self.x_label, self.x_limits),
            _axis("y", y, self.y_label, self.y_limits),
        )
        return replace(panel, x=x, y=y)

    def _name(self, text: str) -> str:
        names = self.names or {}
        return " ".join(names.get(text, names.get(_former(text), text)).split()) if text else text


def _former(name: str) -> str:
    """As 0.3.0 showed it, which programs may still spell."""
    return name.replace("equal phases", "fixed phases")


def names_in(sheet: Sheet) -> list[str]:
    """The names that a figure shows, and `names` can replace."""
    names = []
    for panel in sheet.panels:
        names += [panel.title] * sheet.by_strategy + [*panel.x.names, *panel.y.names]
        if isinstance(panel, Chart):
            names += [key.key_name for key in panel.keys]
            names += [line.variant for line in panel.lines if line.variant]
    return list(dict.fromkeys(names))


def truth_of(name: str, value: Any) -> bool:
    """A switch counts by its truth, and is never refused. A likely slip brings a warning."""
    with suppress(TypeError, ValueError):  # an array has no truth
        if not (isinstance(value, str) and value.lower() in ("false", "no", "off", "none", "0")):
            return bool(value)
    warn(f"{name} should be True or False. {quoted(value)} counts as True.")
    return True


def _check_text(name: str, text: Any) -> str:
    if not isinstance(text, str) or len(text) > MOST_LETTERS:
        raise InputError(
            f"{name} must be text of at most {MOST_LETTERS} characters, not {quoted(text)}."
        )
    return text


def _limits(name: str, given: Any) -> Limits | None:
    if given is None:
        return None
    try:
        low, high = given
    except (TypeError, ValueError):
        raise InputError(f"{name} must be (low, high), not {quoted(given)}.") from None
    low, high = (
        x if x is None else check_number(name, x, -_LARGEST, _LARGEST) for x in (low, high)
    )
    return None if low is None and high is None else (low, high)


def _axis(name: str, axis: Axis, label: str | None, limits: Limits | None) -> Axis:
    if limits:
        if axis.labels or not axis.limits:
            raise InputError(f"This figure's {name} axis shows names or cells, and has no limits.")
        low, high = (own if x is None else x for x, own in zip(limits, axis.limits, strict=True))
        if axis.log and min(low, high) <= 0:
            raise InputError(f"The {name} axis is logarithmic, so its limits must be above 0.")
        if low > high or math.isclose(low, high, rel_tol=1e-6, abs_tol=0 if axis.log else 1e-100):
            raise InputError(f"The {name} axis must rise, and cannot run from {low:g} to {high:g}.")
        axis = with_limits(axis, low, high)
    return axis if label is None else axis._replace(title=" ".join(label.split()))
