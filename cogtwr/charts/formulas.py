"""A formula of the scenario, evaluated along a chart's x axis."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from cogtwr.arrays import Array
from cogtwr.charts.lines import Variant
from cogtwr.errors import InputError
from cogtwr.study.scenario import FIELDS, Scenario

# It takes a scenario and any further arguments, and raises InputError where it does not apply.
Formula = Callable[..., float]
_SMOOTH = 20  # segments, which a short sweep is refined to
_MOST_POINTS = 101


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
        return str(error).split(". ")[0].rstrip(".") + "."  # the rest is advice for programs
