"""The values along an axis: a typed list, or a range that is even on a linear or a log scale."""

import re
from typing import Any

import numpy as np

from cogtwr.charts.results.sources import MAX_FAMILY
from cogtwr.dashboard.state.links import SETTINGS, Settings
from cogtwr.errors import InputError, quoted
from cogtwr.files.text_table import parse_number
from cogtwr.study.scenario import FIELDS

Values = tuple[Any, ...]


def is_log(settings: Settings, prefix: str) -> bool:
    return settings.get(f"{prefix}_scale") == "log"


def axis_range(settings: Settings, prefix: str) -> tuple[float, float, int]:
    """First value, last value and number of points, from the field's usual sweep unless set."""
    usual = FIELDS[settings[prefix]].usual_sweep
    if is_log(settings, prefix):
        usual = tuple(value for value in usual if value > 0)
    given = (settings[f"{prefix}_{part}"] for part in ("from", "to", "points"))
    first, last, points = (
        default if value is None else value
        for value, default in zip(given, (usual[0], usual[-1], len(usual)), strict=True)
    )
    return first, last, int(points)


def axis_values(settings: Settings, prefix: str) -> tuple[Values, list[str]]:
    """The values, and a message for each entry of a list that had to be left out."""
    name, listed = settings[prefix], settings[f"{prefix}_values"]
    if not listed.strip():
        return usual_family(name) if prefix == "family" else _ranged(settings, prefix), []
    values, problems = _listed(name, listed)
    if not values:
        raise InputError(f"The list of values has nothing to use. {' '.join(problems[:3])}")
    if prefix == "family" and len(values) > MAX_FAMILY:
        raise InputError(
            f"A family takes up to {MAX_FAMILY} values, not {len(values):,}. The Map takes more."
        )
    return values, problems


def usual_family(name: str) -> Values:
    """The ends and the middle of a field's usual sweep."""
    if name == "antennas":
        return (2, 4, 8)
    usual = FIELDS[name].usual_sweep
    return (
        usual
        if FIELDS[name].choices
        else tuple(dict.fromkeys((usual[0], usual[len(usual) // 2], usual[-1])))
    )


def _ranged(settings: Settings, prefix: str) -> Values:
    field, (first, last, points) = FIELDS[settings[prefix]], axis_range(settings, prefix)
    if not is_log(settings, prefix):
        return field.spaced(first, last, points)
    if min(first, last) <= 0:
        raise InputError(f"A logarithmic axis needs values above 0, not {min(first, last):g}.")
    values = np.geomspace(first, last, points).tolist()
    return tuple(dict.fromkeys(round(x) if field.whole else float(f"{x:.10g}") for x in values))


def _listed(name: str, text: str) -> tuple[Values, list[str]]:
    values, problems = [], []
    cells = filter(None, map(str.strip, re.split("[,;]", text.strip("[] "))))
    # Spaces part numbers too, but "- 5" is one number.
    for cell in (x for c in cells for x in (c.split() if parse_number(c) is None else [c])):
        try:
            values.append(_entry(name, cell))
        except InputError as error:
            problems.append(str(error))
    return tuple(dict.fromkeys(values)), problems


def _entry(name: str, cell: str) -> Any:
    if FIELDS[name].choices:
        return SETTINGS[name].read(name, cell)
    if (number := parse_number(cell)) is None or number.imag:
        raise InputError(f"{quoted(cell)} is not a number.")
    return FIELDS[name].check(name, number.real)
