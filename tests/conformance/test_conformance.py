"""Every declared strategy does what it declares, wherever two features meet.

A new strategy is covered as soon as it is declared. A new capability needs a check in checks.py.
"""

from dataclasses import fields, replace
from functools import cache, partial
from itertools import combinations, product

import numpy as np
import pytest

import cogtwr
from cogtwr.model.relaying import Relaying
from cogtwr.precoding import df_power
from cogtwr.precoding.declaration import BestOf, Commentary, Strategy
from cogtwr.precoding.problem import Plan
from cogtwr.precoding.strategies import find_strategy
from tests.conformance import checks
from tests.conformance.cases import FEATURES, Case, cases_of, pairs_in
from tests.conformance.checks import BUILT_IN, CAPABILITIES, OF_EVERY_STRATEGY

FORMS = {"quick": [(1, 200, 5)], "wide": [(2, 2000, 1), (3, 300, 9)]}  # arguments of `cases_of`
NOT_CAPABILITIES = {"name", "label", "summary", "relaying", "plan", "former_labels"}
SETTINGS = {"obeys", "refuses"}
in_both_forms = pytest.mark.parametrize(
    "form", ["quick", pytest.param("wide", marks=pytest.mark.slow)]
)


@cache
def cases(form):
    return [case for arguments in FORMS[form] for case in cases_of(*arguments)]


def unit(g):
    return g.conj() / np.linalg.norm(g, axis=-1, keepdims=True)


def equal_power_mrt(channels, system):
    beams = unit(np.stack([channels.g_b, channels.g_a, channels.g_d], axis=1))
    beams *= (system.power_c / 3) ** 0.5
    return beams[:, :2], beams[:, 2]


def conform(strategy, check, form="quick"):
    for case in cases(form):
        try:
            if case.takes(strategy):
                check(strategy, case)
            elif check in OF_EVERY_STRATEGY:
                checks.refused_settings(strategy, case)
            elif case.perfect.takes(strategy):
                check(strategy, case.perfect)
        except AssertionError as error:
            error.add_note(f"{strategy.name} fails {check.__name__} at {case}")
            raise


def checks_of(strategy):
    """A choice among parts is checked for what it adds to them."""
    if isinstance(strategy, BestOf):
        own = ("monotone_in_power", "least_power", "outage_model", "robust")
        claimed = [name for name in own if all(getattr(x, name) for x in strategy.parts)]
    else:
        claimed = [name for name in CAPABILITIES if getattr(strategy, name)]
    return [*OF_EVERY_STRATEGY, *map(CAPABILITIES.get, claimed)]


@in_both_forms
def test_the_cases_cover_each_pair_of_features(form):
    met = set().union(*(pairs_in(case.settings) for case in cases(form)))
    for one, two in combinations(FEATURES, 2):
        for first, second in product(FEATURES[one], FEATURES[two]):
            assert ((one, first), (two, second)) in met
    outages = [case.perfect.design(find_strategy("df-sup")).outage.mean() for case in cases(form)]
    assert np.mean([0 < share < 0.9 for share in outages]) > 0.6


def test_every_capability_has_a_check_and_a_false_claim():
    declared = {field.name for field in fields(Strategy)} - NOT_CAPABILITIES - SETTINGS
    assert declared == CAPABILITIES.keys() == FALSE_CLAIMS.keys()


@in_both_forms
@pytest.mark.parametrize(
    ("strategy", "check"),
    [
        pytest.param(x, check, id=f"{x.name}-{check.__name__}")
        for x in BUILT_IN
        for check in checks_of(x)
    ],
)
def test_a_built_in_strategy_conforms(strategy, check, form):
    conform(strategy, check, form)


@in_both_forms
def test_a_users_precoder_conforms(form):
    cogtwr.register_strategy("mine", equal_power_mrt, relaying="df-sup")
    for check in checks_of(find_strategy("mine")):
        conform(find_strategy("mine"), check, form)


