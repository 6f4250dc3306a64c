"""What a study measures in each trial. Tallies, tables, files and charts follow from this."""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto

import numpy as np
from pandas import DataFrame

from cogtwr.arrays import Array, from_db
from cogtwr.model.system import HALF, rate_of
from cogtwr.precoding.declaration import AnyStrategy
from cogtwr.precoding.result import Design
from cogtwr.study.scenario import Scenario

ENDS = ("", "_low", "_high")
# The cut-set bound is no strategy's, so it is no metric. Each row of a point has its value.
CUT_SET, CUT_SET_LABEL = "cut_set_rate", "Cut-set bound"
CUT_SET_COLUMNS = tuple(CUT_SET + end for end in ENDS)
_HIGHEST_SNR = 2.0**68  # more than a design accepts


class Kind(Enum):
    """How a metric's values are averaged, and which confidence interval the result gets."""

    PROBABILITY = auto()  # of a true value; Clopper and Pearson's interval, on a log axis
    MEAN = auto()  # Student's interval
    ZERO_IN_OUTAGE = auto()  # a mean that allows for few served trials, with a `_served` column
    DIAGNOSTIC = auto()  # a mean of C's own choices, with no interval and no paired difference


@dataclass(frozen=True)
class Metric:
    """A column of the results.

    Attributes
    ----------
    title, unit
        Of a chart's axis. The unit "%" shows a share as a percentage.
    heading
        Of a tab or a column, where room is short. A link names a tab by it.
    value
        `value(design, scenario)` is (n,). NaN leaves a trial out, as being unsolved always does.
    limits
        Intervals are cut to these.
    ceiling
        `ceiling(scenario, mean_gains, strategy)` bounds its mean over served trials. A metric that
        is zero in an outage must have one, since its upper limit allows for one more served trial.
    applies
        Where it is tallied, if not everywhere. A table has it if it applies at any point, and
        holds `otherwise` at the rest.
    note
        Stands under its chart.
    """

    column: str
    title: str
    unit: str
    heading: str
    kind: Kind
    value: Callable[[Design, Scenario], Array]
    _: KW_ONLY
    limits: tuple[float, float] = (0.0, math.inf)
    ceiling: Callable[[Scenario, Mapping[str, float], AnyStrategy], float] | None = None
    applies: Callable[[Scenario], bool] | None = None
    otherwise: float = math.nan
    note: str = ""

    def __post_init__(self) -> None:
        if self.kind is Kind.ZERO_IN_OUTAGE and self.ceiling is None:
            raise TypeError(f"{self.column} is zero in an outage, so it must declare a ceiling.")

    @property
    def label(self) -> str:
        """Such as "Average secondary rate (bit/s/Hz)"."""
        return self._with_unit(self.title)

    @property
    def short_label(self) -> str:
        return self._with_unit(self.heading)

    @property
    def has_interval(self) -> bool:
        return self.kind is not Kind.DIAGNOSTIC

    @property
    def columns(self) -> list[str]:
        ends = ENDS if self.has_interval else ENDS[:1]
        served = ("_served",) if self.kind is Kind.ZERO_IN_OUTAGE else ()
        return [self.column + end for end in (*ends, *served)]

    def applies_at(self, point: Scenario) -> bool:
        return self.applies is None or self.applies(point)

    def _with_unit(self, name: str) -> str:
        return name if self.unit in ("", "%") else f"{name} ({self.unit})"


def rate_ceiling(point: Scenario, gains: Mapping[str, float], strategy: AnyStrategy) -> float:
    shortest = min(part.fixed_split(point.system) or 0.0 for part in strategy.parts)
    return rate_alone(point, gains, shortest)


def rate_alone(point: Scenario, gains: Mapping[str, float], split: float) -> float:
    """D's rate on its mean gain, with all of C's power, all of phase 2 and no interference."""
    snr = point.antennas * gains["g_d"] * from_db(point.relay_power_db - point.noise_db)
    return float(rate_of(np.array(min(snr, _HIGHEST_SNR)), 1 - split))


def _power_share(design: Design, point: Scenario) -> Array:
    return np.where(design.feasible, design.secondary_power / point.system.power_c, 0.0)


def _secondary_outage(design: Design, point: Scenario) -> Array:
    return design.outage | (design.rate_d < (point.secondary_rate or 0))


def _expected_outage(design: Design, point: Scenario) -> Array:
    """A robust design has no risk where C is silent, which is a certain outage."""
    return np.nan_to_num(design.risk, nan=1.0) if design.robust else design.risk


SU_RATE = Metric(
    "su_rate",
    "Average secondary rate",
    "bit/s/Hz",
    "Rate",
    Kind.ZERO_IN_OUTAGE,
    lambda design, _: design.rate_d,
    ceiling=rate_ceiling,
    note="D's average rate, with outages counted as zero.",
)
OUTAGE = Metric(
    "outage", "Outage probability", "", "Outage", Kind.PROBABILITY, lambda design, _: design.outage
)
POWER_SHARE = Metric(
    "su_power_share",
    "Secondary share of the relay power",
    "%",
    "Power share",
    Kind.ZERO_IN_OUTAGE,
    _power_share,
    limits=(0.0, 1.0),
    ceiling=lambda *_: 1.0,
    note="The part of C's energy that carries D's data, with outages counted as zero.",
)
BACK_OFF = Metric(
    "back_off_db",
    "Average back-off",
    "dB",
    "Back-off",
    Kind.DIAGNOSTIC,
    lambda design, _: design.back_off_db,
    applies=lambda point: point.is_robust,
    note="A robust C chooses its back-off in each trial: the dB by which the weaker of A and B "
    "would pass its SINR threshold if the estimate were right.",
)
SU_OUTAGE = Metric(
    "su_outage",
    "Secondary outage probability",
    "",
    "Secondary outage",
    Kind.PROBABILITY,
    _secondary_outage,
    applies=lambda point: point.secondary_rate is not None,
    note="The share of trials in which D gets less than its target rate, outages of A and B "
    "included. It is counted, so it cannot go far below one over the trials.",
)
MEAN_SPLIT = Metric(
    "mean_phase_split",
    "Average share of the frame in phase 1",
    "%",
    "Phase 1 share",
    Kind.DIAGNOSTIC,
    lambda design, _: np.where(design.feasible, design.phase_split, np.nan),
    applies=lambda point: not point.has_equal_phases,
    otherwise=HALF,
    note="The phase split s, averaged over the served trials. AF always keeps equal phases.",
)
EXPECTED_OUTAGE = Metric(
    "expected_outage",
    "Outage probability that C expects",
    "%",
    "Expected outage",
    Kind.DIAGNOSTIC,
    _expected_outage,
    applies=lambda point: point.is_robust,
    note="What a robust C predicts from its estimates and its model of their error. With an SINR "
    "margin, it is the probability of missing the raised thresholds.",
)
_DECLARED = SU_RATE, OUTAGE, POWER_SHARE, BACK_OFF, SU_OUTAGE, MEAN_SPLIT, EXPECTED_OUTAGE
METRICS = {metric.column: metric for metric in _DECLARED}


def metrics_in(table: DataFrame) -> list[Metric]:
    return [metric for metric in METRICS.values() if metric.column in table]


def compared(table: DataFrame) -> list[Metric]:
    """The metrics by which strategies are compared, which are all but the diagnostics."""
    return [metric for metric in metrics_in(table) if metric.has_interval]
