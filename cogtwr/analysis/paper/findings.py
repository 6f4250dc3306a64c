"""The paper's nine findings, each judged on every one of its sweeps that the finding covers."""

from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise, permutations
from typing import Any, NamedTuple

import pandas as pd

from cogtwr.analysis.paper import verdicts
from cogtwr.analysis.paper.figures import FIGURES, Series
from cogtwr.analysis.paper.verdicts import Check, above, all_of, below
from cogtwr.errors import InputError, check_type, quoted
from cogtwr.precoding.strategies import PAPER_STRATEGIES, label_of
from cogtwr.study.result import Result
from cogtwr.study.scenario import FIELDS
from cogtwr.study.statistics.intervals import Interval

# The paper gives no numbers for these two words.
CLOSE = 0.10  # of the best rate
NEAR_ZERO = 0.01

AF, XOR, SUP = PAPER_STRATEGIES


class _Curves:
    """A series' estimates, and the paired differences between its strategies."""

    def __init__(self, series: Series, result: Result) -> None:
        if not isinstance(series, Series):
            raise InputError(f"The keys of results must be of PAPER_SERIES, not {quoted(series)}.")
        if series.axis not in check_type("Each of results", result, Result).study.sweep:
            raise InputError(f"The result for {series} must sweep {series.axis}.")
        self.series, self.values = series, result.study.sweep[series.axis]
        self._rows = {
            (row[series.axis], row["strategy"], row.get("versus")): row
            for table in (result.table, result.differences)
            for row in table.to_dict("records")
        }

    def get(self, metric: str, at: float, strategy: str, minus: str | None = None) -> Interval:
        if (row := self._rows.get((at, strategy, minus))) is None:
            lacking = " and ".join(filter(None, (strategy, minus)))
            raise InputError(f"results needs trials of {lacking} at {self.where(at)}.")
        if metric == "outage" and "outage_estimate" in row:
            metric = "outage_estimate"
        paired = Interval(row[metric], row[f"{metric}_low"], row[f"{metric}_high"])
        if metric != "outage" or minus is None:
            return paired
        # Counting on the same draws is the sharper test unless outages are rare. The choice goes
        # by width, never by which of the two would give a verdict.
        apart = self.get(metric, at, strategy).minus(self.get(metric, at, minus))
        return min(paired, apart, key=lambda interval: interval.high - interval.low)

    def spread(self, at: float) -> Interval:
        """The gap between the best and the worst rate, as a share of the best."""
        best = max(self.get("su_rate", at, name).value for name in PAPER_STRATEGIES)
        gap = max(self.get("su_rate", at, *pair) for pair in permutations(PAPER_STRATEGIES, 2))
        return Interval(*(end / best if best else float("nan") for end in gap))

    def where(self, at: float) -> str:
        return f"{self.series.label}, {FIELDS[self.series.axis].describe(at)}"


class Judged(NamedTuple):
    """`metric` is the one whose panels show the claim."""

    checks: list[Check]
    evidence: str
    metric: str
    curves: list[_Curves]

    @property
    def figures(self) -> list[int]:
        series = [c.series for c in self.curves]
        return [figure.number for figure in FIGURES if figure.shows(self.metric, series)]


def _some(cases: list[Any]) -> list[Any]:
    if not cases:
        raise InputError("results leaves a finding with no case. Simulate all of PAPER_SERIES.")
    return cases


def _everywhere(curves: list[_Curves], state: Callable[[_Curves, float], str]) -> list[Check]:
    return [Check(c.series.label, state(c, x), c.series.axis, x) for c in curves for x in c.values]


def _shown(interval: Interval, style: str = ".3g") -> str:
    return f"{interval.value:{style}} [{interval.low:{style}}, {interval.high:{style}}]"


