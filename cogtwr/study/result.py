"""A study's result, which prints under its summary, and the public verdicts on it."""

import html
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from pandas import DataFrame

from cogtwr.errors import as_type, is_nothing
from cogtwr.model.channels import Channels
from cogtwr.study.metrics import CUT_SET
from cogtwr.study.old_results import unpickled
from cogtwr.study.point_progress import Progress  # noqa: F401  (where pickles of 0.2.0 look for it)
from cogtwr.study.ranking import rankings_of
from cogtwr.study.statistics.intervals import UNKNOWN
from cogtwr.study.summary.causes import outage_notes
from cogtwr.study.summary.cut_set import cut_set_caveats
from cogtwr.study.summary.summarise import Summary, summary_of
from cogtwr.study.tables import Tables

_ROWS_SHOWN = 20


@dataclass(frozen=True, repr=False)
class Result(Tables):
    """What a study found, as `simulate` and `read_result` return it.

    Start with `table`. Every table is a pandas `DataFrame` whose first columns are the swept
    fields. Rates are in bit/s/Hz, and probabilities and shares run from 0 to 1. Columns that end in
    `_low` and `_high` are 95% confidence limits. docs/reference/results.md describes every column.

    Attributes
    ----------
    study : Study
        What was run. On measured channels, its `trials` and `antennas` are theirs.
    channels : str or None
        The fingerprint of the measured channels, or None if the channels were simulated.
    versions : dict of str to str
        The versions of cogtwr, Python and the numerical libraries that were used.
    resampling : Resampling or None
        Set if the measured realisations were drawn from a pool of vectors, and so may repeat.
    own : tuple of str
        The strategies that are a user's precoders.
    progress : tuple
        Internal: each point's running totals, from which the tables are built.
    probes : dict
        Internal: what a run's folder has noted of your precoders, to tell when they change.

    Examples
    --------
    >>> import cogtwr
    >>> result = cogtwr.simulate(cogtwr.Study(trials=500))
    >>> result.table[["strategy", "trials", "su_rate"]].round(1)
      strategy  trials  su_rate
    0       af     500      2.5
    1   df-xor     500      2.6
    2   df-sup     500      2.5
    """

    def __reduce__(self) -> tuple[Any, ...]:
        """Without the tables and sentences that it has cached."""
        return type(self), tuple(getattr(self, each.name) for each in fields(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Only the pickles of 0.2.0 and 0.3.0 have a state."""
        vars(self).update(vars(Tables(**unpickled(state))))

    def __repr__(self) -> str:
        summary, table = summary_of(self), self._brief.to_string(max_rows=_ROWS_SHOWN, index=False)
        return "\n".join([summary.headline, *summary.caveats, *cut_set_caveats(self.study), table])

    def _repr_html_(self) -> str:
        summary, table = summary_of(self), self._brief.to_html(max_rows=_ROWS_SHOWN, index=False)
        rest = html.escape(" ".join(["", *summary.caveats, *cut_set_caveats(self.study)]))
        return f"<p><strong>{html.escape(summary.headline)}</strong>{rest}</p>{table}"

    @property
    def _brief(self) -> DataFrame:
        """The table without its intervals."""
        values = [metric.column for metric in self.metrics]
        values += ["outage_estimate"] * self.study.rare_outage + [CUT_SET] * self.study.cut_set
        return self.table[[*self.study.sweep, "strategy", "trials", *values, "unsolved"]]

    @cached_property
    def outage_notes(self) -> list[str]:
        """Sentences on why an outage curve has missing points. Empty if none has."""
        return outage_notes(self)


def summarise(result: Result, channels: Channels | None = None) -> Summary:
    """Say which strategy gives D the highest average rate, where, and why.

    A strategy leads at a point if the 95% confidence interval of its paired difference from every
    other strategy lies above zero.

    Parameters
    ----------
    result : Result
        From `simulate` or `read_result`. It may be unfinished.
    channels : Channels, optional
        The measured channels behind the result. With them, the summary also says how often D can
        cancel interference, and warns if normalised channels have met a physical noise level.
        Other channels are ignored.

    Returns
    -------
    Summary
        Its `headline` has one or two sentences. `caveats`, `reasons` and `notes` are lists of
        text, and `lines` has all four in order.

    Raises
    ------
    InputError
        If `result` is not a Result, or it has measured channels and `channels` is not Channels.

    Examples
    --------
    >>> from cogtwr import Scenario, Study, simulate, summarise
    >>> summarise(simulate(Study())).headline
    'DF-XOR gives D the highest rate, by 0.11 bit/s/Hz.'
    >>> summarise(simulate(Study(scenario=Scenario(relay_power_db=-30)))).headline
    'Every trial is an outage.'
    """
    result = as_type("result", result, Result)
    if result.channels is None or is_nothing(channels):
        return summary_of(result)
    return summary_of(result, as_type("channels", channels, Channels))


def winners(result: Result) -> DataFrame:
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
        lead over every other strategy is above 1e-6 bit/s/Hz. For a precoder of your own, that
        is its `tolerance`, up to 1e-3. One measured realisation has no limits, so its lead itself
        is judged.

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
    rankings = rankings_of(result := as_type("result", result, Result))
    axes, names, rows = list(result.study.sweep), result.study.strategies, []
    for point in rankings if len(names) > 1 else ():
        best, second, *_ = *point.parts, *(name for name in names if name not in point.parts)
        lead = point.lead_over(second) if second in point.pairs else UNKNOWN
        judged = len(point.parts) == len(names) and (point.trials > 1 or result.single_realisation)
        where = (getattr(point.scenario, axis) for axis in axes)
        rows.append([*where, best, second, *lead, judged and len(point.top_group) == 1])
    columns = ["winner", "runner_up", "lead", "lead_low", "lead_high", "clear"]
    return DataFrame(rows, columns=axes + columns)
