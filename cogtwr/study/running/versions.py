"""Noticing when the parts of one run are worked out by different code."""

import logging
from collections.abc import Callable, Mapping
from typing import NamedTuple

from cogtwr.precoding.robust.planning import ROBUST_METHOD
from cogtwr.study.estimation import ESTIMATE_METHOD, is_correlated
from cogtwr.study.scenario import Scenario
from cogtwr.study.study import Study
from cogtwr.study.tables import Tables

# Those that can change a tally. Any other library only lays out the tables.
_COMPUTING = ("numpy", "numba", "scipy", "cvxpy", "clarabel")
log = logging.getLogger("cogtwr")


class Method(NamedTuple):
    """A computation whose numbers a release has changed, so that no table may mix two of them.

    A result's `versions` has `number` under `key`, if `applies(study, point, measured)` anywhere.
    """

    key: str
    number: int
    what: str
    applies: Callable[[Study, Scenario, bool], bool]


def _has_correlated_error(study: Study, point: Scenario, measured: bool) -> bool:
    correlated = is_correlated(point.antennas, point.antenna_correlation, measured)
    return correlated and point.csi_error > 0


def _samples_a_shared_fade(study: Study, point: Scenario, measured: bool) -> bool:
    """Where the first method's intervals were too narrow. Elsewhere, its draws are as good."""
    paired = point.reciprocal and not point.has_equal_phases and point.antennas >= 64
    return paired and study.rare_outage and not (measured or point.csi_error or point.rician_factor)


METHODS = (
    Method("csi_estimate", ESTIMATE_METHOD, "channel estimates", _has_correlated_error),
    Method("robust_method", ROBUST_METHOD, "robust designs", lambda _, point, __: point.is_robust),
    Method("sampling_method", 2, "importance sampling", _samples_a_shared_fade),
)


def method_versions(study: Study, measured: bool) -> dict[str, str]:
    return {
        method.key: str(method.number)
        for method in METHODS
        if any(method.applies(study, point, measured) for point in study.points)
    }


def other_methods(result: Tables) -> list[str]:
    """What this release would compute otherwise, among the trials that a result has."""
    study, measured = result.study, result.channels is not None
    begun = [point for point, x in zip(study.points, result.progress, strict=True) if x.trials]
    return [
        method.what
        for method in METHODS
        if result.versions.get(method.key) != str(method.number)
        and any(method.applies(study, point, measured) for point in begun)
    ]


def with_versions(used: dict[str, str], more: Mapping[str, str], who: str) -> dict[str, str]:
    """Both records as one, in which "2.2.0, 2.4.6" means that both were used.

    Warns of each library of `more` that could change a last digit, as "`who` numpy 2.2.0".
    """
    for name, listed in more.items():
        known = used.get(name, listed).split(", ")
        new = [each for each in listed.split(", ") if each not in known]
        if new and name in _COMPUTING:
            log.warning(
                f"{who} {name} {', '.join(new)}, and this program has {known[0]}. The table may "
                "differ in its last digits from one made with a single version."
            )
        if new or name not in used:
            used = used | {name: ", ".join(known + new)}
    return used
