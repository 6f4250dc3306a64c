"""Whether A and B gain from the relay, against their outage on the direct link."""

from collections import defaultdict
from typing import NamedTuple

from cogtwr.precoding.strategies import label_of
from cogtwr.study.outage.direct import direct_outage
from cogtwr.study.ranking import rankings_of
from cogtwr.study.study import Study
from cogtwr.study.summary.phrases import Points, at_places
from cogtwr.study.tables import Tables
from cogtwr.wording import listed


class RelayGain(NamedTuple):
    """Where the outage's confidence interval lies below the direct link's, and where above it.

    The direct link has its best time share, since a relay should not win by a poor one.
    """

    names: tuple[str, ...]
    gain: Points
    loss: Points

    def words(self, study: Study) -> str:
        under = f"Under {listed(map(label_of, self.names))}"
        verbs = {"gain from the relay": self.gain, "would do better alone": self.loss}
        clauses = [verb + at_places(study, points) for verb, points in verbs.items() if points]
        if not clauses:
            return f"{under}, the outage does not clearly differ from that of the direct link."
        return f"{under}, A and B {listed(clauses, ', and ')}."


def relay_gains(result: Tables) -> list[RelayGain]:
    """One for each group of strategies that fare alike. Measured channels have no direct link."""
    if result.channels:
        return []
    points = [(point, direct_outage(point.scenario, "best")) for point in rankings_of(result)]
    alike = defaultdict(list)
    for name in result.study.strategies:
        cells = [
            (point.scenario, point.parts[name].outage_estimate, alone)
            for point, alone in points
            if name in point.parts and any(point.scenario.rates)
        ]
        gain = tuple(point for point, outage, alone in cells if outage.high < alone)
        loss = tuple(point for point, outage, alone in cells if outage.low > alone)
        if cells:
            alike[gain, loss].append(name)
    return [RelayGain(tuple(names), *places) for places, names in alike.items()]
