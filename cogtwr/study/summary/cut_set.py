"""How near the leading strategy comes to the cut-set bound."""

from collections.abc import Iterable
from typing import NamedTuple

from cogtwr.model.relaying import Relaying
from cogtwr.precoding.strategies import declared, label_of
from cogtwr.study.ranking import SOLVER_NOISE, Ranking
from cogtwr.study.scenario import Scenario
from cogtwr.study.statistics.tally import FEW_SERVED
from cogtwr.study.study import Study
from cogtwr.study.summary.phrases import at_point, labels
from cogtwr.study.tables import Tables
from cogtwr.wording import percent

NEAR = 0.95  # of the bound. Further under it, the best possible rate is not known.


class Reached(NamedTuple):
    share: float
    name: str
    point: Scenario


class ShareOfBound(NamedTuple):
    """The least and the most that a point's leader reaches, among the strategies that it bounds.

    `left_out` are the others, which keep a split of their own at some point.
    """

    least: Reached
    most: Reached
    leaders: tuple[str, ...]
    left_out: tuple[str, ...]

    def words(self, study: Study) -> str:
        who = "The leader" if self.leaders[1:] else label_of(self.leaders[0])
        if self.left_out and self.leaders[1:]:
            who += f" other than {labels(self.left_out)}"
        least, most = percent(self.least.share), percent(self.most.share)
        text = f"{who} reaches {least} of the cut-set bound"
        if least != most:
            text += f"{at_point(study, self.least.point)}, and {most}"
            text += at_point(study, self.most.point)
        return text + "; the bound may not be attainable" * (self.least.share < NEAR) + "."


def is_bounded(name: str, point: Scenario) -> bool:
    """With fixed phases the bound holds at their split only, which AF does not follow."""
    return all(part.follows_phases(point.system) for part in declared(name).parts)


def share_reached(rate: float, bound: float) -> float:
    """All of it, if only the solvers' precision lies between them."""
    return 1.0 if rate > bound * (1 - SOLVER_NOISE) else float(rate / bound)


def share_of_bound(result: Tables) -> ShareOfBound | None:
    """Points count only where enough trials have a bound above 0, and all of them were solved."""
    study, found, left_out = result.study, [], set()
    for point, progress in zip(study.points, result.progress, strict=True):
        if not (tally := progress.tally):
            continue
        if tally.cut_set.served >= (1 if result.single_realisation else FEW_SERVED):
            parts = Ranking.of(study, point, tally).parts
            left_out |= {name for name in parts if not is_bounded(name, point)}
            name = next((name for name in parts if is_bounded(name, point)), None)
            if name and parts[name].rate.size == tally.trials:
                share = share_reached(parts[name].rate.mean, tally.cut_set.rate.mean)
                found.append(Reached(share, name, point))
    if not found:
        return None
    found.sort(key=lambda reached: reached.share)
    leaders = tuple(dict.fromkeys(reached.name for reached in found))
    return ShareOfBound(found[0], found[-1], leaders, tuple(sorted(left_out)))


def dirty_paper_note(names: Iterable[str]) -> str:
    """What the label stands for, without a full stop, if one of these strategies is it."""
    coded = [x for x in names if any(y.relaying is Relaying.DPC for y in declared(x).parts)]
    return f"{labels(coded)} is dirty-paper coding, which is beyond the paper" if coded else ""


def cut_set_caveats(study: Study) -> list[str]:
    """What the bound leaves out here. These sentences go wherever its values are shown."""
    sentences, points = [], study.points if study.cut_set else []
    if free := [x for x in study.strategies if not all(is_bounded(x, point) for point in points)]:
        sentences.append(f"The cut-set bound holds at the set split, so not for {labels(free)}.")
    if any(point.csi_error for point in points):
        sentences.append("The cut-set bound assumes perfect CSI.")
    return sentences
