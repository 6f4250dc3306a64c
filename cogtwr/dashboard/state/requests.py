"""From the dashboard's settings to the axes, scenario and study that they ask for."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import fields
from fractions import Fraction
from typing import Any

import numpy as np

from cogtwr.charts.results.sources import MAX_FAMILY
from cogtwr.dashboard.state.links import NO_SWEEP, SETTINGS, Settings
from cogtwr.dashboard.state.spelling import literal, spelt
from cogtwr.errors import InputError, quoted
from cogtwr.files.text_table import parse_number
from cogtwr.model.channels import LINKS, Channels
from cogtwr.precoding.strategies import any_keeps_the_split
from cogtwr.study.scenario import FIELDS, Scenario
from cogtwr.study.study import MAX_POINTS, SWITCHES, PastStudy, Stop, Study, refusals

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
        values = field.spaced(first, last, points)
    elif min(first, last) > 0:
        spaced = np.geomspace(first, last, points).tolist()
        values = tuple(
            dict.fromkeys(round(x) if field.whole else float(f"{x:.10g}") for x in spaced)
        )
    else:
        raise InputError(f"A logarithmic axis needs values above 0, not {min(first, last):g}.")
    # The study would name the first value that is out of range, which nobody typed.
    for box, end in (("From", values[0]), ("To", values[-1])):
        field.check(f"{field.label}: “{box}”", literal(spelt(end)))
    return values


def _listed(name: str, text: str) -> tuple[Values, list[str]]:
    values: list[Any] = []
    problems = []
    text = ":".join(map(str.strip, text.strip("[] ").split(":")))
    cells = filter(None, map(str.strip, re.split("[,;]", text)))
    # Spaces part numbers too, but "- 5" is one number.
    for cell in (x for c in cells for x in (c.split() if parse_number(c) is None else [c])):
        try:
            is_range = ":" in cell and not FIELDS[name].choices
            values += (
                _steps(name, cell, MAX_POINTS - len(values)) if is_range else [_entry(name, cell)]
            )
        except InputError as error:
            problems.append(str(error))
    return tuple(dict.fromkeys(values)), problems


def _steps(name: str, cell: str, most: int) -> list[Any]:
    """MATLAB's first:step:last or first:last. In fractions, 0:0.1:0.3 does end on 0.3."""
    numbers = [
        x.real if x is not None and not x.imag else math.nan
        for x in map(parse_number, cell.split(":"))
    ]
    if len(numbers) == 2:
        numbers.insert(1, 1)
    if len(numbers) != 3 or not all(map(math.isfinite, numbers)):
        raise InputError(f"{quoted(cell)} is not a range, which is first:step:last.")
    first, step, last = (Fraction(repr(number)) for number in numbers)
    steps = (last - first) // step if step else 0
    if steps < 1:  # such as Python's 0:20:5
        raise InputError(f"{quoted(cell)} takes no step. A range is first:step:last.")
    if steps >= most:
        raise InputError(f"{quoted(cell)} takes the list over {MAX_POINTS:,} values.")
    # The ends first: they are what was typed, and they refuse a bad range at once.
    for index in (0, steps, 1):
        FIELDS[name].check(
            f"Each value of {quoted(cell)}", literal(spelt(float(first + index * step)))
        )
    return [FIELDS[name].check(name, float(first + index * step)) for index in range(steps + 1)]


def _entry(name: str, cell: str) -> Any:
    if FIELDS[name].choices:
        return SETTINGS[name].read(name, cell)
    if (number := parse_number(cell)) is None or number.imag:
        raise InputError(f"{quoted(cell)} is not a number.")
    return FIELDS[name].check(name, number.real)


def scenario_of(settings: Settings) -> Scenario:
    return Scenario(**{name: settings[name] for name in FIELDS})


def phase_design_of(settings: Settings, swept: Collection[str]) -> str:
    """A swept split overrides optimal phases, under which it would change nothing.

    A user's precoder takes the split even then, so with one the setting stands.
    """
    overridden = "phase_split" in swept and not any_keeps_the_split(settings["strategies"])
    return "fixed" if overridden else settings["phase_design"]


def study_of(settings: Settings, *prefixes: str) -> Study:
    """The study that sweeps the axes with these prefixes."""
    if not settings["strategies"]:
        raise InputError("Pick at least one strategy in the sidebar.")
    sweep = {}
    for prefix in (prefix for prefix in prefixes if settings[prefix] != NO_SWEEP):
        if settings[prefix] in sweep:
            raise InputError(f"Pick two different fields, not {settings[prefix]} twice.")
        sweep[settings[prefix]], _ = axis_values(settings, prefix)
    return _without_refusals(
        scenario=scenario_of(settings | {"phase_design": phase_design_of(settings, sweep)}),
        sweep=sweep,
        strategies=settings["strategies"],
        trials=settings["trials"],
        seed=settings["seed"],
        stop=Stop(**{target.name: settings[f"stop_{target.name}"] for target in fields(Stop)}),
        **{name: settings[name] for name in SWITCHES},
    )


def _without_refusals(strategies: Sequence[str], **settings: Any) -> Study:
    """A strategy that refuses a setting is left out, so that the others still run."""
    try:
        return Study(strategies=strategies, **settings)
    except InputError:
        refused = refusals(strategies, PastStudy(strategies=strategies, **settings).points)
        if not (others := [name for name in strategies if name not in refused]):
            raise
    return Study(strategies=others, **settings)


def typed_channels(settings: Settings) -> Channels:
    links = {link: _parse_list(link, settings[link]) for link in LINKS if settings[link].strip()}
    return Channels(**{"h_a": [], "h_b": [], "g_d": []} | links)


def _parse_list(what: str, text: str) -> list[complex]:
    numbers = []
    for cell in filter(str.strip, re.split("[,;]", text.strip("[] "))):
        if (number := parse_number(cell)) is None:
            raise InputError(
                f"{what} has {quoted(cell.strip())}, which is not a number. Separate with commas."
            )
        numbers.append(number)
    return numbers