def _ranked(
    curves: list[_Curves], metric: str, pairs: Callable[[Series], list[tuple[str, str]]]
) -> Judged:
    """In each pair, the first strategy has more of `metric` than the second."""

    def state(c: _Curves, x: float) -> str:
        return all_of(above(c.get(metric, x, *pair)) for pair in pairs(c.series))

    gap, where, (first, second) = min(
        (c.get(metric, x, *pair), c.where(x), pair)
        for c in curves
        for x in c.values
        for pair in pairs(c.series)
    )
    names = f"{label_of(first)} minus {label_of(second)}"
    evidence = f"Least in its favour: {names} is {_shown(gap)} at {where}."
    return Judged(_everywhere(curves, state), evidence, metric, curves)


def _close(curves: list[_Curves]) -> Judged:
    widest, where = max((c.spread(x), c.where(x)) for c in curves for x in c.values)
    checks = _everywhere(curves, lambda c, x: below(c.spread(x), CLOSE))
    evidence = f"The widest spread is {_shown(widest, '.1%')} of the best rate, at {where}."
    return Judged(checks, evidence, "su_rate", curves)


def _no_outage(c: _Curves, x: float) -> str:
    return all_of(below(c.get("outage", x, name), NEAR_ZERO) for name in PAPER_STRATEGIES)


def _rarely_out(curves: list[_Curves]) -> Judged:
    worst, where, name = max(
        (c.get("outage", x, name), c.where(x), name)
        for c in curves
        for x in c.values
        for name in PAPER_STRATEGIES
    )
    evidence = f"The highest outage is {_shown(worst, '.2g')}, for {label_of(name)} at {where}."
    return Judged(_everywhere(curves, _no_outage), evidence, "outage", curves)


def _midpoint(curves: list[_Curves]) -> Judged:
    checks, gaps = [], []
    for c in curves:
        for name in PAPER_STRATEGIES:
            middle = c.get("su_rate", 0.5, name)
            leads = {x: middle.minus(c.get("su_rate", x, name)) for x in c.values if x != 0.5}
            checks.append(
                Check(f"{label_of(name)} at {c.series.label}", all_of(map(above, leads.values())))
            )
            gaps += [(lead, c.where(x), name) for x, lead in leads.items()]
    gap, where, name = min(_some(gaps))
    evidence = f"The midpoint's least lead is {_shown(gap)}, for {label_of(name)} over {where}."
    return Judged(checks, evidence, "su_rate", curves)


def _converging(curves: list[_Curves]) -> Judged:
    checks, evidence = [], []
    for c in curves:
        few, many = c.values[0], c.values[-1]
        narrowing = above(c.spread(few).minus(c.spread(many)))
        checks.append(Check(c.series.label, all_of([narrowing, _no_outage(c, many)])))
        worst = max(c.get("outage", many, name).high for name in PAPER_STRATEGIES)
        evidence.append(
            f"At K = {c.series.rate_factor:g} the spread goes from {c.spread(few).value:.1%} at "
            f"M = {few} to {c.spread(many).value:.1%} at M = {many}, with outage under {worst:.2g}."
        )
    return Judged(checks, " ".join(evidence), "su_rate", curves)


def _outage_order(series: Series) -> list[tuple[str, str]]:
    return [(AF, XOR), (AF, SUP), (SUP, XOR) if series.rate_split == 0.5 else (XOR, SUP)]


def _share_order(series: Series) -> list[tuple[str, str]]:
    return list(pairwise((XOR, SUP, AF) if series.rate_split == 0.5 else (SUP, XOR, AF)))


