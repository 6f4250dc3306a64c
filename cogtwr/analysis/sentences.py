"""A result in words: who leads where and why, or why nobody is served."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cogtwr.analysis.ranking import Ranking, rankings_of
from cogtwr.analysis.summary.csi import ROBUST_OFFER, robust_would_help
from cogtwr.analysis.summary.headline import headline, limits
from cogtwr.analysis.summary.notes import notes
from cogtwr.analysis.summary.phrases import at_point
from cogtwr.analysis.summary.reason import reasons
from cogtwr.model.channels import Channels
from cogtwr.model.scoring import OUTAGE_CAUSES, Status
from cogtwr.study.result import Result
from cogtwr.study.running.evaluator import Evaluator
from cogtwr.study.running.run import simulate
from cogtwr.study.scenario import Scenario
from cogtwr.study.study import Study

_SAMPLE = 2000
_ADVICE = {
    Status.RELAY_DECODING: "C cannot decode A and B at these rates, which no relay power mends. "
    "Lower the rates, or add antennas.",
    Status.RELAY_POWER: "No beams give A and B their rates within C's power. "
    "Lower the rates, or raise the relay power.",
    Status.RATE_MISSED: "The beams miss a primary rate on the true channel.",
    Status.POWER_EXCEEDED: "The beams spend more than C's power.",
}
_UNITS = " If the channels are in physical units, normalise them or give powers and noise in dBm."


@dataclass(frozen=True)
class Summary:
    """Plain text, described in docs/headlines.md. `served` is whether any trial was served."""

    headline: str
    reasons: Sequence[str] = ()
    notes: Sequence[str] = ()
    served: bool = False
    offers_robust: bool = False

    @property
    def lines(self) -> list[str]:
        offer = [f'{ROBUST_OFFER} Set csi_design = "robust".'] if self.offers_robust else []
        return [self.headline, *self.reasons, *self.notes, *offer]


def summarise(result: Result, channels: Channels | None = None) -> Summary:
    """With the measured `channels` behind a result, it can also say how often D cancels.

    >>> summarise(simulate(Study(scenario=Scenario(relay_power_db=-30)))).headline
    'Every trial is an outage.'
    """
    rankings = rankings_of(result)
    solved = [point for point in rankings if point.parts]
    if not solved:
        return Summary("No trial was solved." if rankings else "No trial has been run.")
    offers_robust = robust_would_help(solved)
    if live := [point for point in solved if point.least_outage < 1]:
        found = list(notes(result.study, solved))
        return Summary(
            headline(result, rankings),
            reasons(result, live, channels),
            found,
            served=True,
            offers_robust=offers_robust,
        )
    unsolved = bool(result.table["unsolved"].any())
    said = " ".join([f"Every {'solved ' * unsolved}trial is an outage.", *limits(result, rankings)])
    return Summary(said, [_why_none(result, solved)], offers_robust=offers_robust)


def _why_none(result: Result, solved: Sequence[Ranking]) -> str:
    """The cause at the point that demands least, where a remedy is nearest."""
    point = min(solved, key=lambda point: sum(point.scenario.rates))
    parts = point.parts.values()
    counts = Counter(
        {cause: sum(part.statuses[cause] for part in parts) for cause in OUTAGE_CAUSES}
    )
    # AF never decodes, so its outages would hide the cause that power cannot mend.
    undecoded = any(2 * part.statuses[Status.RELAY_DECODING] > part.rate.size for part in parts)
    cause = Status.RELAY_DECODING if undecoded else counts.most_common(1)[0][0]
    rate_a, rate_b = point.scenario.rates
    demand = (
        f"{rate_a:.3g} bit/s/Hz each"
        if rate_a == rate_b
        else f"{rate_a:.3g} and {rate_b:.3g} bit/s/Hz"
    )
    moves = any(other.scenario.rates != point.scenario.rates for other in solved)
    where = at_point(result.study, point.scenario) if moves else ""
    return f"A and B demand {demand}{where}. {_ADVICE[cause]}{_UNITS if result.channels else ''}"


def level_warning(
    scenario: Scenario, channels: Channels, evaluator: Evaluator | None = None
) -> str | None:
    """Try an even sample of measured channels, and say why if none can be served."""
    rows = np.unique(np.linspace(0, len(channels) - 1, _SAMPLE).astype(np.intp))
    summary = summarise(
        simulate(Study(scenario=scenario), channels.take(rows), evaluator=evaluator)
    )
    return None if summary.served else " ".join(summary.lines)
