"""Analytical outage curves: the strategies' exact outage, and the direct link's."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from cogtwr.arrays import Array
from cogtwr.charts.described.appearance import DASHES
from cogtwr.charts.described.chart import Line
from cogtwr.charts.results.curves import Series, Variant
from cogtwr.errors import InputError
from cogtwr.precoding.strategies import declared, label_of
from cogtwr.study.outage.direct import direct_outage
from cogtwr.study.outage.exact import exact_outage, why_not_exact
from cogtwr.study.scenario import FIELDS, Scenario

# It takes a scenario and any further arguments. Where it does not apply it says why, or raises.
Formula = Callable[..., float | str]
_SMOOTH = 20  # segments, which a short sweep is refined to
_MOST_POINTS = 101
NAME = "Without the relay"


def smooth_x(field: str, x: Array, log: bool) -> Array:
    """Enough points for a smooth line through the swept values `x`, and not too many."""
    if len(x) > _MOST_POINTS:
        return x[np.linspace(0, len(x) - 1, _MOST_POINTS).round().astype(int)]
    if FIELDS[field].whole or len(x) < 2:
        return x
    parts = -(-_SMOOTH // (len(x) - 1))
    places = np.arange((len(x) - 1) * parts + 1) / parts
    between = np.interp(places, range(len(x)), np.log(x) if log else x)
    fine = np.exp(between) if log else between
    fine[::parts] = x
    return fine


def formula_values(formula: Formula, variant: Variant, x: Array, *arguments: str) -> Array:
    """Its value at each x, or NaN where it does not apply."""
    answers = (formula_at(formula, variant, value, *arguments) for value in x.tolist())
    return np.array([np.nan if isinstance(answer, str) else answer for answer in answers])


def formula_at(formula: Formula, variant: Variant, x: float, *arguments: str) -> float | str:
    """Its value, or why there is none."""
    layer = variant.layer
    if layer.study is None:
        return "A table does not record its scenario."
    if layer.channels:
        return "The formula is for simulated fading, and these channels are measured."
    settings = variant.settings | ({layer.field: x} if layer.field else {})
    return _cached(formula, layer.study.scenario, tuple(settings.items()), *arguments)


@lru_cache(maxsize=4096)
def _cached(
    formula: Formula, base: Scenario, settings: tuple[tuple[str, Any], ...], *arguments: str
) -> float | str:
    changes = {name: round(x) if FIELDS[name].whole else x for name, x in settings}
    try:
        return formula(replace(base, **changes), *arguments)
    except InputError as error:
        return str(error)


def exact_or_reason(scenario: Scenario, strategy: str) -> float | str:
    """The reason comes without the advice for programs that `exact_outage` would add."""
    return why_not_exact(scenario, declared(strategy)) or exact_outage(scenario, strategy)


def exact_line(series: Series, log_x: bool) -> Line | None:
    field, line = series.variant.layer.field, series.line
    x = smooth_x(field, np.asarray(line.x), log_x) if field else np.asarray(line.x)
    y = formula_values(exact_or_reason, series.variant, x, series.strategy)
    if not (y > 0).any():
        return None
    y = np.where(y > 0, y, np.nan)
    if not field:
        x, y = x + np.array([-0.1, 0.1]), y.repeat(2)
    elif (y > 0).sum() < 2:
        return None
    # A family's keys show its lines, and without a sweep one key serves for all.
    key = line.name if field and not line.variant else ""
    bare = replace(line, x=x, y=y, marker=None, low=(), high=())
    return replace(bare, name=f"{line.name}, exact", kind="exact", key=key, qualifier=", exact")


def exact_notes(variants: Sequence[Variant]) -> list[str]:
    """Why strategies have no exact line, with those that share a reason together."""
    lacking: dict[str, dict[str, None]] = {}
    for variant in variants:
        field, rows = variant.layer.field, variant.layer.table.iloc[variant.rows]
        for row in rows.drop_duplicates("strategy", keep="last").to_dict("records"):
            answer = formula_at(exact_or_reason, variant, row.get(field, 0), row["strategy"])
            if isinstance(answer, str):
                lacking.setdefault(answer, {})[label_of(row["strategy"])] = None
    return [f"No exact line for {', '.join(names)}. {why}" for why, names in lacking.items()]


def direct_lines(variants: Sequence[Variant], log_x: bool, strategies: int) -> list[Line]:
    """A line for each variant in its dash, or one for all if they agree. The first has the key."""
    lines: list[Line] = []
    for index, variant in enumerate(variants):
        if field := variant.layer.field:
            swept = np.unique(variant.layer.table[field].to_numpy(float)[variant.rows])
            x = smooth_x(field, swept, log_x)
            y = formula_values(direct_outage, variant, x, "best")
            if len(x) == 1:  # one point makes no line
                x, y = x + 0.02 * (abs(x) if x[0] else 1) * np.array([-1, 1]), y.repeat(2)
        else:
            x = np.array([index - 0.45, (index if variants[1:] else strategies - 1) + 0.45])
            y = formula_values(direct_outage, variant, np.zeros(1), "best").repeat(2)
        if (y > 0).any():
            name = ", ".join(filter(None, [NAME, variant.label]))
            dash = DASHES[index % len(DASHES)] if field else ()
            y, key = np.where(y > 0, y, np.nan), "" if lines else NAME
            lines.append(Line(name, x, y, dash=dash, kind="reference", key=key, group=NAME))
    if len(lines) == len(variants) and all(_same(lines[0], line) for line in lines):
        return [Line(NAME, lines[0].x, lines[0].y, kind="reference", group=NAME)]
    return lines


def direct_notes(variants: Sequence[Variant]) -> list[str]:
    """Why a variant has no line."""
    notes = []
    for variant in variants:
        field, table = variant.layer.field, variant.layer.table
        swept = np.unique(table[field].to_numpy(float)[variant.rows]).tolist() if field else [0]
        answers = (formula_at(direct_outage, variant, x, "best") for x in swept)
        if (answer := next(filter(None, answers), 0)) == 0:
            answer = "A and B have no outage there, which a log axis cannot show."
        notes += [f"No line for “{NAME}”. {answer}"] if isinstance(answer, str) else []
    return notes


def _same(one: Line, other: Line) -> bool:
    return np.array_equal(one.x, other.x) and np.array_equal(one.y, other.y, equal_nan=True)