def _claims(results: Mapping[Series, Result]) -> Iterator[tuple[str, Judged]]:
    curves = [_Curves(series, result) for series, result in results.items()]

    def with_(**wanted: Any) -> list[_Curves]:
        return _some([c for c in curves if wanted.items() <= c.series._asdict().items()])

    yield (
        f"At α = 0.5 and K = 1 the three strategies are close: within {CLOSE:.0%} in rate.",
        _close(with_(rate_split=0.5, rate_factor=1)),
    )
    yield (
        "At α = 0.5 and K = 3 the rates rank DF-XOR, DF-SUP, AF.",
        _ranked(with_(rate_split=0.5, rate_factor=3), "su_rate", lambda _: [(XOR, SUP), (SUP, AF)]),
    )
    yield (
        "At α = 0.1 DF-SUP has the highest rate.",
        _ranked(with_(rate_split=0.1), "su_rate", lambda _: [(SUP, XOR), (SUP, AF)]),
    )
    yield (
        "At α = 0.1 and K = 1 AF has a higher rate than DF-XOR.",
        _ranked(with_(rate_split=0.1, rate_factor=1), "su_rate", lambda _: [(AF, XOR)]),
    )
    yield (
        f"At K = 1 and M = 4 outage is near zero: under {NEAR_ZERO:.0%}.",
        _rarely_out(_some([c for c in with_(rate_factor=1) if c.series.axis != "antennas"])),
    )
    yield (
        "At K = 3 AF has the most outage, and DF-XOR has less than DF-SUP at α = 0.5 but more "
        "at α = 0.1.",
        _ranked(with_(rate_factor=3), "outage", _outage_order),
    )
    yield (
        "At K = 3 D's power share ranks DF-XOR, DF-SUP, AF at α = 0.5, and DF-SUP, DF-XOR, AF "
        "at α = 0.1.",
        _ranked(with_(rate_factor=3, axis="relay_power_db"), "su_power_share", _share_order),
    )
    yield "The midpoint is the best place for C.", _midpoint(with_(axis="relay_position"))
    yield (
        "At α = 0.5 more antennas bring the strategies together, and outage vanishes.",
        _converging([c for c in with_(rate_split=0.5) if c.series.axis == "antennas"]),
    )


def judge_findings(results: Mapping[Series, Result]) -> pd.DataFrame:
    """Test the paper's nine findings against simulations of its figures.

    Each finding is tested with 95% confidence intervals, at every simulated point that it covers.
    docs/guides/paper.md lists the findings and the rules.

    Parameters
    ----------
    results : mapping
        From each series of `PAPER_SERIES` to the `Result` of `series.study(trials, seed)`. With
        fewer series, the findings are judged on fewer cases.

    Returns
    -------
    DataFrame
        A row per `finding`, with its `claim`, the `evidence` and the `figures` that show it.
        `verdict` is "holds", "holds in part", "fails" or "too close to call". `holds_at`,
        `fails_at` and `too_close_at` name the cases.

    Raises
    ------
    InputError
        If `results` is not such a mapping, or lacks the series, strategies or points that a
        finding needs.

    Examples
    --------
    A real verdict takes thousands of trials.

    >>> import cogtwr
    >>> results = {
    ...     series: cogtwr.simulate(series.study(trials=20, seed=1, rare_outage=False))
    ...     for series in cogtwr.PAPER_SERIES
    ... }
    >>> cogtwr.judge_findings(results)["claim"][7]
    'The midpoint is the best place for C.'
    """
    if not hasattr(results, "items"):
        raise InputError(f"results must map PAPER_SERIES to their results, not {quoted(results)}.")
    return findings_table(judged_findings(results))


def findings_table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame([row | {"figures": ", ".join(map(str, row["figures"]))} for row in rows])


def judged_findings(results: Mapping[Series, Result]) -> list[dict[str, Any]]:
    """The rows of `judge_findings`, with `figures` as a list of numbers."""
    rows = []
    for number, (claim, judged) in enumerate(_claims(results), start=1):
        checks, evidence = judged.checks, judged.evidence
        held = sum(check.state == verdicts.HOLDS for check in checks)
        undecided = sum(check.state == verdicts.TOO_CLOSE for check in checks)
        rest = f", with {undecided} too close to call" if undecided else ""
        checks.sort(key=lambda check: check.setting)
        rows.append(
            {
                "finding": number,
                "claim": claim,
                "verdict": verdicts.verdict(checks),
                "evidence": f"It holds in {held} of {len(checks)} cases{rest}. {evidence}",
                "holds_at": verdicts.places(checks, verdicts.HOLDS),
                "fails_at": verdicts.places(checks, verdicts.FAILS),
                "too_close_at": verdicts.places(checks, verdicts.TOO_CLOSE),
                "figures": judged.figures,
            }
        )
    return rows
