"""The minimum relay power at which a strategy's outage meets a target."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from cogtwr.analysis.power_search import PowerSearch, most_evaluations
from cogtwr.errors import check_callable, check_number, check_type
from cogtwr.model.channels import Channels
from cogtwr.precoding.robust.guard import OUTAGE_TARGET_LIMITS
from cogtwr.precoding.strategies import declared
from cogtwr.study.metrics import ENDS
from cogtwr.study.running.evaluator import Evaluator, evaluator_of
from cogtwr.study.running.run import Run
from cogtwr.study.statistics.intervals import UNKNOWN, Interval, proportion
from cogtwr.study.statistics.tally import IMPORTANCE, StrategyTally
from cogtwr.study.study import MAX_TRIALS, Stop, Study
from cogtwr.study.summary.causes import floor_cause, floor_words, why_unweighted
from cogtwr.wording import capitalised

TARGET_LIMITS = (1e-12, 0.999)
FOUND, UNREACHABLE, UNRESOLVED = "found", "unreachable", "unresolved"
_OUTAGES_WANTED = 10  # at the target, when advising on a number of trials


def required_power(
    study: Study,
    outage: float = 0.01,
    channels: Channels | None = None,
    *,
    evaluator: Evaluator | None = None,
    on_step: Callable[[], object] = lambda: None,
) -> pd.DataFrame:
    """The minimum relay power at which each strategy's outage probability meets a target.

    Every power from −100 to 100 dB meets the same channel draws, and the answer is found to
    0.05 dB. With a CSI error, more power can raise the outage again, so there may be a maximum
    as well. docs/guides/minimum-power.md gives the method.

    Parameters
    ----------
    study : Study
        Its sweep, its stopping rule and its `relay_power_db` are ignored. A target under about
        3.7/`trials` needs `rare_outage`. A robust design with no `outage_target` aims at `outage`.
    outage : float
        The target for the outage probability of A and B, from 1e-12 to 0.999.
    channels : Channels, optional
        Measured channels, in place of simulated ones.
    evaluator : Evaluator, optional
        Advanced, for hosting: the cache and scheduler of the designs.
    on_step : callable, optional
        Advanced, for hosting: called with no arguments before each power is tried.

    Returns
    -------
    pandas.DataFrame
        A row for each strategy. `answer` is "found", "unreachable" or "unresolved", and `note`
        says more in words. `relay_power_db` is the minimum: inf if the target is unreachable, and
        NaN if the trials cannot tell. `max_relay_power_db` is the power above which the target is
        lost again, or inf. `least_outage` is the lowest outage seen, and `floor_cause` says what
        blocks an unreachable target. Columns that end in `_low` and `_high` are 95% confidence
        limits.

    Raises
    ------
    InputError
        If an argument has the wrong type, or `outage` is out of range.

    Examples
    --------
    >>> from cogtwr import Scenario, Study, required_power
    >>> study = Study(scenario=Scenario(csi_error=0.01, sinr_margin_db=3), strategies=["df-xor"])
    >>> row = required_power(study, 0.05).iloc[0]
    >>> print(f"{row.relay_power_db:.0f} to {row.max_relay_power_db:.0f} dB")
    3 to 6 dB
    >>> study = Study(strategies=["df-sup"], rare_outage=True)
    >>> list(required_power(study, 1e-5).loc[0, ["answer", "floor_cause"]])
    ['unreachable', 'relay_decoding']
    """
    target = check_number("outage", outage, *TARGET_LIMITS)
    check_type("study", study, Study)
    check_callable("on_step", on_step)
    study = Run(replace(study, sweep={}, stop=Stop()), channels).study
    if study.scenario.is_robust and study.scenario.outage_target is None:
        least, most = OUTAGE_TARGET_LIMITS
        aim = min(max(target, least), most)
        study = replace(study, scenario=replace(study.scenario, outage_target=aim))
    evaluator, measured = evaluator_of(evaluator), channels is not None

    def tally(name: str, power_db: float) -> StrategyTally:
        on_step()
        scenario = replace(study.scenario, relay_power_db=power_db)
        single = replace(study, scenario=scenario, strategies=[name], cut_set=False)
        found = Run(single, channels).completed(evaluator).progress[0].tally
        assert found is not None
        return found.strategies[0]

    def row(name: str) -> dict[str, Any]:
        single = measured and study.trials == 1
        search = PowerSearch(partial(tally, name), target, _may_rise(study, name), single)
        return _row(study, name, measured, search)

    return pd.DataFrame(map(row, study.strategies))


def most_steps(study: Study) -> int:
    """The most powers that are tried for any one strategy, for limits on work."""
    return most_evaluations(any(_may_rise(study, name) for name in study.strategies))


def _may_rise(study: Study, name: str) -> bool:
    """Nothing is known of how a user's precoder spends more power."""
    return study.scenario.csi_error > 0 or not declared(name).monotone_in_power


