"""The reason for a verdict: two strategies side by side, at the point where they differ most."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cogtwr.model.channels import Channels
from cogtwr.model.scoring import Status
from cogtwr.precoding.strategies import declared, label_of
from cogtwr.study.metrics import BACK_OFF, MEAN_SPLIT, Metric
from cogtwr.study.ranking import Ranking
from cogtwr.study.scenario import Scenario
from cogtwr.study.study import Study
from cogtwr.study.summary.causes import cause_words
from cogtwr.study.summary.mechanisms import demand, differences
from cogtwr.study.summary.phrases import Claim
from cogtwr.study.summary.verdict import leaders
from cogtwr.study.tables import Tables
from cogtwr.wording import listed, number, percent, span, tenths


class WhenServed(NamedTuple):
    point: Scenario
    figures: dict[str, tuple[float, float]]  # D's rate, and its share of C's energy

    def words(self, study: Study) -> str:
        clauses = (
            f"{number(rate, 3)} bit/s/Hz from {percent(share)} of C's energy under {label_of(name)}"
            for name, (rate, share) in self.figures.items()
        )
        return f"When A and B are served, D gets {listed(clauses, ', and ')}."


class Outages(NamedTuple):
    """Counted shares, with the highest last. `cause` is the commonest under that one."""

    point: Scenario
    shares: dict[str, float]
    cause: Status

    def words(self, study: Study) -> str:
        shares = listed(f"{percent(x)} under {label_of(name)}" for name, x in self.shares.items())
        cause = cause_words(self.cause, self.point)
        return f"The share of trials in outage is {shares}, where most often {cause}."


class Choices(NamedTuple):
    point: Scenario
    name: str
    shares: dict[str, float]

    def words(self, study: Study) -> str:
        picks = listed(f"{label_of(part)} in {percent(x)}" for part, x in self.shares.items())
        return f"{label_of(self.name)} picks {picks} of the trials that it serves."


class MeanSplit(NamedTuple):
    """`longer` is the one that chose or kept a longer phase 2, if their freedoms differ."""

    point: Scenario
    splits: dict[str, float]
    longer: str | None

    def words(self, study: Study) -> str:
        splits = listed(f"{percent(x)} under {label_of(name)}" for name, x in self.splits.items())
        more = self.longer and f", so C has more time and energy under {label_of(self.longer)}"
        return f"Phase 1's average share of the frame is {splits}{more or ''}."


class BackOff(NamedTuple):
    point: Scenario
    means_db: tuple[float, ...]
    names: tuple[str, ...]

    def words(self, study: Study) -> str:
        means = span(self.means_db, tenths)
        return f"C backs off for the CSI error, with an average SINR margin of {means} dB."


def reasons(result: Tables, live: Sequence[Ranking], at_hand: Channels | None) -> list[list[Claim]]:
    """A paragraph for each of the two most frequent leaders. `live` points served some trial."""
    led = list(leaders(live).items())[:2]
    if len(led) == 2:
        # Each is set against the other, since the question is why the lead changes hands.
        cases = [
            (max(points, key=lambda point: point.pairs[other].rate.mean), other)
            for (_, points), (other, _) in zip(led, reversed(led), strict=True)
        ]
    elif ahead := led[0][1] if led else [point for point in live if point.rival]:
        point = max(ahead, key=lambda point: point.lead)
        cases = [(point, str(point.rival))]
    else:
        point = max(live, key=lambda point: point.least_outage)
        name = next(name for name in point.parts if point.served(name))
        return [[demand(point.scenario, [name]), *_figures(point, [name])]]
    return [
        [
            demand(point.scenario, [point.best, rival]),
            *differences(result, point, rival, at_hand),
            *_figures(point, [point.best, rival]),
        ]
        for point, rival in cases
    ]


def misses_rates(point: Ranking) -> bool:
    """Whether a design that could have been robust missed a rate through the CSI error."""
    scenario = point.scenario
    parts = (part for name, part in point.parts.items() if declared(name).robust)
    non_robust = scenario.csi_error > 0 and not scenario.is_robust
    return non_robust and any(part.statuses[Status.RATE_MISSED] for part in parts)


def _figures(point: Ranking, names: Sequence[str]) -> Iterator[Claim]:
    scenario, served = point.scenario, [name for name in names if point.served(name)]
    for name in served:
        if counts := sorted(point.parts[name].choices.items(), key=lambda item: -item[1]):
            yield Choices(scenario, name, {x: n / point.served(name) for x, n in counts if n})
    kept = [{x.fixed_split(scenario.system) for x in declared(name).parts} for name in served]
    unlike = kept[0] != kept[-1] and None not in kept[0] & kept[-1]
    if (unlike or None in kept[0]) and (splits := _means(point, served, MEAN_SPLIT)):
        apart = unlike and len(set(map(percent, splits.values()))) > 1
        yield MeanSplit(scenario, splits, min(splits, key=splits.__getitem__) if apart else None)
    if any(scenario.rates) and (margins := _means(point, names, BACK_OFF)):
        yield BackOff(scenario, tuple(margins.values()), tuple(margins))
    yield WhenServed(scenario, {name: point.when_served(name) for name in served})
    ranked = sorted(names, key=point.outage)
    if point.outage(ranked[-1]):
        yield Outages(scenario, {x: point.outage(x) for x in ranked}, point.cause(ranked[-1]))


def _means(point: Ranking, names: Sequence[str], metric: Metric) -> dict[str, float]:
    found = {name: point.parts[name].means.get(metric.column) for name in names}
    return {name: moments.mean for name, moments in found.items() if moments and moments.size}
