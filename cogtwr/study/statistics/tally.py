"""Running totals for one point of a study, whose size does not grow with the trials."""

from collections.abc import Callable, Mapping, Sequence
from itertools import combinations, zip_longest
from typing import NamedTuple, Self, TypeVar

import numpy as np

from cogtwr.arrays import Array, Mask
from cogtwr.model.scoring import Status
from cogtwr.precoding.declaration import AnyStrategy
from cogtwr.precoding.result import Design
from cogtwr.study.metrics import METRICS, OUTAGE, SU_RATE, Kind, Metric
from cogtwr.study.scenario import Scenario
from cogtwr.study.statistics.histogram import Histogram
from cogtwr.study.statistics.intervals import (
    UNKNOWN,
    Interval,
    Moments,
    difference_interval,
    exclusive_difference,
    proportion,
)
from cogtwr.study.statistics.near_misses import misses_by_decade
from cogtwr.study.statistics.weights import Weights

FEW_SERVED = 50
# Counting is about as precise as weighting once it has seen this many outages, and this share.
ENOUGH_OUTAGES, ENOUGH_SHARE = 100, 0.2
COUNTED, IMPORTANCE = "counted", "importance"
_SERVED, _UNSOLVED = Status.SERVED.value, Status.UNSOLVED.value  # NumPy is slow on an enum
Counts = tuple[int, ...]
Total = TypeVar("Total")


class Outcomes(NamedTuple):
    """One strategy's trials in one block."""

    status: Array
    choice: Array
    options: tuple[str, ...]
    values: dict[str, Array]  # by metric
    ceilings: dict[str, float]
    tolerance: float
    misses: Counts

    @classmethod
    def of(
        cls, design: Design, point: Scenario, gains: Mapping[str, float], strategy: AnyStrategy
    ) -> Self:
        """`gains` are the links' mean gains, of the scenario or of the measured channels."""
        wanted = [metric for metric in METRICS.values() if metric.applies_at(point)]
        values = {metric.column: metric.value(design, point) for metric in wanted}
        ceilings = {x.column: x.ceiling(point, gains, strategy) for x in wanted if x.ceiling}
        tolerance = strategy.parts[0].tolerance
        misses = misses_by_decade(design, tolerance)
        return cls(
            design.status, design.choice, design.options, values, ceilings, tolerance, misses
        )

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (self.status, self.choice, *self.values.values()))


