"""The outage in independent Rayleigh fading, and its floor, without simulation."""

from dataclasses import replace
from functools import lru_cache

from cogtwr.errors import InputError, quoted
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.declaration import Strategy
from cogtwr.precoding.strategies import find_strategy
from cogtwr.study.field_support import FieldSupport
from cogtwr.study.outage import integrals
from cogtwr.study.outage.integrals import Snr, either
from cogtwr.study.outage.link_budget import OUTAGE_MODEL, LinkBudget, Pair
from cogtwr.study.scenario import Scenario

_SAMPLE = "Simulate it, in a Study with rare_outage=True."
_RAYLEIGH = "independent Rayleigh fading"
OUTAGE_FLOOR = OUTAGE_MODEL.declining(rician_factor=_RAYLEIGH, antenna_correlation=_RAYLEIGH)
EXACT_OUTAGE = OUTAGE_FLOOR.declining(reciprocal="independent uplinks and downlinks")


def exact_outage(scenario: Scenario, strategy: str) -> float:
    """The outage probability, to 1e-4 of itself. Values under 1e-290 may come out as 0.

    There are formulas for "df-xor", "df-sup", "df-joint" and "mrt", and for "af" when one of the
    two rates is 0. They need independent Rayleigh fading and perfect CSI.

    >>> f"{exact_outage(Scenario(antennas=8), 'df-sup'):.3e}"
    '5.447e-09'
    """
    relaying = _checked_relaying(scenario, strategy, EXACT_OUTAGE)
    if relaying is Relaying.AF and all(scenario.rates):
        raise InputError(f"AF has an exact outage only when rate_a or rate_b is 0. {_SAMPLE}")
    return min(_outage(scenario.antennas, relaying, LinkBudget.of(scenario, relaying)), 1.0)


def outage_floor(scenario: Scenario, strategy: str) -> float:
    """The outage at unlimited relay power, which is the chance that the first hop fails.

    Under DF, C cannot decode A and B. Under AF, it hears a message at a lower SNR than its
    receiver needs. Unlike `exact_outage`, this covers two-way AF and reciprocal channels.

    >>> f"{outage_floor(Scenario(), 'df-xor'):.3e}"
    '5.076e-04'
    """
    relaying = _checked_relaying(scenario, strategy, OUTAGE_FLOOR)
    return min(_first_hop(scenario.antennas, relaying, LinkBudget.of(scenario, relaying)), 1.0)


def _checked_relaying(scenario: Scenario, name: str, support: FieldSupport) -> Relaying:
    if not isinstance(scenario, Scenario):
        raise InputError(f"scenario must be a cogtwr.Scenario, not {quoted(scenario)}.")
    strategy = find_strategy(name)
    sampled = strategy.outage_model and not OUTAGE_MODEL.unsupported(scenario)
    instead = _SAMPLE if sampled else "Count it in a Study."
    if not (isinstance(strategy, Strategy) and strategy.outage_model):
        raise InputError(f"There is no formula for the outage of {strategy.label}. {instead}")
    if scenario.antennas == 1:  # nothing to correlate with
        scenario = replace(scenario, antenna_correlation=0)
    if objection := support.objection(scenario):
        raise InputError(f"The formula {objection}. {instead}")
    return strategy.relaying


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
