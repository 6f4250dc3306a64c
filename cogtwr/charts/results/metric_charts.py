"""Everything on screen at once: a result, its pins and a user's curves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cogtwr.charts.described import axis_scales
from cogtwr.charts.described.appearance import added_style
from cogtwr.charts.described.chart import Axis, Chart, Line
from cogtwr.charts.described.curve_labels import room_under_limits
from cogtwr.charts.results.analytical import direct_lines, direct_notes, exact_line, exact_notes
from cogtwr.charts.results.curves import (
    Series,
    Variant,
    series_of,
    split_at_zero,
    variant_keys,
    variants_of,
)
from cogtwr.charts.results.cut_set_lines import cut_set_lines, hatching
from cogtwr.charts.results.sources import AddedCurve, Layer, layer_labels, unsolved_note
from cogtwr.precoding.strategies import label_of
from cogtwr.study.metrics import CUT_SET, CUT_SET_LABEL, METRICS, OUTAGE, SU_RATE, Kind, Metric
from cogtwr.study.scenario import FIELDS
from cogtwr.wording import signed


@dataclass(frozen=True, eq=False)
class Plot:
    """`exact` draws the outage's formula where there is one, and `bands` the 95% intervals.

    `direct` draws the outage of A and B without the relay.
    """

    layer: Layer
    pins: Sequence[Layer] = ()
    added: Sequence[AddedCurve] = ()
    log_x: bool = False
    exact: bool = False
    bands: bool = True
    direct: bool = False

    @cached_property
    def layers(self) -> list[Layer]:
        """The result, then the pins that share its x axis."""
        return [self.layer, *(pin for pin in self.pins if pin.field == self.layer.field)]

    @cached_property
    def curves(self) -> list[AddedCurve]:
        """The added curves that share its x axis."""
        field = self.layer.field
        return [added for added in self.added if field and added.field in (None, field)]

    @cached_property
    def variants(self) -> list[Variant]:
        return variants_of(self.layers)

    @cached_property
    def is_log_x(self) -> bool:
        return self.log_x and self._x_axis([]).log

    @property
    def pin_labels(self) -> list[str]:
        shown = dict(zip(self.layers[1:], layer_labels(self.layers)[1:], strict=True))
        return [shown.get(pin) or pin.name or f"over {_swept(pin.field)}" for pin in self.pins]

    @property
    def notes(self) -> list[str]:
        """Why something that was asked for is not drawn."""
        notes = [
            f"A pinned result sweeps {_swept(pin.field)}, so it is hidden until this one does too."
            for pin in self.pins
            if pin not in self.layers
        ]
        for added in self.added:
            name = f"The curve “{added.curve.name}”"
            if added not in self.curves:
                swept = _swept(added.field) if added.field else "a field"
                notes.append(f"{name} is hidden until {swept} is swept.")
            elif (METRICS[added.metric].kind is Kind.PROBABILITY and min(added.curve.y) <= 0) or (
                self.is_log_x and min(added.curve.x) <= 0
            ):
                notes.append(f"{name} has points at or below 0, which a log axis cannot show.")
        if self.log_x and self.layer.field and not self.is_log_x:
            notes.append("The x axis stays linear, since a logarithmic one needs values above 0.")
        if self.exact:
            notes += exact_notes(self.variants)
        if self.direct:
            notes += direct_notes(self.variants)
        return list(dict.fromkeys(notes))

    def chart(self, metric: Metric | str, title: str = "") -> Chart:
        """Of a declared metric, by its column, or of any other column that `metric` describes."""
        metric = METRICS[metric] if isinstance(metric, str) else metric
        series, log = series_of(self.variants, metric.column), metric.kind is Kind.PROBABILITY
        exact = self.exact and metric is OUTAGE
        lines = self._probability_lines(series, exact) if log else [each.line for each in series]
        if metric is SU_RATE and CUT_SET in self.layer.table:
            lines = [*lines, *cut_set_lines(self.variants, len(series))]
        if not self.bands:
            lines = [replace(line, low=(), high=()) for line in lines]
        if not self.layer.field:
            lines = [replace(line, values=_values(line, metric)) for line in lines]
        kinds = {line.kind for line in lines}
        lines += variant_keys(self.variants, lines)
        if "limit" in kinds:
            lines.append(Line("Upper limit", kind="limit"))
        if self.direct and metric is OUTAGE:
            lines += direct_lines(self.variants, self.is_log_x, len(series))
        lines += self._added_lines(metric)
        y = (
            axis_scales.probability_axis(metric.label, lines)
            if log
            else axis_scales.value_axis(metric.label, lines, percent=metric.unit == "%")
        )
        note = unsolved_note(layer.table for layer in self.layers)
        chart = Chart(title or metric.label, self._x_axis(lines, series), y, tuple(lines), note)
        if limits := [min(line.y) for line in lines if line.kind == "limit" and len(line.y)]:
            y = axis_scales.with_footroom(y, min(limits), min(room_under_limits(chart), 0.6))
        if not self.layer.field:
            y = axis_scales.with_headroom(y, 0.3 if chart.crowded() else 0.08)
        strokes = (hatching(line, chart.x, y) for line in lines if line.group == CUT_SET_LABEL)
        return replace(chart, y=y, lines=(*lines, *strokes))

    def _probability_lines(self, series: Sequence[Series], with_exact: bool) -> list[Line]:
        lines: list[Line] = []
        formulas: list[Line] = []
        for each in series:
            exact = exact_line(each, self.is_log_x) if with_exact else None
            formulas += [exact] if exact else []
            lines += split_at_zero(replace(each.line, kind="points") if exact else each.line)
        return lines + formulas

    def _added_lines(self, metric: Metric) -> list[Line]:
        lines = []
        for index, added in enumerate(self.curves):
            if added.metric == metric.column:
                x, y = np.array([added.curve.x, added.curve.y], float)
                drawable = ((x > 0) | (not self.is_log_x)) & (
                    (y > 0) | (metric.kind is not Kind.PROBABILITY)
                )
                style, dash = added_style(index)
                x, y = np.where(drawable, [x, y], np.nan)
                lines.append(Line(added.curve.name, x, y, *style, dash, group=f"added {index}"))
        return lines

    def _x_axis(self, lines: Sequence[Line], series: Sequence[Series] = ()) -> Axis:
        if field := self.layer.field:
            swept = [layer.table[field].to_numpy(float) for layer in self.layers]
            # A run that is still growing keeps the axis that it will end with.
            swept.append(self.layer.study.sweep[field] if self.layer.study else ())
            return axis_scales.field_axis(field, np.concatenate(swept), lines, self.log_x)
        labels = tuple(variant.label for variant in self.variants)
        if len(labels) < 2:
            labels = tuple(label_of(each.strategy) for each in series)
        return axis_scales.names_axis(labels)


def _swept(field: str | None) -> str:
    return f"{FIELDS[field].label} {FIELDS[field].symbol}" if field else "nothing"


def _values(line: Line, metric: Metric) -> tuple[str, ...]:
    if line.joined:
        return ()
    prefix = "< " if line.kind == "limit" else ""
    style = ".1%" if metric.unit == "%" else ".2g" if metric.kind is Kind.PROBABILITY else "#.3g"
    return tuple(prefix + signed(y, style) if np.isfinite(y) else "" for y in line.y)
