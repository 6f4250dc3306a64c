"""What each declaration promises, checked against counted designs.

A check takes a strategy and a case that the strategy does not refuse.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import binomtest

import cogtwr
from cogtwr import Status
from cogtwr.compiled.loading import Kernel
from cogtwr.precoding.declaration import BestOf
from cogtwr.precoding.design import Designer
from cogtwr.precoding.problem import Problem, parameters_of
from cogtwr.precoding.strategies import BUILT_IN_NAMES, find_strategy
from cogtwr.study.running.evaluator import Reduced
from cogtwr.study.scenario import FIELDS
from tests.conformance.by_hand import delivered, energy, gain
from tests.conformance.cases import named

BUILT_IN = [find_strategy(name) for name in BUILT_IN_NAMES]
OPTIMUM = {x.relaying: x for x in BUILT_IN if not isinstance(x, BestOf) and x.optimal}
CAPABILITIES = {}
# A count that is this unlikely under a prediction refutes it. A run makes some hundreds of them.
UNLIKELY = 1e-5


def capability(check):
    """The check of the attribute of `Strategy` that has its name."""
    CAPABILITIES[check.__name__] = check
    return check


def at_least(rates, others):
    """To the certified gap."""
    assert (rates >= others - 3e-6).all(), f"short by up to {np.max(others - rates):.3g}"


def same_designs(one, two):
    assert_array_equal(one.status, two.status)
    assert_allclose(one.rate_d, two.rate_d, atol=3e-6)


def agrees_with_count(probability, outages, sides="two-sided"):
    found = binomtest(int(outages.sum()), len(outages), min(probability, 1), sides)
    assert found.pvalue > UNLIKELY, f"{probability:.3g} against a counted {outages.mean():.3g}"


def unless_declined(function, *arguments):
    try:
        return function(*arguments)
    except cogtwr.InputError as error:
        assert "needs" in str(error) or "only when" in str(error) or "no formula" in str(error)
        return None


@capability
def compiled(strategy, case):
    problem = Problem(case.channels, case.system).at(strategy.relaying.fixed_split(case.system))
    parameters = parameters_of(case.system, strategy.relaying, problem.targets(strategy.relaying))

    def plan(_=None):
        return strategy.plan(problem, strategy.relaying, parameters).q

    with mock.patch.object(Kernel, "__call__", autospec=True, side_effect=Kernel.__call__) as calls:
        alone = plan()
    assert calls.called, "only a kernel releases the GIL"
    with ThreadPoolExecutor(2) as threads:
        for together in threads.map(plan, range(2)):
            assert_array_equal(together, alone)


@capability
def reduced(strategy, case):
    case = case.but(csi_design="trusting", outage_target=None)
    subspace = Reduced.of(*case.drawn)
    problem = Problem(subspace.true, case.system, subspace.estimate, subspace)
    same_designs(Designer(problem)(strategy), case.design(strategy))


@capability
def keeps_limits(strategy, case):
    design, (channels, estimate) = case.design(strategy), case.drawn
    sent = ~np.isin(design.status, [Status.RELAY_DECODING, Status.RELAY_POWER])
    known = delivered(estimate or channels, case.system, strategy.relaying, design)
    if case.scenario.is_robust and strategy.robust:  # it may count on the error's power
        assert (known.spent <= case.system.power_c * (1 + 1e-8)).all()
    else:
        assert known.served(case.system, case.system.sinr_margin)[sent].all()
    assert case.perfect.but(rate_a=0, rate_b=0).design(strategy).feasible.all()


@capability
def monotone_in_power(strategy, case):
    powers = case.scenario.relay_power_db + np.array([-10, 0, 1, 20])
    served = [case.perfect.but(relay_power_db=x).design(strategy).feasible for x in powers]
    assert (np.diff(np.array(served, dtype=int), axis=0) >= 0).all()


@capability
def optimal(strategy, case):
    assert (case.perfect.design(strategy).gap <= 1e-6).all()


@capability
def convex_program(strategy, case):
    if not case.thorough:
        return
    case = case.perfect
    design = case.design(strategy)
    rows = np.argsort(design.outage, kind="stable")[::400]  # a served realisation comes first
    convex = cogtwr.design(case.channels.take(rows), case.system, named(strategy), "cvxpy")
    assert_array_equal(convex.status, design.status[rows])
    assert_allclose(convex.rate_d, design.rate_d[rows], atol=2e-4)


@capability
def optimal_split(strategy, case):
    best = case.perfect.but(phase_design="optimal").design(strategy)
    for split in (0.15, 0.3, 0.45, 0.6, 0.8):
        fixed = case.perfect.but(phase_design="fixed", phase_split=split).design(strategy)
        at_least(best.rate_d, fixed.rate_d)
        assert best.feasible[fixed.feasible].all()


@capability
def least_power(strategy, case):
    case = case.perfect
    least = cogtwr.least_power(case.channels, case.system, named(strategy))
    assert_array_equal(case.design(strategy).feasible, least <= case.system.power_c)
    finite = np.sort(least[np.isfinite(least) & (least > 0)])
    for edge in finite[len(finite) // 2 :][:1]:
        for power in (edge * 0.999, edge * 1.001):
            design = cogtwr.design(
                case.channels, replace(case.system, power_c=power), strategy.name
            )
            assert_array_equal(design.feasible, least <= power)


@capability
def outage_model(strategy, case):
    case = case.perfect
    outages = case.design(strategy).outage
    timing = {} if strategy.parts[-1].optimal_split else {"phase_design": "fixed"}
    best = [case.but(**timing).design(OPTIMUM[x.relaying]).outage for x in strategy.parts]
    assert_array_equal(outages, np.all(best, axis=0))
    if case.source:
        return
    if (exact := unless_declined(cogtwr.exact_outage, case.scenario, strategy.name)) is not None:
        agrees_with_count(exact, outages)
    if (floor := unless_declined(cogtwr.outage_floor, case.scenario, strategy.name)) is not None:
        ample = case.but(relay_power_db=case.scenario.relay_power_db + 90)
        if not case.system.optimises_split:  # or else the floor is approached only as 1/log P_C
            agrees_with_count(floor, ample.design(strategy).outage)
    if not case.thorough:
        return
    result = cogtwr.simulate(case.study(strategy, rare_outage=True), progress=False)
    sampled = result.progress[0].tally.strategies[0].weights.interval()
    counted = binomtest(int(outages.sum()), len(outages)).proportion_ci(1 - UNLIKELY)
    reach = sampled.high - sampled.low
    assert counted.low - reach <= sampled.value <= counted.high + reach


@capability
def robust(strategy, case):
    if not case.scenario.is_robust:
        return
    assert strategy.reduced, "the robust search starts from beams in the subspace"
    design, trusting = case.design(strategy), case.but(csi_design="trusting").design(strategy)
    if not any(part.optimal for part in strategy.parts):  # a baseline keeps its directions
        ours, theirs = design.secondary, trusting.secondary
        assert_allclose(gain(ours.conj(), theirs), energy(ours) * energy(theirs), rtol=1e-6)
    sent = ~np.isin(design.status, [Status.RELAY_DECODING, Status.RELAY_POWER])
    assert np.isfinite(design.risk[sent]).all()
    if target := case.scenario.outage_target:
        assert (design.risk[design.secondary_power > 0] <= target / 2 * 1.01).all()
    elif not case.scenario.sinr_margin_db:  # which it would treat as part of the thresholds
        gained = design.rate_d - trusting.rate_d
        assert gained.mean() >= -4 * gained.std() / len(gained) ** 0.5
    # C's model of the error is exact in uncorrelated Rayleigh fading, and cautious if it knows of
    # a correlation. It knows of none in measured channels.
    fading = case.drawn_from or case.scenario
    if sent.any() and not (fading.rician_factor or (case.source and fading.antenna_correlation)):
        missed = np.zeros(len(sent), dtype=bool)
        for index, part in enumerate(strategy.parts):
            found = delivered(case.channels, case.system, part.relaying, case.design(part))
            missed |= (design.choice == index) & ~found.served(case.system, case.system.sinr_margin)
        sides = "greater" if fading.antenna_correlation else "two-sided"
        agrees_with_count(design.risk[sent].mean(), missed[sent], sides)


@capability
def commentary(strategy, case):
    design = case.perfect.design(strategy)
    spent = (design.primary_power + design.secondary_power)[design.feasible]
    if strategy.commentary.spends_all_power:
        assert_allclose(spent, case.system.power_c, rtol=1e-6)
    if drawback := strategy.commentary.drawback:
        assert drawback(case.scenario.antennas, np.count_nonzero(case.scenario.rates))


@capability
def tolerance(strategy, case):
    design = case.perfect.design(strategy)
    assert (design.shortfall[design.feasible] <= strategy.tolerance).all()


def the_model(strategy, case):
    """Its figures are what its beams deliver under every field that it obeys."""
    design, system = case.design(strategy), case.system
    assert not design.unsolved.any()
    if isinstance(strategy, BestOf):
        parts = [case.design(part) for part in strategy.parts]
        assert_array_equal(design.rate_d, np.choose(design.choice, [x.rate_d for x in parts]))
        return
    if "phase_design" in strategy.support.ignores or not system.optimises_split:
        obeyed = "phase_split" in strategy.support.obeys
        assert_array_equal(design.phase_split, system.phase_split if obeyed else 0.5)
    found = delivered(case.channels, system, strategy.relaying, design)
    assert_array_equal(design.feasible, found.served(system))
    assert_array_equal(design.status == Status.RELAY_DECODING, ~found.decoded)
    assert_allclose(design.rate_d, np.where(design.feasible, found.rate_d, 0), atol=1e-8)


def a_study(strategy, case):
    """A study's row is the count of the same designs."""
    design = case.design(strategy)
    row = cogtwr.simulate(case.study(strategy), case.source, progress=False).table.iloc[0]
    assert row.outages == design.outage.sum()
    assert row.su_rate == pytest.approx(design.rate_d.mean(), abs=1e-6)


