"""A strategy is what it declares: its name decides nothing."""

import ast
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import cogtwr
from cogtwr import Scenario, Study
from cogtwr.precoding.result import COLUMNS
from cogtwr.precoding.strategies import BUILT_IN_NAMES, add_strategy, find_strategy
from cogtwr.study.study import refusals
from tests.browser import ROOT

SCENARIO = Scenario(antennas=3, rate_split=0.3, rate_factor=2, relay_power_db=0)


@pytest.fixture(params=BUILT_IN_NAMES)
def names(request):
    add_strategy(replace(find_strategy(request.param), name="copy"))
    return request.param, "copy"


def outcome(function, *arguments):
    try:
        return function(*arguments)
    except cogtwr.InputError as error:
        return str(error)


@pytest.mark.parametrize("changes", [{}, {"csi_error": 0.05, "csi_design": "robust"}])
def test_a_copy_gives_the_same_designs_and_least_power(names, changes):
    scenario = replace(SCENARIO, **changes)
    if refusals(names, [scenario]):
        assert len(refusals(names, [scenario])) == 2
        return
    channels, estimate = (cogtwr.draw_channels(scenario, 300, seed) for seed in (1, 2))
    options = {"estimate": estimate, "guard": scenario.guard()} if changes else {}
    one, two = (cogtwr.design(channels, scenario.system, name, **options) for name in names)
    for column in (*COLUMNS, "secondary"):
        np.testing.assert_array_equal(getattr(one, column), getattr(two, column))
    np.testing.assert_array_equal(
        *(cogtwr.least_power(channels, scenario.system, name) for name in names)
    )


def test_a_copy_gives_the_same_outage_estimates_and_the_same_words(names):
    studies = (
        Study(scenario=SCENARIO, strategies=[name], trials=500, rare_outage=True) for name in names
    )
    one, two = map(cogtwr.simulate, studies)
    pd.testing.assert_frame_equal(one.table.assign(strategy="copy"), two.table, check_exact=True)
    pd.testing.assert_frame_equal(one.wins, two.wins)
    assert cogtwr.summarise(one) == cogtwr.summarise(two)
    for formula in (cogtwr.exact_outage, cogtwr.outage_floor):
        assert len({outcome(formula, SCENARIO, name) for name in names}) == 1


def test_a_copy_has_a_convex_program_if_its_original_has(names):
    table = cogtwr.cross_check(Study(strategies=names), draws=1)
    assert len(table) in (0, 2)


def test_a_strategy_that_declares_nothing_is_declined():
    zf = find_strategy("zf")
    add_strategy(type(zf)("bare", "Bare", "", zf.relaying, zf.plan))
    channels, system = cogtwr.draw_channels(SCENARIO, 5), SCENARIO.system
    assert "not one" in outcome(cogtwr.least_power, channels, system, "bare")
    assert "no formula" in outcome(cogtwr.exact_outage, SCENARIO, "bare")
    assert "no program" in outcome(cogtwr.design, channels, system, "bare", "cvxpy")


def test_only_the_declarations_spell_a_strategys_name():
    allowed = {"precoding/strategies.py", "model/relaying.py", "charts/described/appearance.py"}
    allowed.add("dashboard/parts/starting_points.py")  # it lists studies, as the paper's figures do
    for path in (ROOT / "cogtwr").rglob("*.py"):
        place = path.relative_to(ROOT / "cogtwr").as_posix()
        if place not in allowed and "/paper/" not in place:
            nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            spelt = {x.value for x in nodes if isinstance(x, ast.Constant)}
            assert not spelt & set(BUILT_IN_NAMES), place
