"""The search for the relay powers at which one strategy's outage crosses a target.

With perfect CSI, more power never raises a built-in strategy's outage. With a CSI error it can, as
D's beam leaks to A and B: the outage is then U-shaped, and its dip can be a few dB wide.
"""

import math
from collections.abc import Callable
from itertools import pairwise

from cogtwr.model.scoring import OUTAGE_CAUSES
from cogtwr.precoding.snr_limit import SnrLimitError
from cogtwr.study.scenario import POWER_LIMITS
from cogtwr.study.statistics.intervals import Interval, proportion
from cogtwr.study.statistics.tally import StrategyTally
from cogtwr.study.statistics.weights import SMALLEST

RESOLUTION_DB = 0.05
_STRIDE_DB = 10
_SCAN = range(POWER_LIMITS[0], POWER_LIMITS[1] + 1, _STRIDE_DB)
_BISECTIONS = 3 * math.ceil(math.log2(_STRIDE_DB / RESOLUTION_DB))  # for a value and its limits
_REFINEMENTS = 32
_NEAR_THE_LOWEST_DB = 1.25  # the widest gap that is left beside the lowest outage
_VALUE, _LOW, _HIGH = range(3)


def most_evaluations(may_rise: bool) -> int:
    return len(_SCAN) + _BISECTIONS + may_rise * (_REFINEMENTS + _BISECTIONS)


class PowerSearch:
    """`tally(power_db)` runs the trials. A `single` realisation is no sample, so it is exact."""

    def __init__(
        self, tally: Callable[[float], StrategyTally], target: float, may_rise: bool, single: bool
    ) -> None:
        self._tally, self.target, self.may_rise, self.single = tally, target, may_rise, single
        self.seen: dict[float, StrategyTally] = {}
        self._scan()
        if may_rise:
            self._refine()

    def outage(self, power_db: float) -> Interval:
        if power_db not in self.seen:
            self.seen[power_db] = self._tally(power_db)
        part = self.seen[power_db]
        if self.single:
            return Interval(*[part.outage.value] * 3)
        return Interval(0, 0, 10 * SMALLEST) if part.weights.too_small else part.outage_estimate

    @property
    def best_power(self) -> float:
        """Where the outage is lowest."""
        top = max(self.seen)
        if self.seen[top].weights.draws:  # the least of many weighted estimates would be too low
            return top
        solved = (power for power in sorted(self.seen) if self.seen[power].rate.size)
        return min(solved, key=lambda power: self.outage(power).value, default=top)

    @property
    def unreachable(self) -> bool:
        """Whether the outage's lower limit is above the target at every power, tried or not."""
        between = (bound for bound, *_ in self._gaps()) if self.may_rise else ()
        return not any(x.low <= self.target for x in (*map(self.outage, self.seen), *between))

    def minimum(self) -> Interval:
        """Where the outage, its lower limit and its upper limit first meet the target."""
        powers = sorted(self.seen)
        return Interval(*(self._crossing(powers, end, True) for end in (_VALUE, _LOW, _HIGH)))

    def maximum(self) -> Interval:
        """Where they pass the target again, above the lowest outage. It is inf if they never do."""
        if not self.may_rise:
            return Interval(*[math.inf] * 3)
        best = self.best_power
        powers = sorted(power for power in self.seen if power >= best)
        return Interval(*(self._crossing(powers, end, False) for end in (_VALUE, _HIGH, _LOW)))

    def _crossing(self, powers: list[float], end: int, meets: bool) -> float:
        """The first change to `meets` along `powers`, from the side that meets the target."""

        def crossed(power_db: float) -> bool:
            return (self.outage(power_db)[end] <= self.target) == meets

        if (high := next(filter(crossed, powers), None)) is None:
            return math.inf
        low = powers[max(powers.index(high) - 1, 0)]
        while high - low > RESOLUTION_DB:
            middle = (low + high) / 2
            low, high = (low, middle) if crossed(middle) else (middle, high)
        return high if meets else low

    def _scan(self) -> None:
        """Upwards until the target is met, and where the outage may rise, until it is lost."""
        met = False
        for power_db in _SCAN:
            try:
                outage = self.outage(float(power_db))
            except SnrLimitError:
                if not self.seen:
                    raise
                return
            met = met or outage.high <= self.target
            if met and (not self.may_rise or outage.low > self.target):
                return

    def _refine(self) -> None:
        """Branch and bound: halve each gap that could hide a lower outage than any seen."""
        for _ in range(_REFINEMENTS):
            best = self.best_power
            if (least := self.outage(best)).high <= self.target:
                return
            open_gaps = [
                (bound.value, low, high)
                for bound, low, high in self._gaps()
                if bound.value < least.low
                or bound.low <= self.target < least.low
                or (best in (low, high) and high - low > _NEAR_THE_LOWEST_DB)
            ]
            if not open_gaps:
                return
            _, low, high = min(open_gaps)
            self.outage((low + high) / 2)

    def _gaps(self) -> list[tuple[Interval, float, float]]:
        """Neighbouring powers, with the lowest outage that there can be between them.

        Too little power causes outages that fall with it, and misses rise with it. So the bound
        gives each cause the smaller of its counts at the two ends.
        """
        gaps = []
        for low, high in pairwise(sorted(self.seen)):
            ends = self.seen[low], self.seen[high]
            count = sum(min(end.statuses[cause] for end in ends) for cause in OUTAGE_CAUSES)
            trials = min(end.rate.size for end in ends)
            if trials and high - low > RESOLUTION_DB:
                bound = Interval(*[count] * 3) if self.single else proportion(count, trials)
                gaps.append((bound, low, high))
        return gaps
