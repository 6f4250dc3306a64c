"""Which strategy leads where."""

from collections.abc import Hashable, Iterable, Iterator
from itertools import groupby
from typing import TypeVar

import pandas as pd

from cogtwr.analysis.ranking import rankings_of
from cogtwr.study.result import Result
from cogtwr.study.statistics.intervals import UNKNOWN

State = TypeVar("State", bound=Hashable)


def winners(result: Result) -> pd.DataFrame:
    """The strategy with the highest average secondary rate at each point, and its lead.

    Parameters
    ----------
    result : Result
        From `simulate` or `read_result`.

    Returns
    -------
    DataFrame
        A row per point that has trials, or no rows if the study has one strategy. After the swept
        fields come `winner`, `runner_up` and `lead`, their paired difference in bit/s/Hz, with its
        95% confidence limits `lead_low` and `lead_high`. `clear` is whether the lower limit of the
        lead over every other strategy is above 1e-6 bit/s/Hz, or above the `tolerance` of a
        precoder of your own. One measured realisation has no limits, so its lead itself is judged.

    Raises
    ------
    InputError
        If `result` is not a `Result`.

    Examples
    --------
    >>> import cogtwr
    >>> result = cogtwr.simulate(cogtwr.Study(strategies=["df-sup", "mrt"], trials=200))
    >>> cogtwr.winners(result)[["winner", "runner_up", "clear"]]
       winner runner_up  clear
    0  df-sup       mrt   True
    """
    rankings = rankings_of(result)
    axes, names, rows = list(result.study.sweep), result.study.strategies, []
    for point in rankings if len(names) > 1 else ():
        best, second, *_ = *point.parts, *(name for name in names if name not in point.parts)
        lead = point.lead_over(second) if second in point.pairs else UNKNOWN
        judged = len(point.parts) == len(names) and (point.trials > 1 or result.single_realisation)
        where = (getattr(point.scenario, axis) for axis in axes)
        rows.append([*where, best, second, *lead, judged and len(point.top_group) == 1])
    columns = ["winner", "runner_up", "lead", "lead_low", "lead_high", "clear"]
    return pd.DataFrame(rows, columns=axes + columns)


def stretches(states: Iterable[tuple[float, State]]) -> Iterator[tuple[State, float, float]]:
    """Runs of equal states along an axis, as (state, first value, last value)."""
    for state, group in groupby(sorted(states, key=lambda item: item[0]), lambda item: item[1]):
        values = [value for value, _ in group]
        yield state, values[0], values[-1]
