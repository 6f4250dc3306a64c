"""Tables to lines: the strategy sets the colour and marker, and the variant sets the dash."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cogtwr.arrays import Array, Mask
from cogtwr.charts.described.appearance import DASHES, styles_of
from cogtwr.charts.described.chart import Kind, Line
from cogtwr.charts.results.sources import Layer, layer_labels, setting_text
from cogtwr.precoding.strategies import declared, label_of


def cannot_fail(layer: Layer) -> Mask:
    """The table's rows in which A and B demand no rate of a built-in strategy.

    A user's precoder can still exceed C's power. A table with no study does not tell the rates.
    """
    table, points = layer.table, layer.study.points if layer.study else ()
    idle = {tuple(vars(x)[name] for name in layer.axes) for x in points if not any(x.rates)}
    if not idle:
        return np.zeros(len(table), bool)
    rows = table[["strategy", *layer.axes]].itertuples(index=False, name=None)
    return np.array([tuple(at) in idle and declared(x).keeps_limits for x, *at in rows], bool)


class Variant(NamedTuple):
    """One member of a layer's family: its label, its settings, and the indices of its rows."""

    label: str
    layer: Layer
    settings: dict[str, Any]
    rows: Array


class Series(NamedTuple):
    """One strategy's line in one variant."""

    strategy: str
    variant: Variant
    line: Line


def variants_of(layers: Sequence[Layer]) -> list[Variant]:
    variants: list[Variant] = []
    for layer, label in zip(layers, layer_labels(layers), strict=True):
        family, earlier = layer.family, {variant.label for variant in variants}
        members: dict[tuple[Any, ...], list[int]] = {}
        columns = [layer.table[name].tolist() for name in family]
        for row in range(len(layer.table)):
            members.setdefault(tuple(column[row] for column in columns), []).append(row)
        for values, rows in members.items():
            settings = dict(zip(family, values, strict=True))
            words = [setting_text(*pair, layer.study) for pair in settings.items()]
            text = ", ".join(filter(None, [*words, label])) or ("current" if layers[1:] else "")
            text += " (pinned)" if text in earlier else ""
            variants.append(Variant(text, layer, settings, np.array(rows)))
    return variants


def column_of(table: pd.DataFrame, metric: str) -> str:
    """The column that best estimates a metric."""
    return "outage_estimate" if metric == "outage" and "outage_estimate" in table else metric


def series_of(variants: Sequence[Variant], metric: str) -> list[Series]:
    """With no sweep, x is the place of the strategy, or of the variant if there are several."""
    names = [variant.layer.table["strategy"].to_numpy()[variant.rows] for variant in variants]
    styles = styles_of(name for each in names for name in each)
    series, keyed = [], set()
    on_axis = len(variants) == 1 and not variants[0].layer.field  # so no legend is needed
    for index, (variant, strategies) in enumerate(zip(variants, names, strict=True)):
        x, values = _numbers(variant, metric)
        for name in dict.fromkeys(strategies):
            rows = np.flatnonzero(strategies == name)
            rows = rows[np.argsort(x[rows], kind="stable")]
            rank, label = list(styles).index(name), label_of(name)
            place = index + 0.9 * ((rank + 0.5) / len(styles) - 0.5) if variants[1:] else rank
            line = Line(
                ", ".join(filter(None, [label, variant.label])),
                x[rows] if variant.layer.field else np.array([place], float),
                values[0, rows],
                *styles[name],
                DASHES[index % len(DASHES)],
                "curve" if variant.layer.field else "points",
                low=values[1, rows],
                high=values[2, rows],
                key="" if name in keyed or on_axis else label,
                group=name,
                variant=variant.label if variants[1:] else "",
            )
            keyed.add(name)
            series.append(Series(name, variant, line))
    return series


def variant_keys(variants: Sequence[Variant], lines: Sequence[Line]) -> list[Line]:
    """A key for each member of a family, and one for all exact lines that have no key."""
    keys = []
    for index, each in enumerate(variants if variants[1:] and variants[0].layer.field else ()):
        own = [line for line in lines if line.variant == each.label and np.isfinite(line.y).any()]
        if kinds := {line.kind for line in own if line.joined}:
            kind: Kind = "curve" if "curve" in kinds else "exact"
            dash = DASHES[index % len(DASHES)]
            keys.append(Line(each.label, dash=dash, kind=kind, variant=each.label))
    if any(line.kind == "exact" and not line.legend for line in lines):
        keys.append(Line("Exact", kind="exact", qualifier=" (thin lines)" if keys else ""))
    return keys


def split_at_zero(line: Line) -> Iterator[Line]:
    """For a log axis: the line with gaps where it is zero, then its upper limits there."""
    y, high = np.asarray(line.y), np.asarray(line.high)
    unseen = y == 0
    seen = np.where(unseen, np.nan, np.array([y, line.low, high]))
    yield replace(line, y=seen[0], low=seen[1], high=seen[2])
    if (bounded := unseen & (high > 0)).any():
        x = np.asarray(line.x)[bounded]
        yield replace(line, x=x, y=high[bounded], low=(), high=(), kind="limit", key="")


def _numbers(variant: Variant, metric: str) -> tuple[Array, Array]:
    """x, and the rows value, low and high. What the table lacks is NaN."""
    table, field = variant.layer.table, variant.layer.field
    column, lacking = column_of(table, metric), np.full(len(table), np.nan)
    names = [field, column, f"{column}_low", f"{column}_high"]
    numbers = np.array([table[x].to_numpy(float) if x in table else lacking for x in names])
    if metric == "outage":
        numbers[3, cannot_fail(variant.layer)] = 0
    return numbers[0, variant.rows], numbers[1:, variant.rows]