class StrategyTally(NamedTuple):
    """`means`, `events` and `ceilings` are by metric. Events are counted as (false, true).

    `histogram` covers the served trials, as do `choices` if the strategy chooses among others.
    `weights` are from draws of their own. `tolerance` is that of a user's precoder, and `misses`
    counts by decade how far its beams broke a limit.
    """

    statuses: Counts
    means: dict[str, Moments]
    events: dict[str, Counts]
    histogram: Histogram
    choices: dict[str, int]
    ceilings: dict[str, float]
    weights: Weights
    tolerance: float
    misses: Counts = ()  # a pickle of 0.2.0 gives only eight values

    @classmethod
    def of(cls, trials: Outcomes, weights: Weights) -> Self:
        served = trials.status == _SERVED
        options = trials.options
        choices = _counts(trials.choice[served], len(options)) if len(options) > 1 else ()
        return cls(
            _counts(trials.status, len(Status)),
            *_by_metric(_solved(trials.values, trials.status == _UNSOLVED), (1,)),
            Histogram.of(trials.values[SU_RATE.column][served]),
            dict(zip(options, choices, strict=False)),
            trials.ceilings,
            weights,
            trials.tolerance,
            trials.misses,
        )

    def merged(self, other: "StrategyTally") -> "StrategyTally":
        return StrategyTally(
            _added(self.statuses, other.statuses),
            _merged(self.means, other.means, Moments.merged),
            _merged(self.events, other.events, _added),
            self.histogram.merged(other.histogram),
            _merged(self.choices, other.choices, int.__add__),
            _merged(self.ceilings, other.ceilings, min),
            self.weights.merged(other.weights),
            self.tolerance,
            _added(self.misses, other.misses),
        )

    def estimate(self, metric: Metric) -> Interval:
        """A metric with its 95% confidence interval. It is NaN if it was not tallied."""
        if metric.column in self.events:
            others, events = self.events[metric.column]
            return proportion(events, others + events)
        if (values := self.means.get(metric.column)) is None:
            return UNKNOWN
        if metric.kind is Kind.ZERO_IN_OUTAGE and self.few_served:
            return values.sparse_interval(self.served, self.ceilings[metric.column])
        return values.interval()

    def when_served(self, metric: Metric) -> float:
        """The mean over served trials, of a metric that is zero in an outage."""
        values = self.means.get(metric.column)
        return values.mean * values.size / self.served if values and self.served else np.nan

    @property
    def rate(self) -> Moments:
        """D's, over the solved trials."""
        return self.means[SU_RATE.column]

    @property
    def served(self) -> int:
        return self.statuses[Status.SERVED]

    @property
    def outages(self) -> int:
        return self.rate.size - self.served

    @property
    def mean_rate(self) -> Interval:
        return self.estimate(SU_RATE)

    @property
    def outage(self) -> Interval:
        return self.estimate(OUTAGE)

    @property
    def estimator(self) -> str:
        enough = self.outages >= max(ENOUGH_OUTAGES, ENOUGH_SHARE * self.rate.size)
        return IMPORTANCE if self.weights.usable and not enough else COUNTED

    @property
    def outage_estimate(self) -> Interval:
        return self.weights.interval() if self.estimator == IMPORTANCE else self.outage

    @property
    def few_served(self) -> bool:
        """Whether the means rest on too few trials for Student's interval."""
        return _few(self.served, self.rate.size)


class PairTally(NamedTuple):
    """The first strategy minus the second, by metric, over the trials that both solved.

    Events are counted as (both or neither, the first alone, the second alone). For a metric with a
    ceiling, `ahead` and `behind` hold the sizes of the positive and of the negative differences.
    Runs stored before format 4 lack those.
    """

    means: dict[str, Moments]
    events: dict[str, Counts]
    ahead: dict[str, Moments] = {}  # noqa: RUF012
    behind: dict[str, Moments] = {}  # noqa: RUF012

    @classmethod
    def of(cls, first: Outcomes, second: Outcomes) -> Self:
        differences = {
            name: np.subtract(values, second.values[name], dtype=float)
            for name, values in first.values.items()
            if METRICS[name].has_interval
        }
        differences = _solved(
            differences, (first.status == _UNSOLVED) | (second.status == _UNSOLVED)
        )
        sided = {name: differences[name] for name in first.ceilings}
        return cls(
            *_by_metric(differences, (1, -1)),
            {name: Moments.of(x.compress(x > 0)) for name, x in sided.items()},
            {name: Moments.of(x.compress(x < 0)).negated() for name, x in sided.items()},
        )

    def merged(self, other: "PairTally") -> "PairTally":
        return PairTally(
            _merged(self.means, other.means, Moments.merged),
            _merged(self.events, other.events, _added),
            _merged(self.ahead, other.ahead, Moments.merged),
            _merged(self.behind, other.behind, Moments.merged),
        )

    def mirrored(self) -> "PairTally":
        return PairTally(
            {name: x.negated() for name, x in self.means.items()},
            {name: (same, two, one) for name, (same, one, two) in self.events.items()},
            self.behind,
            self.ahead,
        )

    @property
    def rate(self) -> Moments:
        return self.means[SU_RATE.column]

    def estimate(self, metric: Metric, first: StrategyTally, second: StrategyTally) -> Interval:
        """The difference with its 95% confidence interval, given the strategies' own tallies."""
        name = metric.column
        if counts := self.events.get(name):
            return exclusive_difference(counts[1], counts[2], sum(counts))
        if (values := self.means.get(name)) is None:
            return UNKNOWN
        paired = values.interval()
        if metric.kind is Kind.ZERO_IN_OUTAGE and first.few_served and second.few_served:
            # Nearly all differences are 0. Taking the two as independent is cautious.
            return first.estimate(metric).minus(second.estimate(metric)).moved_to(paired.value)
        if name in self.ahead:
            sides = self.ahead[name], self.behind[name]
            return difference_interval(values, sides, (first.ceilings[name], second.ceilings[name]))
        return paired


