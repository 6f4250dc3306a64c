"""From the dashboard's settings to the scenario, sweep and study that they ask for."""

import re
from collections.abc import Collection
from dataclasses import fields

from cogtwr.dashboard.state.axes import axis_values
from cogtwr.dashboard.state.links import NO_SWEEP, Settings
from cogtwr.errors import InputError, quoted
from cogtwr.files.text_table import parse_number
from cogtwr.model.channels import LINKS, Channels
from cogtwr.precoding.strategies import any_keeps_the_split
from cogtwr.study.scenario import FIELDS, Scenario
from cogtwr.study.study import Stop, Study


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
    return Study(
        scenario=scenario_of(settings | {"phase_design": phase_design_of(settings, sweep)}),
        sweep=sweep,
        strategies=settings["strategies"],
        trials=settings["trials"],
        seed=settings["seed"],
        stop=Stop(**{target.name: settings[f"stop_{target.name}"] for target in fields(Stop)}),
        rare_outage=settings["rare_outage"],
    )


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