def test_a_robust_design_expects_no_fewer_outages_than_it_meets_on_correlated_antennas():
    """Three features meet here, so the pairs need not include it."""
    changes = {"antennas": 8, "antenna_correlation": 0.9, "rate_factor": 1, "csi_error": 0.2}
    scenario = cogtwr.Scenario(**changes, csi_design="robust")
    case = Case(("simulated",), scenario, None, trials=300, seed=1, thorough=False)
    for strategy in (each for each in BUILT_IN if each.robust):
        checks.robust(strategy, case)


def plan_mrt(problem, relaying, parameters, share=lambda problem: 1, antennas=None):
    """Equal-power MRT on the first `antennas`, with `share(problem)` of D's third of the power."""
    known = problem.estimate or problem.channels
    used = np.arange(known.antennas) < (antennas or known.antennas)
    links = {name: getattr(known, name) * used for name in ("g_a", "g_b", "g_d")}
    w, q = equal_power_mrt(cogtwr.Channels.unchecked(**links), problem.system)
    q *= np.sqrt(np.reshape(share(problem), (-1, 1)))
    return Plan(relaying.as_columns(w), q, np.zeros(len(q), dtype=bool), "", reduced=False)


MRT = Strategy("equal-power", "Equal-power MRT", "", Relaying.SUP, plan_mrt)
# Where equal-power MRT does have a capability, its planner is changed so that it does not.
FALSE_CLAIMS = {
    "compiled": {"compiled": True},
    "reduced": {"reduced": True, "plan": partial(plan_mrt, antennas=2)},
    "keeps_limits": {"keeps_limits": True},
    "monotone_in_power": {
        "monotone_in_power": True,
        "plan": partial(plan_mrt, share=lambda x: min(x.system.power_c / x.system.noise_d / 50, 1)),
    },
    "optimal": {"optimal": True},
    "convex_program": {"convex_program": True},
    "optimal_split": {"optimal_split": True},
    "least_power": {"least_power": df_power.least_power},
    "outage_model": {"outage_model": True},
    "robust": {"robust": True},
    "commentary": {"commentary": Commentary(True), "plan": partial(plan_mrt, share=lambda _: 0.9)},
    "tolerance": {"tolerance": 0.1},
}


def test_equal_power_mrt_conforms_while_it_claims_only_what_it_has():
    honest = replace(MRT, monotone_in_power=True, commentary=Commentary(True))
    for check in checks_of(honest):
        conform(honest, check)


@pytest.mark.parametrize("capability", FALSE_CLAIMS)
def test_it_fails_for_each_capability_that_it_claims_and_lacks(capability):
    strategy = replace(MRT, **FALSE_CLAIMS[capability])
    assert CAPABILITIES[capability] in checks_of(strategy)
    with pytest.raises(AssertionError):
        conform(strategy, CAPABILITIES[capability])


def test_it_fails_if_it_heeds_a_setting_that_it_claims_to_ignore():
    plan = partial(plan_mrt, share=lambda x: 0.5 if x.system.optimises_split else 1)
    with pytest.raises(AssertionError):
        conform(replace(MRT, plan=plan), checks.ignored_settings)


def test_it_fails_if_it_passes_over_the_margin_that_it_claims_to_obey():
    mrt = find_strategy("mrt")

    def plan(problem, relaying, parameters):
        bare = problem.under(replace(problem.system, sinr_margin=1))
        return mrt.plan(
            bare, relaying, checks.parameters_of(bare.system, relaying, bare.targets(relaying))
        )

    with pytest.raises(AssertionError):
        conform(replace(mrt, name="no margin", plan=plan), checks.keeps_limits)


@pytest.mark.parametrize("field", ["csi_error", "sinr_margin_db", "d_decoding"])
def test_a_refused_setting_is_refused_by_name(field):
    strategy = replace(MRT, refuses={field: "the default"})
    assert not all(case.takes(strategy) for case in cases("quick"))
    conform(strategy, checks.the_model)
