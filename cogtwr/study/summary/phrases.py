"""Settings and sets of points as words."""

import math
from collections.abc import Callable, Collection, Iterable
from typing import Protocol

from cogtwr.precoding.strategies import label_of
from cogtwr.study.ranking import stretches
from cogtwr.study.scenario import FIELDS, NUMERIC, Scenario, field_at
from cogtwr.study.study import Study
from cogtwr.wording import listed, signed, span

Points = tuple[Scenario, ...]
_LONGEST_PLACE = 36  # characters


class Claim(Protocol):
    """Facts about a result. The tests check every kind against the result's tables."""

    def words(self, study: Study) -> str:
        """One sentence."""


def labels(names: Iterable[str], last: str = " and ") -> str:
    """Such as "AF, DF-XOR and DF-SUP"."""
    return listed(map(label_of, names), last)


def setting(name: str, scenario: Scenario) -> str:
    """Such as "σ² = −10 dB"."""
    value, field = getattr(scenario, name), field_at(name, [scenario])
    return field.noun(value) if field.choices else _equals(name, signed(value))


def at_point(study: Study, scenario: Scenario) -> str:
    """Such as " at α = 0.1 and K = 3", or nothing if the study has one point."""
    return (words := point_words(study, scenario)) and f" {words}"


def point_words(study: Study, scenario: Scenario) -> str:
    idle = () if scenario.is_robust else ("outage_target",)
    names = (name for name in _varied(study) if name not in idle)
    return _placed({name: setting(name, scenario) for name in names}, " and ")


def _placed(settings: dict[str, str], between_numbers: str) -> str:
    """Numbers follow "at", and choices "with"."""
    numbers = between_numbers.join(text for name, text in settings.items() if name in NUMERIC)
    choices = " and ".join(text for name, text in settings.items() if name not in NUMERIC)
    return " ".join(filter(None, (numbers and f"at {numbers}", choices and f"with {choices}")))


def _varied(study: Study) -> list[str]:
    """The swept fields that have more than one value."""
    return [name for name, values in study.sweep.items() if len(values) > 1]


def at_places(study: Study, points: Points) -> str:
    """These points by their values if that is short, and otherwise by their number.

    Such as " at every point", or nothing if the study has one point.
    """
    total = len(study.points)
    if len(points) == total:
        return " at every point" * (total > 1)
    taken = {name: {getattr(x, name) for x in points} for name in _varied(study)}
    limits = {
        name: _values(name, study, values)
        for name, values in taken.items()
        if len(values) < len(study.sweep[name])
    }
    words, whole_grid = _placed(limits, " with "), math.prod(map(len, taken.values()))
    if whole_grid == len(points) and len(words) < _LONGEST_PLACE:
        return f" {words}"
    return f" at {len(points):,} of {total:,} points"


def _values(name: str, study: Study, taken: Collection[float]) -> str:
    """Such as "α = 0.1 to 0.4 and 0.6 to 0.9"."""
    swept = study.sweep[name]
    if (field := field_at(name, study.points)).choices:
        return listed((field.noun(x) for x in swept if x in taken), " or ")
    runs = [ends for inside, *ends in stretches((x, x in taken) for x in swept) if inside]
    return _equals(name, listed(span(ends, signed) for ends in runs))


def _equals(name: str, values: str) -> str:
    return f"{FIELDS[name].symbol} = {values} {FIELDS[name].unit}".strip()


def scenario_line(study: Study) -> str:
    """A swept setting is given by its range."""

    def over(value: Callable[[Scenario], float], digits: int = 6) -> str:
        return span(list(map(value, study.points)), lambda end: signed(end, f".{digits}g"))

    first = study.points[0]
    rate_a, rate_b = over(lambda x: x.rates[0], 3), over(lambda x: x.rates[1], 3)
    power_a, power_b = over(lambda x: x.powers_db[0]), over(lambda x: x.powers_db[1])
    if all(x.rates[0] == x.rates[1] and len(set(x.powers_db)) == 1 for x in study.points):
        sends = f"A and B each send {rate_a} bit/s/Hz at {power_a} dB"
    else:
        sends = f"A sends {rate_a} bit/s/Hz at {power_a} dB, and B {rate_b} at {power_b} dB"
    if first.rate_a is None and first.rate_b is None:
        sends += (
            f": together K = {over(lambda x: x.rate_factor)} times a direct link's rate, of which "
            f"A has the share α = {over(lambda x: x.rate_split)}"
        )
    antennas = over(lambda x: x.antennas)
    power = over(lambda x: x.relay_power_db)
    return f"{sends}. C has {antennas} antenna{'s' * (antennas != '1')} and a power of {power} dB."
