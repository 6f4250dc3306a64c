"""The outage in independent Rayleigh fading, and its floor, without simulation."""

from functools import lru_cache

from cogtwr.errors import InputError, quoted
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.strategies import find_strategy, label_of
from cogtwr.study.outage import integrals
from cogtwr.study.outage.integrals import Snr, either
from cogtwr.study.outage.link_budget import RELAYING, LinkBudget, Pair
from cogtwr.study.scenario import Scenario

_INSTEAD = "Simulate it, in a Study with rare_outage=True."


def exact_outage(scenario: Scenario, strategy: str) -> float:
    """The outage probability, to 1e-4 of itself. Values under 1e-290 may come out as 0.

    There are formulas for "df-xor", "df-sup", "df-joint" and "mrt", and for "af" when one of the
    two rates is 0. They need independent Rayleigh fading and perfect channel knowledge.

    >>> f"{exact_outage(Scenario(antennas=8), 'df-sup'):.3e}"
    '5.447e-09'
    """
    _check(scenario, strategy)
    if scenario.reciprocal:
        raise InputError(f"There is no exact outage on reciprocal channels. {_INSTEAD}")
    if strategy == "af" and all(scenario.rates):
        raise InputError(f"AF has an exact outage only when rate_a or rate_b is 0. {_INSTEAD}")
    return min(_outage(scenario.antennas, *_problem(scenario, strategy)), 1.0)


def outage_floor(scenario: Scenario, strategy: str) -> float:
    """The outage at unlimited relay power, which is the chance that the first hop fails.

    Under DF, C cannot decode A and B. Under AF, it hears a message at a lower SNR than its
    receiver needs. Unlike `exact_outage`, this covers two-way AF and reciprocal channels.

    >>> f"{outage_floor(Scenario(), 'df-xor'):.3e}"
    '5.076e-04'
    """
    _check(scenario, strategy)
    return min(_first_hop(scenario.antennas, *_problem(scenario, strategy)), 1.0)


def _check(scenario: Scenario, strategy: str) -> None:
    if not isinstance(scenario, Scenario):
        raise InputError(f"scenario must be a cogtwr.Scenario, not {quoted(scenario)}.")
    if find_strategy(strategy).name not in RELAYING:
        instead = _INSTEAD if strategy == "adaptive" else "Count it in a Study."
        raise InputError(f"There is no formula for the outage of {label_of(strategy)}. {instead}")
    if scenario.csi_error:
        raise InputError(
            "The formulas need perfect channel knowledge, but csi_error is "
            f"{scenario.csi_error:g}. Count the outage in a Study."
        )
    for name, value in (
        ("rician_factor", scenario.rician_factor),
        ("antenna_correlation", scenario.antenna_correlation if scenario.antennas > 1 else 0),
    ):
        if value:
            raise InputError(
                f"The formulas need independent Rayleigh fading, but {name} is {value:g}. "
                + _INSTEAD
            )


def _problem(scenario: Scenario, strategy: str) -> tuple[Relaying, LinkBudget]:
    return RELAYING[strategy], LinkBudget.of(scenario, RELAYING[strategy])


@lru_cache(4096)
def _outage(antennas: int, relaying: Relaying, budget: LinkBudget) -> float:
    up, down = _snrs(antennas, budget.up), _snrs(antennas, budget.down)
    if relaying is Relaying.AF:
        receiver = 0 if budget.targets[0] else 1
        need = budget.targets[receiver]
        return need and integrals.forwarding_fails(
            up[1 - receiver], up[receiver], down[receiver], need
        )
    fails = integrals.one_beam_fails if relaying.single_stream else integrals.two_beams_fail
    return either(_first_hop(antennas, relaying, budget), fails(*down, *budget.targets))


def _first_hop(antennas: int, relaying: Relaying, budget: LinkBudget) -> float:
    a, b = _snrs(antennas, budget.up)
    if relaying is Relaying.AF:
        return either(a.below(budget.targets[1]), b.below(budget.targets[0]))
    return integrals.undecodable(a, b, *budget.decoding)


def _snrs(antennas: int, means: Pair) -> tuple[Snr, Snr]:
    return Snr(antennas, means[0]), Snr(antennas, means[1])
