"""The outage's formula, as a thin line beneath the simulated points."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cogtwr.charts.description import Line
from cogtwr.charts.formulas import formula_at, formula_values, smooth_x
from cogtwr.charts.lines import Series, Variant
from cogtwr.precoding.strategies import label_of
from cogtwr.study.outage.exact import exact_outage


def exact_line(series: Series, log_x: bool) -> Line | None:
    field, line = series.variant.layer.field, series.line
    x = smooth_x(field, np.asarray(line.x), log_x) if field else np.asarray(line.x)
    y = formula_values(exact_outage, series.variant, x, series.strategy)
    if not (y > 0).any():
        return None
    y = np.where(y > 0, y, np.nan)
    if not field:
        x, y = x + np.array([-0.1, 0.1]), y.repeat(2)
    elif (y > 0).sum() < 2:
        return None
    # A family's keys show its lines, and without a sweep one key serves for all.
    key = None if field and not line.variant else ""
    bare = replace(line, x=x, y=y, marker=None, low=(), high=())
    return replace(bare, name=f"{line.name}, exact", kind="exact", key=key)


def exact_notes(variants: Sequence[Variant]) -> list[str]:
    """Why strategies have no exact line, with those that share a reason together."""
    lacking: dict[str, dict[str, None]] = {}
    for variant in variants:
        field, rows = variant.layer.field, variant.layer.table.iloc[variant.rows]
        for row in rows.drop_duplicates("strategy", keep="last").to_dict("records"):
            answer = formula_at(exact_outage, variant, row.get(field, 0), row["strategy"])
            if isinstance(answer, str):
                lacking.setdefault(answer, {})[label_of(row["strategy"])] = None
    return [f"No exact line for {', '.join(names)}. {why}" for why, names in lacking.items()]
