"""The outage probability in independent Rayleigh fading, and its floor, without simulation."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

from cogtwr.errors import InputError, check_type
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.declaration import AnyStrategy, FieldSupport, Strategy
from cogtwr.precoding.strategies import find_strategy
from cogtwr.progress import pause
from cogtwr.study.outage import integrals
from cogtwr.study.outage.integrals import Snr, either
from cogtwr.study.outage.link_budget import OUTAGE_MODEL, LinkBudget
from cogtwr.study.outage.split_integral import outage_at_optimal_split
from cogtwr.study.scenario import Scenario

_SAMPLE = "Simulate it, in a Study with rare_outage=True."
_RAYLEIGH = "independent Rayleigh fading"
OUTAGE_FLOOR = OUTAGE_MODEL.refusing(rician_factor=_RAYLEIGH, antenna_correlation=_RAYLEIGH)
EXACT_OUTAGE = OUTAGE_FLOOR.refusing(reciprocal="independent uplinks and downlinks")


def exact_outage(scenario: Scenario, strategy: str) -> float:
    """The outage probability of A and B, by numerical integration.

    Under DF, let S(s) be the probability that C cannot decode both messages at the phase split s,
    and G(s) that no beams can then serve A and B. The outage probability is S + G − S·G at a fixed
    split, and S(1) − ∫ G dS over 0 < s < 1 at the optimal one. AF always keeps equal phases.

    Parameters
    ----------
    scenario : Scenario
        With independent Rayleigh fading and perfect CSI: `rician_factor`, `csi_error` and, from
        two antennas, `antenna_correlation` are 0, and `reciprocal` is false. The other fields may
        take any value, such as 1 to 256 `antennas` and a `phase_split` from 0.001 to 0.999.
    strategy : str
        "df-xor", "df-sup", "df-joint", "mrt", "tdma" or "dpc", or "af" if one of the rates is 0.

    Returns
    -------
    float
        From 0 to 1, with a relative error under 1e-4. Values under 1e-290 may come out as 0.

    Raises
    ------
    InputError
        If there is no formula for this strategy or scenario. The message names the cause.

    See Also
    --------
    outage_floor : The limit at unlimited relay power.

    Examples
    --------
    >>> from cogtwr import Scenario, exact_outage
    >>> f"{exact_outage(Scenario(antennas=8), 'df-sup'):.3e}"
    '5.447e-09'
    >>> f"{exact_outage(Scenario(phase_design='optimal'), 'df-xor'):.2e}"
    '4.66e-05'
    """
    found = _checked_strategy(scenario, strategy, why_not_exact)
    pause()
    relaying, system = found.relaying, scenario.system
    budget = LinkBudget.of(scenario, relaying)
    if found.fixed_split(system) is None and any(scenario.rates):
        return min(outage_at_optimal_split(scenario.antennas, relaying, budget, system), 1.0)
    return min(float(_at_fixed_split(scenario.antennas, relaying, budget)), 1.0)


def outage_floor(scenario: Scenario, strategy: str) -> float:
    """The outage probability at unlimited relay power: that of the first hop alone.

    Under DF it is S(s), the probability that the rates lie outside the MAC region at the phase
    split s. With optimal phases it is S(1), since phase 1 may then take nearly the whole frame.
    Under AF it is the probability that C hears a message at a lower SNR than its receiver needs.

    Parameters
    ----------
    scenario : Scenario
        As for `exact_outage`, but `reciprocal` may be true. `relay_power_db` has no effect.
    strategy : str
        "af", "df-xor", "df-sup", "df-joint", "mrt", "tdma" or "dpc". AF may be two-way.

    Returns
    -------
    float
        From 0 to 1, with a relative error under 1e-4. Values under 1e-290 may come out as 0.

    Raises
    ------
    InputError
        If there is no formula for this strategy or scenario. The message names the cause.

    Examples
    --------
    >>> from cogtwr import Scenario, outage_floor
    >>> f"{outage_floor(Scenario(), 'df-xor'):.3e}"
    '5.076e-04'
    >>> f"{outage_floor(Scenario(phase_design='optimal'), 'df-xor'):.3e}"
    '2.571e-06'
    """
    found = _checked_strategy(scenario, strategy, partial(_why_no_formula, OUTAGE_FLOOR))
    relaying, system = found.relaying, scenario.system
    budget = LinkBudget.of(scenario, relaying)
    if found.fixed_split(system) is None:
        budget = budget.with_phases(system, relaying, 1.0, 0.0)
    return min(float(_first_hop(scenario.antennas, relaying, budget)), 1.0)


def why_not_exact(scenario: Scenario, strategy: AnyStrategy) -> str:
    """A sentence, which is empty if `exact_outage` has a formula."""
    if reason := _why_no_formula(EXACT_OUTAGE, scenario, strategy):
        return reason
    two_way_af = strategy.parts[0].relaying is Relaying.AF and all(scenario.rates)
    return "AF has an exact outage only when rate_a or rate_b is 0." if two_way_af else ""


def _why_no_formula(support: FieldSupport, scenario: Scenario, strategy: AnyStrategy) -> str:
    if not (isinstance(strategy, Strategy) and strategy.outage_model):
        return f"There is no formula for the outage of {strategy.label}."
    if scenario.antennas == 1:  # nothing to correlate with
        scenario = replace(scenario, antenna_correlation=0)
    objection = support.objection(scenario)
    return f"The formula {objection}." if objection else ""


def _checked_strategy(
    scenario: Scenario, name: str, why_not: Callable[[Scenario, AnyStrategy], str]
) -> Strategy:
    check_type("scenario", scenario, Scenario)
    strategy = find_strategy(name)
    if reason := why_not(scenario, strategy):
        sampled = strategy.outage_model and not OUTAGE_MODEL.unsupported(scenario)
        raise InputError(f"{reason} {_SAMPLE if sampled else 'Count it in a Study.'}")
    assert isinstance(strategy, Strategy)
    return strategy


@lru_cache(4096)
def _at_fixed_split(antennas: int, relaying: Relaying, budget: LinkBudget) -> float:
    up, down = Snr.pair(antennas, budget.up), Snr.pair(antennas, budget.down)
    if relaying is Relaying.AF:
        receiver = 0 if budget.targets[0] else 1
        need = budget.targets[receiver]
        return need and integrals.forwarding_fails(
            up[1 - receiver], up[receiver], down[receiver], need
        )
    second_hop = integrals.downlinks_fail(relaying, *down, *budget.targets)
    return either(_first_hop(antennas, relaying, budget), second_hop)


def _first_hop(antennas: int, relaying: Relaying, budget: LinkBudget) -> float:
    a, b = Snr.pair(antennas, budget.up)
    if relaying is Relaying.AF:
        return either(a.below(budget.targets[1]), b.below(budget.targets[0]))
    return integrals.undecodable(a, b, *budget.decoding)
