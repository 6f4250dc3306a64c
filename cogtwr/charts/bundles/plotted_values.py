"""A plot's numbers as one table."""

import numpy as np
import pandas as pd

from cogtwr.charts.results.analytical import formula_values
from cogtwr.charts.results.curves import column_of
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import Layer, differing_fields, layer_labels
from cogtwr.study.outage.direct import direct_outage
from cogtwr.study.outage.exact import exact_outage

_FORMULA_COLUMNS = ("outage_exact", "outage_direct")


def shown_table(plot: Plot) -> pd.DataFrame:
    """The result's own table, unless more than the result is drawn.

    Exact lines add `outage_exact`, and the line without the relay `outage_direct`. Pins and added
    curves add rows, and the columns `source`, `label` and each field in which the pins differ.
    """
    parts = [_with_formulas(layer, plot) for layer in plot.layers]
    if len(parts) == 1 and not plot.curves:
        return parts[0]
    axes = [*dict.fromkeys(name for layer in plot.layers for name in layer.family)]
    axes += filter(None, [plot.layer.field])
    held = [*axes, *differing_fields(plot.layers)]
    own = dict.fromkeys(name for part in parts for name in part)
    for index, (layer, label) in enumerate(
        zip(plot.layers, layer_labels(plot.layers), strict=True)
    ):
        settings = {name: value for name, value in layer.settings.items() if name in held}
        source = "pinned" if index else "result"
        parts[index] = parts[index].assign(source=source, label=label, **settings)
    for curve, metric, _ in plot.curves:
        values = {plot.layer.field: curve.x, column_of(plot.layer.table, metric): curve.y}
        parts.append(pd.DataFrame(values).assign(strategy="", source="added", label=curve.name))
    table = pd.concat(parts, ignore_index=True)
    # Columns that the result lacks come after `source`, so that its rows read back as they were.
    first = [name for name in own if name in plot.layer.table or name in _FORMULA_COLUMNS]
    order = dict.fromkeys([*first, "source", "label", *table])
    return table[list(order)]


def _with_formulas(layer: Layer, plot: Plot) -> pd.DataFrame:
    table = layer.table
    if not plot.exact and not plot.direct:
        return table
    exact, direct = values = np.full((2, len(table)), np.nan)
    x = table[layer.field].to_numpy(float) if layer.field else np.zeros(len(table))
    for variant in (each for each in plot.variants if each.layer is layer):
        names = table["strategy"].to_numpy()[variant.rows]
        for name in set(names) if plot.exact else ():
            rows = variant.rows[names == name]
            exact[rows] = formula_values(exact_outage, variant, x[rows], name)
        if plot.direct:
            direct[variant.rows] = formula_values(direct_outage, variant, x[variant.rows])
    columns = zip(_FORMULA_COLUMNS, values, strict=True)
    return table.assign(**{name: column for name, column in columns if np.isfinite(column).any()})