def ignored_settings(strategy, case):
    ignored = frozenset.intersection(*(part.support.ignores for part in strategy.parts))
    for name in ignored & case.scenario.changes.keys():
        same_designs(
            case.design(strategy), case.but(**{name: FIELDS[name].default}).design(strategy)
        )


def refused_settings(strategy, case):
    """For a case that it does refuse. The error names the strategy and the field."""
    name = next(filter(None, (x.support.unsupported(case.scenario) for x in strategy.parts)))
    for attempt in (case.design, lambda x: cogtwr.simulate(case.study(x), case.source)):
        with pytest.raises(cogtwr.InputError, match=f"'{strategy.name}'.*{name}"):
            attempt(strategy)


def orderings(strategy, case):
    """In each realisation, so no ordering can hide in the noise of a mean."""
    rates, ideal = case.design(strategy).rate_d, case.perfect.but(sinr_margin_db=0)
    if isinstance(strategy, BestOf):
        parts = [case.perfect.design(part).rate_d for part in strategy.parts]
        assert_array_equal(case.perfect.design(strategy).rate_d, np.max(parts, axis=0))
        return
    if not strategy.optimal_split:
        ideal = ideal.but(phase_design="fixed")
    # A margin, a CSI error and other beams can only lose, and so can a relaying that does less.
    for relaying in (strategy.relaying, *CONTAINED_IN.get(strategy.relaying, ())):
        at_least(ideal.design(OPTIMUM[relaying]).rate_d, rates)
    if strategy.optimal:
        rates = case.perfect.design(strategy).rate_d
        at_least(case.perfect.but(d_decoding="both").design(strategy).rate_d, rates)
        at_least(rates, case.perfect.but(d_decoding="none").design(strategy).rate_d)
        at_least(case.perfect.but(mac_prelog=1).design(strategy).rate_d, rates)
        more = case.scenario.relay_power_db + 1
        at_least(case.perfect.but(relay_power_db=more).design(strategy).rate_d, rates)


def the_cut_set_bound(strategy, case):
    """On the true channels, at the split that the strategy used."""
    design = case.design(strategy)
    for index, part in enumerate(strategy.parts):
        system = case.system
        if (split := part.fixed_split(system)) is not None:
            system = replace(system, phase_design="fixed", phase_split=split)
        under = design.rate_d <= cogtwr.cut_set_bound(case.channels, system) + 1e-9
        assert under[design.choice == index].all()


CONTAINED_IN = {"df-xor": ["df-joint", "dpc"], "df-joint": ["dpc"], "df-sup": ["dpc"]}
OF_EVERY_STRATEGY = the_model, a_study, ignored_settings, orderings, the_cut_set_bound
