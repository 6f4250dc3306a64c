"""From 95% intervals to a verdict on a claim."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from cogtwr.study.ranking import stretches
from cogtwr.study.scenario import FIELDS
from cogtwr.study.statistics.intervals import Interval

HOLDS, IN_PART, FAILS, TOO_CLOSE = "holds", "holds in part", "fails", "too close to call"


class Check(NamedTuple):
    """A claim at one place: `value` on `axis` within `setting`, or else all of `setting`."""

    setting: str
    state: str
    axis: str = ""
    value: float = 0.0


def above(interval: Interval, limit: float = 0.0) -> str:
    """Whether a quantity exceeds `limit` beyond the sampling noise."""
    return HOLDS if interval.low > limit else FAILS if interval.high < limit else TOO_CLOSE


def below(interval: Interval, limit: float) -> str:
    return above(interval.negated(), -limit)


def all_of(states: Iterable[str]) -> str:
    seen = set(states)
    return FAILS if FAILS in seen else TOO_CLOSE if TOO_CLOSE in seen else HOLDS


def verdict(checks: Sequence[Check]) -> str:
    """A claim holds if some case shows it and none contradicts it, and fails in the reverse."""
    seen = {check.state for check in checks}
    if HOLDS in seen:
        return IN_PART if FAILS in seen else HOLDS
    return FAILS if FAILS in seen else TOO_CLOSE


def places(checks: Sequence[Check], state: str) -> str:
    """Where the checks came out as `state`, in words."""
    found: dict[str, list[str]] = {}
    for (setting, axis), group in groupby(checks, lambda check: (check.setting, check.axis)):
        for seen, first, last in stretches((check.value, check.state) for check in group):
            if seen == state:
                found.setdefault(setting, []).extend(
                    [FIELDS[axis].describe(first, last)] if axis else []
                )
    return "; ".join(
        f"{setting} ({', '.join(spans)})" if spans else setting for setting, spans in found.items()
    )
