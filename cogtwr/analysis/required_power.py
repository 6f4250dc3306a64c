"""The minimum relay power at which a strategy's outage meets a target."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from cogtwr.errors import InputError, check_number, quoted
from cogtwr.model.channels import Channels
from cogtwr.precoding.snr_limit import SnrLimitError
from cogtwr.study.outage.notes import why_unweighted
from cogtwr.study.running.evaluator import Evaluator
from cogtwr.study.running.run import Run, simulate
from cogtwr.study.scenario import POWER_LIMITS
from cogtwr.study.statistics.intervals import UNKNOWN, Interval, proportion
from cogtwr.study.statistics.tally import IMPORTANCE, StrategyTally
from cogtwr.study.statistics.weights import SMALLEST
from cogtwr.study.study import MAX_TRIALS, Stop, Study

RESOLUTION_DB = 0.05
_STRIDE_DB = 10
TARGET_LIMITS = (1e-12, 0.999)
# For limits on work: the scan, and three bisections of one stride.
MOST_EVALUATIONS = 21 + 3 * 8
FOUND, UNREACHABLE, UNRESOLVED = "found", "unreachable", "unresolved"
_OUTAGES_WANTED = 10  # at the target, when advising on a number of trials
_ENDS = ("", "_low", "_high")


def required_power(
    study: Study,
    outage: float = 0.01,
    channels: Channels | None = None,
    *,
    evaluator: Evaluator | None = None,
    on_step: Callable[[], object] = lambda: None,
) -> pd.DataFrame:
    """For each strategy, the minimum `relay_power_db` with at most this outage, to 0.05 dB.

    The study's sweep is ignored. The 95% interval runs from where the outage's lower limit meets
    the target to where its upper limit does. `answer` is "found"; or "unreachable", with inf for
    the power and the floor in `least_outage`; or "unresolved", with NaN, if the trials cannot
    tell. `note` then says why, and what is needed. Rare targets need `rare_outage`.

    >>> study = Study(strategies=["df-sup"], rare_outage=True)
    >>> list(required_power(study, 1e-5)["answer"])
    ['unreachable']
    """
    target = check_number("outage", outage, *TARGET_LIMITS)
    if not isinstance(study, Study):
        raise InputError(f"study must be a cogtwr.Study, not {quoted(study)}.")
    study = Run(replace(study, sweep={}, stop=Stop()), channels).study
    evaluator = evaluator or Evaluator()

    def tally(name: str, power_db: float) -> StrategyTally:
        on_step()
        scenario = replace(study.scenario, relay_power_db=power_db)
        single = replace(study, scenario=scenario, strategies=[name])
        found = simulate(single, channels, evaluator=evaluator).progress[0].tally
        assert found is not None
        return found.strategies[0]

    return pd.DataFrame(
        _Search(study, name, channels is not None, target, partial(tally, name)).row()
        for name in study.strategies
    )


class _Search:
    def __init__(
        self,
        study: Study,
        strategy: str,
        measured: bool,
        target: float,
        tally: Callable[[float], StrategyTally],
    ) -> None:
        self.study, self.strategy, self.measured = study, strategy, measured
        self.target, self._tally = target, tally
        self.single = measured and study.trials == 1  # no sample, so no intervals
        self.seen: dict[float, StrategyTally] = {}
        self.scanned = self._scan()

    def row(self) -> dict[str, Any]:
        powers = Interval(*map(self._crossing, range(3)))
        # The least of many weighted estimates would be too low, and more power never hurts them.
        last = self.seen[self.scanned[-1]]
        best = last if last.weights.draws else min(self.seen.values(), key=lambda x: x.outage)
        least, needed = best.outage_estimate, math.nan
        if not any(part.rate.size for part in self.seen.values()):
            answer, powers, note = UNRESOLVED, UNKNOWN, "No trial was solved at any power."
        elif math.isinf(powers.low):
            answer = UNREACHABLE
            note = f"No relay power is enough: the least outage is {self._shown(least)}."
        elif math.isfinite(powers.high) and all(self._resolves(self.seen[x]) for x in powers):
            answer, note = FOUND, ""
        else:
            answer, powers = UNRESOLVED, UNKNOWN
            needed, note = self._what_is_needed(best)
        if self.single:
            powers, least = (UNKNOWN._replace(value=x.value) for x in (powers, least))
        return {
            "strategy": self.strategy,
            **{f"relay_power_db{end}": x for end, x in zip(_ENDS, powers, strict=True)},
            **{f"least_outage{end}": x for end, x in zip(_ENDS, least, strict=True)},
            "unsolved": max(sum(part.statuses) - part.rate.size for part in self.seen.values()),
            "answer": answer,
            "trials_needed": needed,
            "outage_estimator": self.seen.get(powers.value, best).estimator,
            "note": note,
        }

    def _outage(self, power_db: float) -> Interval:
        if power_db not in self.seen:
            self.seen[power_db] = self._tally(power_db)
        part = self.seen[power_db]
        if self.single:
            return Interval(*[part.outage.value] * 3)
        return Interval(0, 0, 10 * SMALLEST) if part.weights.too_small else part.outage_estimate

    def _scan(self) -> list[float]:
        """Upwards, since with imperfect CSI more power can also hurt."""
        scanned: list[float] = []
        for power_db in range(POWER_LIMITS[0], POWER_LIMITS[1] + 1, _STRIDE_DB):
            try:
                enough = self._outage(power_db).high <= self.target
            except SnrLimitError:
                if not scanned:
                    raise
                break
            scanned.append(float(power_db))
            if enough:
                break
        return scanned

    def _crossing(self, end: int) -> float:
        def enough(power_db: float) -> bool:
            return self._outage(power_db)[end] <= self.target

        high = next(filter(enough, self.scanned), math.inf)
        low = max(high - _STRIDE_DB, POWER_LIMITS[0])
        while math.isfinite(high) and high - low > RESOLUTION_DB:
            middle = (low + high) / 2
            low, high = (low, middle) if enough(middle) else (middle, high)
        return high

    def _resolves(self, part: StrategyTally) -> bool:
        """Whether this estimate could show an outage to be under the target."""
        weighted = part.estimator == IMPORTANCE or part.weights.too_small
        return self.single or weighted or proportion(0, part.rate.size).high <= self.target

    def _what_is_needed(self, best: StrategyTally) -> tuple[float, str]:
        study, target, least = self.study, self.target, best.outage_estimate
        unit = "realisations" if self.measured else "trials"
        if least.value and self._resolves(best):
            gap = max(abs(least.value - target), 1e-3 * target)
            needed = _rounded_up(2 * study.trials * max((least.high - least.value) / gap, 1) ** 2)
            return needed, (
                f"The least outage, {self._shown(least)}, is too near the target to tell whether "
                f"any power is enough. That needs about {_amount(needed)} {unit}."
            )
        needed = _rounded_up(_OUTAGES_WANTED / target)
        why = why_unweighted(study.scenario, self.strategy, best, study.rare_outage, self.measured)
        beyond = ", more than a study can take" if needed > MAX_TRIALS else ""
        return needed, (
            f"{study.trials:,} {unit} cannot resolve an outage of {target:g}. Counting needs "
            f"about {_amount(needed)}{beyond}. {why[0].upper()}{why[1:]}."
        )

    def _shown(self, outage: Interval) -> str:
        ends = "" if self.single else f" [{outage.low:.3g}, {outage.high:.3g}]"
        return f"{outage.value:.3g}{ends}"


def _rounded_up(count: float) -> float:
    """To one significant digit."""
    unit = 10.0 ** math.floor(math.log10(count))
    return math.ceil(count / unit - 1e-9) * unit


def _amount(count: float) -> str:
    return f"{count:,.0f}" if count <= MAX_TRIALS else f"{count:.0e}"
