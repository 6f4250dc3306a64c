"""A result in words: who leads where and why, or why nobody is served."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from cogtwr.model.channels import Channels
from cogtwr.study.ranking import rankings_of
from cogtwr.study.study import Study
from cogtwr.study.summary.causes import obstacles
from cogtwr.study.summary.caveats import limits, outage_findings, unequal_freedoms
from cogtwr.study.summary.mechanisms import demand
from cogtwr.study.summary.notes import levels, notes, simulated_levels
from cogtwr.study.summary.phrases import Claim
from cogtwr.study.summary.reason import misses_rates, reasons
from cogtwr.study.summary.timing import optimal_phase_gain, timing
from cogtwr.study.summary.verdict import verdict
from cogtwr.study.tables import Tables

ROBUST_OFFER = (
    "This design is non-robust: C takes its channel estimate for the truth, so the CSI error can "
    "cost A or B their rate. The robust design allows for the error."
)


class _WithClaims:
    """Keeps the claims out of `vars` and `asdict`, which programs write as JSON."""

    __slots__ = ("claims",)
    claims: Sequence[Claim]

    def __setstate__(self, state: tuple[dict[str, Any], dict[str, Any]]) -> None:
        for name, value in (state[0] | state[1]).items():
            object.__setattr__(self, name, value)


@dataclass(frozen=True)
class Summary(_WithClaims):
    """A result in plain text. docs/reference/results.md lists every sentence.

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
    verdict : str
        The headline's first sentence alone.
    all_caveats : sequence of str
        The caveat in the headline, if there is one, and then `caveats`.
    """

    headline: str
    reasons: Sequence[str] = ()
    notes: Sequence[str] = ()
    served: bool = False
    offers_robust: bool = False
    caveats: Sequence[str] = ()
    verdict: str = field(default="", repr=False)
    all_caveats: Sequence[str] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "claims", ())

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
        remarks += (
            levels(study, at_hand, bool(live)) if result.channels else simulated_levels(study)
        )
    if live:
        leading += filter(None, [optimal_phase_gain(study, solved)])
        leading += timing(study.strategies, (point.scenario for point in solved))
        leading += outage_findings(study, solved)
        paragraphs = reasons(result, live, at_hand)
        remarks += notes(study, solved)
    elif solved:
        point = min(solved, key=lambda x: sum(x.scenario.rates))  # where a remedy is nearest
        paragraphs = [
            [demand(point.scenario, study.strategies), *obstacles(result, point, at_hand)]
        ]
    sentences = [claim.words(study) for claim in leading]
    summary = Summary(
        " ".join(sentences[:2]),
        [_text(study, paragraph) for paragraph in paragraphs],
        [*(claim.words(study) for claim in remarks), *result.warnings],
        served=bool(live),
        offers_robust=any(map(misses_rates, solved)),
        caveats=sentences[2:],
        verdict=sentences[0],
        all_caveats=sentences[1:],
    )
    object.__setattr__(summary, "claims", [*leading, *chain(*paragraphs), *remarks])
    return summary


def setting_caveats(study: Study) -> list[str]:
    """The caveats that follow from the settings alone, whatever the result."""
    claims = [unequal_freedoms(study), *timing(study.strategies, study.points)]
    return [claim.words(study) for claim in claims if claim is not None]


def _text(study: Study, claims: Sequence[Claim]) -> str:
    return " ".join(claim.words(study) for claim in claims)
