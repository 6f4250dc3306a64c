"""The tallies of formats 1 and 2, which stand by position, laid out by name as in format 3."""

from collections.abc import Iterator, Sequence
from itertools import combinations, zip_longest
from typing import Any

from cogtwr.errors import InputError
from cogtwr.precoding.strategies import declared

_STATUSES = (
    *("served", "unsolved"),
    *("relay_decoding", "relay_power", "rate_missed", "power_exceeded"),
)
# Format 2 added each strategy's ceiling, weights and back-off.
_ADDED_IN_FORMAT_2 = (34.0, (0, 0.0, 0.0, 0.0, 0.0), (0, 0.0, 0.0))


def by_name(progress: Any, strategies: Sequence[str]) -> Iterator[Any]:
    for point in progress:
        yield [None if tally is None else _tally(tally, strategies) for tally in point]


def _tally(stored: Any, names: Sequence[str]) -> dict[str, Any]:
    parts, pairs = stored
    if len(parts) != len(names):
        raise InputError("Its totals are for other strategies.")
    return {
        "strategies": {name: _strategy(name, *x) for name, x in zip(names, parts, strict=True)},
        "pairs": [_pair(each, *x) for each, x in zip(combinations(names, 2), pairs, strict=True)],
    }


def _strategy(
    name: str, statuses: Any, rate: Any, share: Any, histogram: Any, choices: Any, *added: Any
) -> dict[str, Any]:
    ceiling, weights, back_off = added or _ADDED_IN_FORMAT_2
    first = next((index for index, count in enumerate(histogram) if count), 0)
    options = [part.name for part in declared(name).parts]
    return {
        "statuses": dict(zip(_STATUSES, statuses, strict=True)),
        "means": {"su_rate": rate, "su_power_share": share, "back_off_db": back_off},
        "events": {"outage": [statuses[0], sum(statuses[2:])]},
        "histogram": [first, histogram[first:]],
        "choices": dict(zip_longest(options, choices, fillvalue=0)) if options[1:] else {},
        "ceiling": ceiling,
        "weights": weights,
        "tolerance": 0.0,
        "misses": [],
    }


def _pair(names: Sequence[str], rate: Any, share: Any, lone_outages: Any) -> dict[str, Any]:
    if sum(lone_outages) > rate[0]:
        raise InputError("Its totals have an impossible difference between two strategies.")
    return {
        "names": list(names),
        "means": {"su_rate": rate, "su_power_share": share},
        "events": {"outage": [rate[0] - sum(lone_outages), *lone_outages]},
    }
