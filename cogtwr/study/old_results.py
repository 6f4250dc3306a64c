"""Results of earlier releases, whose tallies stand by position: formats 1 and 2, and pickles.

They are laid out by name, as format 3 stores them, and then read like any stored tallies.
"""

from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from itertools import combinations, zip_longest
from typing import Any

from cogtwr.errors import InputError
from cogtwr.precoding.strategies import declared, own_names_in_format
from cogtwr.study.stored_tallies import read_progress
from cogtwr.study.study import PastStudy, Study

_STATUSES = (
    *("served", "unsolved"),
    *("relay_decoding", "relay_power", "rate_missed", "power_exceeded"),
)
# Format 2 added each strategy's ceiling, weights and back-off.
_ADDED_IN_FORMAT_2 = (34.0, (0, 0.0, 0.0, 0.0, 0.0), (0, 0.0, 0.0))
_FIELDS_IN_0_3_0 = (
    *("statuses", "means", "events", "histogram", "choices"),
    *("ceiling", "weights", "tolerance", "misses"),
)


def unpickled(state: dict[str, Any]) -> dict[str, Any]:
    """The fields of a Result, from the attributes of one that 0.2.0 or 0.3.0 pickled.

    Pickle has put their values into today's classes unchecked, and by position in the tallies.
    """
    old = state["study"]
    given = {x.name: vars(old)[x.name] for x in fields(old) if x.name in vars(old)}
    given |= {"scenario": replace(old.scenario), "stop": replace(old.stop)}
    try:
        study = Study(**given)
    except InputError:
        study = PastStudy(**given)
    number, convert = (3, _pickled_by_0_3_0) if "resampling" in state else (2, _pickled_by_0_2_0)
    stored = (
        [x and convert(x, study.strategies) for x in point[:2]] for point in state["progress"]
    )
    kept = {name: state.get(name) for name in ("channels", "versions", "resampling")}
    kept["own"] = own_names_in_format(number, study.strategies)
    return kept | {"study": study, "progress": read_progress(stored, study)}


def _pickled_by_0_2_0(tally: Any, names: Sequence[str]) -> dict[str, Any]:
    return _tally(([part[:8] for part in tally[0]], [pair[:3] for pair in tally[1]]), names)


def _pickled_by_0_3_0(tally: Any, names: Sequence[str]) -> dict[str, Any]:
    parts = [dict(zip(_FIELDS_IN_0_3_0, part, strict=False)) for part in tally[0]]
    for part in parts:
        part["statuses"] = dict(zip(_STATUSES, part["statuses"], strict=True))
    pairs = zip(combinations(names, 2), tally[1], strict=True)
    return {
        "strategies": dict(zip(names, parts, strict=True)),
        "pairs": [{"names": each, "means": x[0], "events": x[1]} for each, x in pairs],
    }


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
