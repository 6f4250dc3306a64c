"""The tables that a study's tallies give."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields
from functools import cache, cached_property
from importlib.metadata import version
from itertools import chain, combinations, repeat, zip_longest
from platform import python_version
from typing import Any, NamedTuple

import numpy as np
from pandas import DataFrame

from cogtwr.model.channels import Resampling
from cogtwr.model.scoring import OUTAGE_CAUSES, Status
from cogtwr.precoding.strategies import BUILT_IN_NAMES, names_here, own_names
from cogtwr.study.metrics import CUT_SET_COLUMNS, ENDS, METRICS, Metric
from cogtwr.study.point_progress import Progress
from cogtwr.study.scenario import Scenario
from cogtwr.study.statistics.histogram import BINS_PER_BIT
from cogtwr.study.statistics.intervals import Interval
from cogtwr.study.statistics.near_misses import near_miss_warning
from cogtwr.study.statistics.tally import COUNTED, StrategyTally, Tally
from cogtwr.study.study import PastStudy, Study
from cogtwr.user_warnings import warn
from cogtwr.version import __version__
from cogtwr.wording import listed

Row = dict[str, Any]
OWN_COLUMN = "own_precoder"  # only where a user's precoder has a built-in strategy's name
RARE_OUTAGE_COLUMNS = (*(f"outage_estimate{end}" for end in ENDS), "outage_estimator")


@cache
def current_versions() -> dict[str, str]:
    names = ("numpy", "numba", "scipy", "pandas", "cvxpy", "clarabel")
    libraries = {name: version(name) for name in names}
    return {"cogtwr": __version__, "python": python_version(), **libraries}


class Probed(NamedTuple):
    """How a run's folder knows a user's precoder again: by how it is scored, and by its beams."""

    settings: str
    response: list[float]


@dataclass(frozen=True, repr=False)
class Tables:
    """A `Result` without its sentences, which are made from this. `Result` has the help."""

    study: Study
    progress: tuple[Progress, ...]
    channels: str | None = None
    versions: dict[str, str] = field(default_factory=current_versions)
    resampling: Resampling | None = None
    probes: dict[str, Probed] = field(default_factory=dict, compare=False)
    own: tuple[str, ...] | None = field(default=None, compare=False)  # the users' precoders

    def __post_init__(self) -> None:
        """A result from elsewhere must not take a user's precoder for ours, or ours for theirs."""
        names = self.study.strategies
        own = own_names(names) if self.own is None else self.own
        here = names_here(names, own)
        own = tuple(here[name] for name in names if name in own)
        vars(self).update(own=own, progress=tuple(self.progress))
        if changes := [f"'{old}' as '{new}'" for old, new in here.items() if old != new]:
            warn(f"This result shows {listed(changes)}: that name means another strategy here.")
            given = {each.name: getattr(self.study, each.name) for each in fields(self.study)}
            given["strategies"] = tuple(here.values())
            probes = {here.get(name, name): each for name, each in self.probes.items()}
            vars(self).update(study=PastStudy(**given), probes=probes)

    @property
    def finished(self) -> bool:
        """Whether every point has all its trials or has met its `Stop` targets."""
        return all(point.stop_reason(self.study) for point in self.progress)

    @property
    def single_realisation(self) -> bool:
        """Whether this is one measured realisation. Its confidence limits are then NaN."""
        return self.channels is not None and self.study.trials == 1

    @cached_property
    def metrics(self) -> list[Metric]:
        """The quantities in `table`, each with a `column`, a `title` and a `unit`.

        They are those that apply at some point, less any that an older stored run lacks.
        """
        points = self.study.points
        parts = (tally.strategies[0] for tally in self._first_tallies)
        tallied = {name for part in parts for name in (*part.means, *part.events)}
        return [
            metric
            for metric in METRICS.values()
            if any(map(metric.applies_at, points))
            and (metric.column in tallied or not self._has_trials_where(metric))
        ]

    @property
    def has_choices(self) -> bool:
        """Whether a strategy chooses among others, which `wins` then counts."""
        return any(part.choices for tally in self._first_tallies[:1] for part in tally.strategies)

    @cached_property
    def table(self) -> DataFrame:
        """A row per point and strategy. A point with no trials yet has none.

        `su_rate` is the average secondary rate, with outages as 0. `outage` is the outage
        probability of the primary users. `unsolved` counts the trials that are in neither.
        """
        reasons = (point.stop_reason(self.study) for point in self.progress if point.trials)
        rows = [
            where | self._main_row(point, name, part, reason) | self._cut_set_columns(tally)
            for (point, where, tally), reason in zip(self._points(), reasons, strict=True)
            for name, part in zip(self.study.strategies, tally.strategies, strict=True)
        ]
        return self._frame(rows, *self._main_columns)

    @cached_property
    def differences(self) -> DataFrame:
        """Paired differences: `strategy` minus `versus` on the same channels, in both orders."""
        rows, metrics = [], [metric for metric in self.metrics if metric.has_interval]
        for _, where, tally in self._points():
            pairs = combinations(zip(self.study.strategies, tally.strategies, strict=True), 2)
            for ((first, one), (second, two)), pair in zip(pairs, tally.pairs, strict=True):
                found = [pair.estimate(metric, one, two) for metric in metrics]
                mirrored = chain(*(interval.negated() for interval in found))
                rows.append((*where.values(), first, second, pair.rate.size, *chain(*found)))
                rows.append((*where.values(), second, first, pair.rate.size, *mirrored))
        columns = [metric.column + end for metric in metrics for end in ENDS]
        return self._frame(rows, "strategy", "versus", "trials", *columns)

    @cached_property
    def causes(self) -> DataFrame:
        """How many outages had each cause, and their share of the solved trials.

        With `rare_outage`, `share_estimate` is each cause's part of `outage_estimate`.
        """
        rows = [
            (*where, name, cause.name.lower(), *_cause(part, cause))
            for where, name, part in self._cells()
            for cause in OUTAGE_CAUSES
        ]
        table = self._frame(rows, "strategy", "cause", "count", "share", "share_estimate")
        return table if self.study.rare_outage else table.drop(columns="share_estimate")

    @cached_property
    def warnings(self) -> list[str]:
        """A sentence for each precoder of your own that often misses a limit only narrowly."""
        found = []
        for index, name in enumerate(self.study.strategies):
            parts = [tally.strategies[index] for point in self.progress for tally in point if tally]
            misses = tuple(map(sum, zip_longest(*(part.misses for part in parts), fillvalue=0)))
            if misses:
                outages = sum(part.outages for part in parts)
                found.append(near_miss_warning(name, misses, outages, parts[0].tolerance))
        return list(filter(None, found))

    @cached_property
    def distribution(self) -> DataFrame:
        """The empirical CDF of the secondary rate, in steps of 1/32 bit/s/Hz.

        `probability` is the share of solved trials with a rate below `su_rate`. At 0, it is the
        share in outage.
        """
        return self.distribution_at(range(len(self.progress)))

    def distribution_at(self, points: Iterable[int]) -> DataFrame:
        """The rows of `distribution` for some points, by their places in `study.points`.

        The whole table has up to 2,200 rows for each point and strategy.
        """
        cells = list(self._cells(points))
        table = self._frame([(*where, name) for where, name, _ in cells], "strategy")
        below = [np.cumsum([part.outages, *part.histogram.from_zero()]) for *_, part in cells]
        lengths = np.array([len(counts) for counts in below], dtype=np.intp)
        solved = np.repeat([part.rate.size or np.nan for *_, part in cells], lengths)
        edges = np.arange(lengths.sum()) - np.repeat(lengths.cumsum() - lengths, lengths)
        table = table.take(np.repeat(table.index, lengths)).reset_index(drop=True)
        probability = np.concatenate([[], *below]) / solved
        return table.assign(su_rate=edges / BINS_PER_BIT, probability=probability)

    @cached_property
    def wins(self) -> DataFrame:
        """How often "adaptive" chose each strategy, among the trials that it served."""
        rows = [
            (*where, option, count, _over(count, part.served))
            for where, _, part in self._cells()
            for option, count in part.choices.items()
        ]
        return self._frame(rows, "strategy", "count", "share")

    @cached_property
    def _first_tallies(self) -> list[Tally]:
        """One tally of each point that has trials, to see what is tallied without merging."""
        return [tally for point in self.progress if (tally := point.whole or point.part)]

    def _has_trials_where(self, metric: Metric) -> bool:
        pairs = zip(self.study.points, self.progress, strict=True)
        return any(done.trials and metric.applies_at(point) for point, done in pairs)

    def _points(self, places: Iterable[int] | None = None) -> Iterator[tuple[Scenario, Row, Tally]]:
        for place in range(len(self.progress)) if places is None else places:
            if tally := self.progress[place].tally:
                scenario = self.study.points[place]
                yield scenario, {name: getattr(scenario, name) for name in self.study.sweep}, tally

    def _cells(
        self, places: Iterable[int] | None = None
    ) -> Iterator[tuple[tuple[float, ...], str, StrategyTally]]:
        for _, where, tally in self._points(places):
            for name, part in zip(self.study.strategies, tally.strategies, strict=True):
                yield tuple(where.values()), name, part

    def _frame(self, rows: list[Any], *columns: str) -> DataFrame:
        table = DataFrame(rows, columns=[*self.study.sweep, *columns])
        if self.single_realisation:
            table[[name for name in columns if name.endswith(("_low", "_high"))]] = math.nan
        return table

    @property
    def _main_columns(self) -> list[str]:
        always = [x for metric in self.metrics if not metric.applies for x in metric.columns]
        others = [x for metric in self.metrics if metric.applies for x in metric.columns]
        rare = RARE_OUTAGE_COLUMNS if self.study.rare_outage else ()
        last = *others, *rare, *CUT_SET_COLUMNS * self.study.cut_set
        own = [OWN_COLUMN] if set(self.own or ()) & set(BUILT_IN_NAMES) else []
        return ["strategy", "trials", *always, "outages", "unsolved", "stopped_by", *last, *own]

    def _cut_set_columns(self, tally: Tally) -> Row:
        found = _within(tally.cut_set.mean_rate, 0.0, math.inf) if self.study.cut_set else ()
        return dict(zip(CUT_SET_COLUMNS, found, strict=False))

    def _main_row(self, point: Scenario, name: str, part: StrategyTally, reason: str) -> Row:
        row = {
            "strategy": name,
            "trials": sum(part.statuses),
            "outages": part.outages,
            "unsolved": part.statuses[Status.UNSOLVED],
            "stopped_by": reason or "unfinished",
            OWN_COLUMN: int(name in (self.own or ())),
        }
        for metric in self.metrics:
            found = *_within(part.estimate(metric), *metric.limits), part.when_served(metric)
            values = found if metric.applies_at(point) else repeat(metric.otherwise)
            row |= zip(metric.columns, values, strict=False)
        if self.study.rare_outage:
            row |= zip(RARE_OUTAGE_COLUMNS, (*part.outage_estimate, part.estimator), strict=True)
        return row


def axes_of(table: DataFrame) -> list[str]:
    """The swept fields of a table: the columns before `strategy`."""
    return list(table.columns[: table.columns.get_loc("strategy")])


def _cause(part: StrategyTally, cause: Status) -> tuple[int, float, float]:
    count, weights = part.statuses[cause], part.weights
    share = _over(count, part.rate.size)
    if part.estimator == COUNTED:
        return count, share, share
    sums = {Status.RELAY_DECODING: weights.decoding, Status.RELAY_POWER: weights.power}
    return count, share, sums.get(cause, 0.0) / weights.draws


def _within(interval: Interval, least: float, most: float) -> Interval:
    return Interval(interval.value, max(interval.low, least), min(interval.high, most))


def _over(numerator: float, count: int) -> float:
    return numerator / count if count else math.nan