def _row(study: Study, name: str, measured: bool, search: PowerSearch) -> dict[str, Any]:
    minimum, maximum, needed, cause = search.minimum(), UNKNOWN, math.nan, ""
    seen, best = search.seen, search.seen[search.best_power]
    least = best.outage_estimate
    if search.single:
        least = UNKNOWN._replace(value=least.value)
    if not best.rate.size:
        answer, minimum, note = UNRESOLVED, UNKNOWN, "No trial was solved at any power."
    elif search.unreachable:
        top = max(power for power, part in seen.items() if part.rate.size)
        status = floor_cause(seen[top], search.target)
        answer, cause = UNREACHABLE, status.name.lower()
        why = floor_words(status, study.scenario, name)
        note = f"No relay power up to {top:g} dB brings the outage below {_shown(least)}. {why}"
    elif math.isfinite(minimum.high) and all(_resolves(search, seen[x]) for x in minimum):
        answer, maximum = FOUND, search.maximum()
        lost = f"Above {maximum.value:.1f} dB, more power raises the outage past the target again."
        note = lost if math.isfinite(maximum.value) else ""
    else:
        answer, minimum = UNRESOLVED, UNKNOWN
        needed, note = _what_is_needed(study, name, measured, search, best)
    if search.single:
        minimum, maximum = (UNKNOWN._replace(value=x.value) for x in (minimum, maximum))
    aims = study.scenario.is_robust and declared(name).robust
    return {
        "strategy": name,
        **_columns("relay_power_db", minimum),
        **_columns("least_outage", least),
        "unsolved": max(sum(part.statuses) - part.rate.size for part in seen.values()),
        "answer": answer,
        "trials_needed": needed,
        "outage_estimator": seen.get(minimum.value, best).estimator,
        "note": note,
        **_columns("max_relay_power_db", maximum),
        "floor_cause": cause,
        "outage_target": study.scenario.outage_target if aims else math.nan,
    }


def _columns(name: str, interval: Interval) -> dict[str, float]:
    return {name + end: value for end, value in zip(ENDS, interval, strict=True)}


def _resolves(search: PowerSearch, part: StrategyTally) -> bool:
    """Whether this estimate could show an outage to be under the target."""
    weighted = part.estimator == IMPORTANCE or part.weights.too_small
    return search.single or weighted or proportion(0, part.rate.size).high <= search.target


def _what_is_needed(
    study: Study, name: str, measured: bool, search: PowerSearch, best: StrategyTally
) -> tuple[float, str]:
    target, least = search.target, best.outage_estimate
    unit = "realisations" if measured else "trials"
    if least.value and _resolves(search, best):
        gap = max(abs(least.value - target), 1e-3 * target)
        needed = _rounded_up(2 * study.trials * max((least.high - least.value) / gap, 1) ** 2)
        return needed, (
            f"The lowest outage, {_shown(least)}, is too near the target to tell whether any "
            f"power reaches it. That needs about {_amount(needed)} {unit}."
        )
    needed = _rounded_up(_OUTAGES_WANTED / target)
    why = why_unweighted(study, study.scenario, name, best, measured)
    beyond = ", more than a study can take" if needed > MAX_TRIALS else ""
    return needed, (
        f"{study.trials:,} {unit} cannot resolve an outage of {target:g}. Counting needs "
        f"about {_amount(needed)}{beyond}. {capitalised(why)}."
    )


def _shown(outage: Interval) -> str:
    ends = "" if math.isnan(outage.low) else f" [{outage.low:.3g}, {outage.high:.3g}]"
    return f"{outage.value:.3g}{ends}"


def _rounded_up(count: float) -> float:
    """To one significant digit."""
    unit = 10.0 ** math.floor(math.log10(count))
    return math.ceil(count / unit - 1e-9) * unit


def _amount(count: float) -> str:
    return f"{count:,.0f}" if count <= MAX_TRIALS else f"{count:.0e}"
