"""A result in words: who leads where and why, or why nobody is served."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from cogtwr.analysis.ranking import rankings_of
from cogtwr.analysis.summary.causes import obstacle
from cogtwr.analysis.summary.caveats import limits, outage_findings
from cogtwr.analysis.summary.levels import levels
from cogtwr.analysis.summary.mechanisms import demand
from cogtwr.analysis.summary.notes import notes
from cogtwr.analysis.summary.phrases import Claim
from cogtwr.analysis.summary.reason import misses_rates, reasons
from cogtwr.analysis.summary.timing import timing
from cogtwr.analysis.summary.verdict import verdict
from cogtwr.errors import check_type
from cogtwr.model.channels import Channels
from cogtwr.study.result import Result
from cogtwr.study.running.evaluator import Evaluator
from cogtwr.study.running.run import simulate
from cogtwr.study.scenario import Scenario
from cogtwr.study.study import Study

ROBUST_OFFER = (
    "This design is non-robust: C takes its channel estimate for the truth, so the CSI error can "
    "cost A or B their rate. The robust design allows for the error."
)
_SAMPLE = 2000


@dataclass(frozen=True)
class Summary:
    """A result in plain text. docs/headlines.md lists every sentence.

    Attributes
    ----------
    headline : str
        Who gives D the highest rate and where, and the first caveat if there is one.
    reasons : sequence of str
        A paragraph for each of at most two points, with the figures behind the headline.
    notes : sequence of str
        Warnings on the inputs and on users' precoders, and effects that look like faults.
    served : bool
        Whether A and B were served in any trial.
    offers_robust : bool
        Whether a non-robust design missed a rate through the CSI error.
    caveats : sequence of str
        The further sentences that belong beside the headline wherever it is quoted.
    claims : sequence
        The facts from which the sentences were made. Their types may change between releases.
    """

    headline: str
    reasons: Sequence[str] = ()
    notes: Sequence[str] = ()
    served: bool = False
    offers_robust: bool = False
    caveats: Sequence[str] = ()
    claims: Sequence[Claim] = field(default=(), compare=False, repr=False)

    @property
    def lines(self) -> list[str]:
        """All of the text, in the order for reading."""
        offer = [f'{ROBUST_OFFER} Set csi_design = "robust".'] if self.offers_robust else []
        return [self.headline, *self.caveats, *self.reasons, *self.notes, *offer]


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
        If `result` is not a Result, or `channels` is neither Channels nor None.

    Examples
    --------
    >>> from cogtwr import Scenario, Study, simulate, summarise
    >>> summarise(simulate(Study())).headline
    'DF-XOR gives D the highest rate, by 0.11 bit/s/Hz.'
    >>> summarise(simulate(Study(scenario=Scenario(relay_power_db=-30)))).headline
    'Every trial is an outage.'
    """
    check_type("result", result, Result)
    if channels is not None:
        check_type("channels", channels, Channels)
    at_hand = channels if channels and channels.fingerprint == result.channels else None
    study, rankings = result.study, rankings_of(result)
    solved = [point for point in rankings if point.parts]
    live = [point for point in solved if point.least_outage < 1]
    leading, paragraphs, remarks = [verdict(result, rankings)], [], list[Claim]()
    if solved:
        leading += limits(result, rankings, bool(live))
        remarks += levels(study, at_hand, bool(live)) if result.channels else ()
    if live:
        leading += [*timing(study, solved), *outage_findings(study, solved)]
        paragraphs = reasons(result, live, at_hand)
        remarks += notes(study, solved)
    elif solved:
        cause = obstacle(solved)
        paragraphs = [[demand(cause.point, study.strategies), cause]]
    return Summary(
        _text(study, leading[:2]),
        [_text(study, paragraph) for paragraph in paragraphs],
        [*(claim.words(study) for claim in remarks), *result.warnings],
        served=bool(live),
        offers_robust=any(map(misses_rates, solved)),
        caveats=[claim.words(study) for claim in leading[2:]],
        claims=[*leading, *chain(*paragraphs), *remarks],
    )


def level_warning(
    scenario: Scenario, channels: Channels, evaluator: Evaluator | None = None
) -> str | None:
    """Try an even sample of measured channels, and say if their levels do not fit the scenario."""
    rows = np.unique(np.linspace(0, len(channels) - 1, _SAMPLE).astype(np.intp))
    sample = channels.take(rows)
    sample.resampling = None  # the reader reports the whole pool
    summary = summarise(simulate(Study(scenario=scenario), sample, evaluator=evaluator), sample)
    return " ".join(summary.notes if summary.served else summary.lines) or None


def _text(study: Study, claims: Sequence[Claim]) -> str:
    return " ".join(claim.words(study) for claim in claims)
