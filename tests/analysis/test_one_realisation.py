"""D's rate against the split, and the rate regions, against one `design` call for each point."""

from dataclasses import replace

import numpy as np
import pytest

from cogtwr import Channels, Scenario, design, draw_trial
from cogtwr.analysis import tradeoffs
from cogtwr.analysis.tradeoffs import rate_regions, rate_split_of, split_curves
from cogtwr.model.phases import decode
from cogtwr.model.scoring import Status
from cogtwr.precoding.strategies import BUILT_IN_NAMES

SCENARIOS = [
    {},
    {"phase_design": "optimal", "antennas": 2, "rate_split": 0.2, "rate_factor": 1},
    {"phase_design": "optimal", "antennas": 1, "rate_factor": 1, "mac_prelog": 1},
    {"phase_split": 0.15, "antennas": 256, "sinr_margin_db": 3, "noise_db": -7, "d_decoding": "a"},
    {"phase_design": "optimal", "relay_power_db": 100, "power_a_db": 90, "rate_split": 1},
    {"phase_split": 0.999, "primary_power_db": -40, "rate_factor": 0},
]


@pytest.fixture(params=SCENARIOS, ids=str)
def case(request):
    scenario = Scenario(**request.param)
    return draw_trial(scenario, 3)[0], scenario.system


def test_each_split_has_the_rate_of_its_design_and_none_beats_the_optimum(case):
    channels, system = case
    found = split_curves(channels, system, BUILT_IN_NAMES)
    assert set(found.curves["strategy"]) == set(BUILT_IN_NAMES) - {"af"}
    for name, split, rate in found.curves[::17].itertuples(index=False):
        fixed = replace(system, phase_design="fixed", phase_split=split)
        assert rate == pytest.approx(design(channels, fixed, name).rate_d[0], rel=1e-6, abs=1e-9)
    optima = found.optima.set_index("strategy")
    for name, curve in found.curves.groupby("strategy"):
        rates = curve.set_index("phase_split")["su_rate"]
        assert rates.max(skipna=False) == pytest.approx(optima["su_rate"][name], rel=1e-6)
        assert rates[0.5] == pytest.approx(optima["equal_rate"][name], rel=1e-6)


def test_decoding_starts_at_the_marked_splits():
    scenario, seen = Scenario(rate_factor=1), set()
    for trial in range(1, 13):
        channels, system = draw_trial(scenario, trial)[0], scenario.system
        for event, split in tradeoffs.decoding_splits(channels, system).items():
            for factor, expected in ((1, True), (1 - 1e-9, False)):
                c, a, b = (x[0] for x in decode(channels, system, phase_split=split * factor))
                states = {"C decodes both": c, "D decodes A": a, "D decodes B": b}
                assert states.get(event, a and b) == expected
            seen.add(event)
    assert len(seen) == 4


def test_an_edge_parts_the_served_pairs_from_the_outages(case):
    channels, system = case
    edges, left = rate_regions(channels, system, BUILT_IN_NAMES)
    for name, _, rate_a, rate_b in edges[::4].itertuples(index=False):
        inside = replace(system, rate_a=rate_a * (1 - 1e-9), rate_b=rate_b * (1 - 1e-9))
        outside = replace(system, rate_a=rate_a * 1.005, rate_b=rate_b * 1.005)
        assert design(channels, inside, name).feasible[0]
        assert not rate_a + rate_b or design(channels, outside, name).outage[0]
    alpha = rate_split_of(system)
    assert set(left["strategy"]) >= set(BUILT_IN_NAMES) - {"zf"}
    for name, total, rate in left[::16].itertuples(index=False):
        demand = replace(system, rate_a=alpha * total, rate_b=(1 - alpha) * total)
        assert rate == pytest.approx(design(channels, demand, name).rate_d[0], rel=1e-5, abs=1e-9)


def test_orthogonal_links_have_the_textbook_region():
    channels = Channels(
        h_a=[100, 0, 0], h_b=[0, 100, 0], g_a=[1, 0, 0], g_b=[0, 1, 0], g_d=[0, 0, 1]
    )
    system = Scenario(relay_power_db=10).system
    edges = rate_regions(channels, system, ["df-sup"]).edges
    spent = 4 ** edges["rate_a"] - 1 + 4 ** edges["rate_b"] - 1
    assert spent.to_numpy() == pytest.approx(10, rel=3e-3)


def test_a_dead_link_leaves_only_the_other_direction():
    channels = Channels(h_a=[0, 0], h_b=[1, 2], g_a=[2, 1], g_d=[1, 1])
    edges, left = rate_regions(channels, Scenario().system, BUILT_IN_NAMES)
    assert left.empty
    assert not edges["rate_a"].any()
    assert edges.query("strategy == 'df-sup'")["rate_b"].max() > 1


def test_an_unsolved_design_is_a_gap_and_no_outage(monkeypatch):
    certified_plan = tradeoffs.certified_plan

    def failing(*arguments):
        plan, verified = certified_plan(*arguments)
        verified.figures.sinr_d[verified.status == Status.SERVED] = np.nan
        verified.status[verified.status == Status.SERVED] = Status.UNSOLVED
        return plan, verified

    monkeypatch.setattr(tradeoffs, "certified_plan", failing)
    arguments = draw_trial(Scenario(), 1)[0], Scenario().system, ["adaptive"]
    assert split_curves(*arguments).curves["su_rate"].isna().all()
    assert rate_regions(*arguments).edges["rate_a"].isna().all()
