"""A result in words: who leads where and why, or why nobody is served."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

from cogtwr.model.channels import Channels
from cogtwr.study.ranking import rankings_of
from cogtwr.study.study import Study
from cogtwr.study.summary.causes import obstacle
from cogtwr.study.summary.caveats import limits, outage_findings
from cogtwr.study.summary.mechanisms import demand
from cogtwr.study.summary.notes import levels, notes
from cogtwr.study.summary.phrases import Claim
from cogtwr.study.summary.reason import misses_rates, reasons
from cogtwr.study.summary.timing import timing
from cogtwr.study.summary.verdict import verdict
from cogtwr.study.tables import Tables

ROBUST_OFFER = (
    "This design is non-robust: C takes its channel estimate for the truth, so the CSI error can "
    "cost A or B their rate. The robust design allows for the error."
)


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


def summary_of(result: Tables, channels: Channels | None = None) -> Summary:
    """Channels other than those behind the result are ignored."""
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


def _text(study: Study, claims: Sequence[Claim]) -> str:
    return " ".join(claim.words(study) for claim in claims)
