"""Why an outage curve stops short of the true value, in words."""

from collections.abc import Iterable

from cogtwr.precoding.strategies import declared, label_of
from cogtwr.study.outage.sampling import why_counted
from cogtwr.study.scenario import Scenario
from cogtwr.study.statistics.tally import COUNTED, StrategyTally
from cogtwr.study.statistics.weights import SMALLEST


def outage_notes(
    cells: Iterable[tuple[Scenario, str, StrategyTally]], rare_outage: bool, measured: bool
) -> list[str]:
    """A sentence for each reason that leaves some point with an upper limit alone."""
    stopped: dict[str, dict[str, None]] = {}
    for point, strategy, part in cells:
        possible = any(point.rates) or not declared(strategy).compiled
        if possible and part.rate.size and not part.outages and part.estimator == COUNTED:
            reason = why_unweighted(point, strategy, part, rare_outage, measured)
            stopped.setdefault(reason, {})[label_of(strategy)] = None
    return [
        f"Where no outage was seen for {listed(list(labels))}, only an upper limit is known: "
        f"{reason}."
        for reason, labels in stopped.items()
    ]


def why_unweighted(
    point: Scenario, strategy: str, part: StrategyTally, rare_outage: bool, measured: bool
) -> str:
    """Why a rare outage has no importance-sampling estimate, as the end of a sentence."""
    if reason := why_counted(point, declared(strategy), measured):
        return reason
    if not rare_outage:
        return "turn on rare outage to estimate it by importance sampling"
    if part.weights.too_small:
        return f"the importance-sampling estimate is under {SMALLEST:g}, too small to hold"
    return "importance sampling saw too few outages to be trusted, so try more trials"


def listed(names: list[str]) -> str:
    """Such as "AF, DF-XOR and DF-SUP"."""
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
