"""What to say when C has only an estimate of its channels."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from cogtwr.analysis.ranking import Ranking
from cogtwr.analysis.summary.mechanisms import outage_cause
from cogtwr.analysis.summary.phrases import at_places, listed, span, tenths
from cogtwr.model.scoring import Status
from cogtwr.precoding.strategies import declared, label_of
from cogtwr.study.metrics import BACK_OFF
from cogtwr.study.study import Study

ROBUST_OFFER = (
    "This design is non-robust: C takes its channel estimate for the truth, so the CSI error can "
    "cost A or B their rate. The robust design allows for the error."
)


def robust_would_help(solved: Sequence[Ranking]) -> bool:
    """Whether a design that could have been robust missed a rate through the CSI error."""
    return any(
        part.statuses[Status.RATE_MISSED]
        for point in solved
        if point.scenario.csi_error and not point.scenario.is_robust
        for name, part in point.parts.items()
        if declared(name).robust
    )


def back_off(study: Study, solved: Sequence[Ranking]) -> str:
    means = (
        part.means.get(BACK_OFF.column)
        for point in solved
        if any(point.scenario.rates)
        for part in point.parts.values()
    )
    if not (found := [moments.mean for moments in means if moments and moments.size]):
        return ""
    average = " on average" if study.trials > 1 else ""
    return f"C backs off, aiming {span(found, tenths)} dB above the SINR needed{average}."


def missed_target(study: Study, solved: Sequence[Ranking]) -> str:
    """Where the outage's whole interval lies above the target, and the cause at the worst."""
    if study.trials == 1:
        return ""
    missed = {name: tuple(_above_target(solved, name)) for name in study.strategies}
    if not (cells := [(point, name) for name, points in missed.items() for point in points]):
        return ""
    alike = defaultdict(list)
    for name, points in missed.items():
        alike[points].append(label_of(name))
    clauses = [
        (f"under {listed(labels)}" * (len(alike) > 1) + at_places(study, points)).strip()
        for points, labels in alike.items()
        if points
    ]
    worst = max(cells, key=lambda cell: cell[0].outage(cell[1]))
    parts = [
        "C cannot keep the outage target",
        listed(clauses, ", or "),
        f"({outage_cause(*worst)}).",
    ]
    return " ".join(filter(None, parts))


def _above_target(solved: Sequence[Ranking], name: str) -> Iterator[Ranking]:
    for point in solved:
        target = point.scenario.is_robust and point.scenario.outage_target
        part = point.parts.get(name) if declared(name).robust else None
        if target and part and part.outage.low > target:
            yield point
