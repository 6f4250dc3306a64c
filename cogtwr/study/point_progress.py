"""How far one point of a study has come, and whether it may stop."""

import math
from typing import NamedTuple

from cogtwr.study.fading import BLOCK
from cogtwr.study.statistics.tally import StrategyTally, Tally
from cogtwr.study.study import Stop, Study


class Progress(NamedTuple):
    """A point's tallies: of its whole blocks, and of a last block that was cut short."""

    whole: Tally | None = None
    part: Tally | None = None

    @property
    def trials(self) -> int:
        return sum(tally.trials for tally in self if tally)

    @property
    def tally(self) -> Tally | None:
        return self.whole.merged(self.part) if self.whole and self.part else self.whole or self.part

    def extended(self, block: Tally) -> "Progress":
        longer = Progress(self.whole, block)
        return Progress(longer.tally) if block.trials == BLOCK else longer

    def stop_reason(self, study: Study) -> str:
        """The targets that were met, or "trials" at the cap, or "" while there is more to do."""
        stop = study.stop
        if stop.targets and self.whole and all(_meets(x, stop) for x in self.whole.strategies):
            return "+".join(stop.targets)
        return "trials" if self.trials >= study.trials else ""


def _meets(part: StrategyTally, stop: Stop) -> bool:
    rate, outage = part.mean_rate, part.outage_estimate
    return (
        rate.high - rate.low <= (stop.rate_width or math.inf)
        and part.outages >= (stop.outages or 0)
        and (not stop.outage_width or outage.high - outage.low <= stop.outage_width * outage.value)
    )