class CutSetTally(NamedTuple):
    """The cut-set bound in every trial. It is above 0 in `served` of them. Empty by default."""

    rate: Moments = Moments(0, 0.0, 0.0)
    served: int = 0
    ceiling: float = 0.0

    @classmethod
    def of(cls, rates: Array, ceiling: float) -> Self:
        return cls(Moments.of(rates), int(np.count_nonzero(rates)), ceiling)

    def merged(self, other: "CutSetTally") -> "CutSetTally":
        return CutSetTally(self.rate.merged(other.rate), self.served + other.served, self.ceiling)

    @property
    def mean_rate(self) -> Interval:
        if _few(self.served, self.rate.size):
            return self.rate.sparse_interval(self.served, self.ceiling)
        return self.rate.interval()


class Tally(NamedTuple):
    """Strategies in the study's order, and their pairs in the order of `combinations`."""

    strategies: tuple[StrategyTally, ...]
    pairs: tuple[PairTally, ...]
    cut_set: CutSetTally = CutSetTally()

    @classmethod
    def of(cls, outcomes: Sequence[Outcomes], weights: Sequence[Weights]) -> Self:
        return cls(
            tuple(StrategyTally.of(*each) for each in zip(outcomes, weights, strict=True)),
            tuple(PairTally.of(*pair) for pair in combinations(outcomes, 2)),
        )

    def merged(self, other: "Tally") -> "Tally":
        return Tally(
            tuple(a.merged(b) for a, b in zip(self.strategies, other.strategies, strict=True)),
            tuple(a.merged(b) for a, b in zip(self.pairs, other.pairs, strict=True)),
            self.cut_set.merged(other.cut_set),
        )

    def pair(self, first: int, second: int) -> PairTally:
        """Of the strategies at these places, in either order."""
        if first > second:
            return self.pair(second, first).mirrored()
        before = first * (2 * len(self.strategies) - first - 1) // 2
        return self.pairs[before + second - first - 1]

    @property
    def trials(self) -> int:
        return sum(self.strategies[0].statuses)


def _solved(values: dict[str, Array], unsolved: Mask) -> dict[str, Array]:
    return {name: each[~unsolved] for name, each in values.items()} if unsolved.any() else values


def _few(served: int, trials: int) -> bool:
    return served < FEW_SERVED and 2 * served <= trials


def _by_metric(
    values: dict[str, Array], outcomes: tuple[int, ...]
) -> tuple[dict[str, Moments], dict[str, Counts]]:
    """Events are counted as (none of the `outcomes`, each of them)."""
    means, events = {}, {}
    for name, each in values.items():
        if METRICS[name].kind is Kind.PROBABILITY:
            counts = [int(np.count_nonzero(each == x)) for x in outcomes]
            events[name] = (len(each) - sum(counts), *counts)
        else:
            means[name] = Moments.of(each)
    return means, events


def _merged(
    first: dict[str, Total], second: dict[str, Total], merge: Callable[[Total, Total], Total]
) -> dict[str, Total]:
    """A metric that an older run did not tally is dropped: it would cover only some trials."""
    return {name: merge(total, second[name]) for name, total in first.items() if name in second}


def _counts(values: Array, length: int = 0) -> Counts:
    return tuple(np.bincount(values, minlength=length).tolist())


def _added(first: Counts, second: Counts) -> Counts:
    return tuple(a + b for a, b in zip_longest(first, second, fillvalue=0))
