"""Notes on results that look like bugs. Each appears only if the result shows its symptom."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from cogtwr.analysis.ranking import SOLVER_NOISE, Ranking
from cogtwr.analysis.summary.phrases import number, setting
from cogtwr.study.scenario import Scenario
from cogtwr.study.study import Study

Line = list[Ranking]
_BEYOND_NOISE = 2  # a factor between two outages by importance sampling


def notes(study: Study, rankings: Sequence[Ranking]) -> Iterator[str]:
    for line in _lines(study, rankings, "noise_db"):
        falls = _outage_rises(line[::-1])
        if _demand_moves(line) and (falls or _rate_rises(line)):
            symptom = "Outage falls" if falls else "D's rate grows"
            yield _demand_note(f"{symptom} as the noise rises", "noise_db", line)
            break
    for line in _lines(study, rankings, "primary_power_db"):
        if _demand_moves(line) and _outage_rises(line):
            yield _demand_note("Outage rises with the primary power", "primary_power_db", line)
            break
    for line in _lines(study, rankings, "path_loss_exponent"):
        if _rate_rises(line):
            yield _distance_note(line[0].scenario, line[-1].scenario)
            break


def _lines(study: Study, rankings: Sequence[Ranking], field: str) -> list[Line]:
    """The points by rising `field`, once for each value of the other swept field."""
    if field not in study.sweep:
        return []
    lines = defaultdict(list)
    for point in sorted(rankings, key=lambda point: getattr(point.scenario, field)):
        held = tuple(getattr(point.scenario, name) for name in study.sweep if name != field)
        lines[held].append(point)
    return list(lines.values())


def _steps(line: Line) -> Iterator[tuple[Ranking, Ranking, str]]:
    """Each strategy between neighbouring points, and from end to end."""
    for before, after in (*pairwise(line), (line[0], line[-1])):
        for name in before.parts.keys() & after.parts.keys():
            yield before, after, name


def _rate_rises(line: Line) -> bool:
    return any(
        after.parts[name].rate.mean > before.parts[name].rate.mean + SOLVER_NOISE
        for before, after, name in _steps(line)
    )


def _outage_rises(line: Line) -> bool:
    return any(
        after.outage(name) > before.outage(name)
        or after.rare_outage(name) > _BEYOND_NOISE * before.rare_outage(name)
        for before, after, name in _steps(line)
    )


def _demand_moves(line: Line) -> bool:
    return line[0].scenario.rates != line[-1].scenario.rates


def _demand_note(symptom: str, field: str, line: Line) -> str:
    first, last = (
        f"{number(sum(point.scenario.rates))} bit/s/Hz at {setting(field, point.scenario)}"
        for point in (line[0], line[-1])
    )
    return (
        f"{symptom} because the demanded rate follows R_0, the rate of a direct link: A and B "
        f"together ask for {first} and {last}. Set R_A and R_B to hold the demand still."
    )


def _distance_note(first: Scenario, last: Scenario) -> str:
    link, end = ("g_d", "D") if first.distances["g_d"] < 1 else ("g_a", "A")
    low, high = (number(scenario.mean_gains[link]) for scenario in (first, last))
    return (
        "D's rate rises with the path-loss exponent n because distances are in units of that from "
        f"A to B, and under 1 the gain d^−n grows with n. C stands {first.distances[link]:.3g} "
        f"from {end}, so that link's mean gain grows from {low} to {high}."
    )
