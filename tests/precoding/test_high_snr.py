from dataclasses import replace

import numpy as np
import pytest

import cogtwr
from cogtwr import Scenario
from cogtwr.precoding import af_power
from cogtwr.precoding.subspace import Subspace
from tests.oracle import OPTIMAL, check_beams
from tests.scenarios import allowed_problems

every = pytest.mark.parametrize("strategy", [*OPTIMAL, "zf", "mrt"])


@pytest.fixture(scope="module")
def problems():
    return list(allowed_problems(range(300), 100))


@every
def test_no_allowed_scenario_falls_back_or_misses_by_rounding(strategy, problems):
    for channels, system in problems:
        design = cogtwr.design(channels, system, strategy)
        assert set(design.method) <= {"search", "closed form"}
        assert set(design.cause) <= {"", "relay_decoding", "relay_power"}
        assert not design.unsolved.any()
        if strategy == "af":
            enough = af_power.servable(Subspace(channels), system)
        else:
            enough = cogtwr.least_power(channels, system, strategy) <= system.power_c
        assert enough.tolist() == design.feasible.tolist()


@every
def test_the_least_power_decides_the_outage_in_any_allowed_scenario(strategy, problems):
    for channels, system in problems[:60]:
        enough = cogtwr.least_power(channels, system, strategy) <= system.power_c
        assert enough.tolist() == cogtwr.design(channels, system, strategy).feasible.tolist()


@pytest.mark.parametrize("strategy", OPTIMAL)
@pytest.mark.parametrize("rate_factor", [0.1, 1.5])
@pytest.mark.parametrize("antennas", [2, 4])
def test_real_beams_keep_their_rates_at_the_limit(strategy, rate_factor, antennas):
    scenario = Scenario(noise_db=-90, rate_factor=rate_factor, antennas=antennas)
    channels = cogtwr.draw_channels(scenario, 300)
    peak = max((abs(g) ** 2).sum(axis=1).max() for g in (channels.g_a, channels.g_b, channels.g_d))
    system = replace(scenario.system, power_c=0.999e20 * scenario.system.noise_a / peak)
    design = cogtwr.design(channels, system, strategy)
    assert set(design.method) == {"search"}
    assert design.feasible.mean() > 0.9
    assert design.gap[design.feasible].max() <= 1e-6
    scored = cogtwr.score(channels, system, strategy, design.beams)
    assert not scored.status[design.feasible].any()
    assert scored.rate_d == pytest.approx(design.rate_d, abs=1e-5)
    with pytest.raises(cogtwr.InputError, match="above the limit of 200 dB"):
        cogtwr.design(channels, replace(system, power_c=system.power_c * 1.002), strategy)


@pytest.mark.parametrize("strong", ["a", "b"])
def test_af_closes_when_one_uplink_is_barely_enough_and_the_other_huge(strong):
    settings = {"antennas": 2, "relay_power_db": 100, "rate_factor": 0.76, "rate_split": 0.5}
    position = {"a": 0.01, "b": 0.99}[strong]
    scenario = Scenario(**settings, **{f"power_{strong}_db": 100}, relay_position=position)
    design = cogtwr.design(cogtwr.draw_channels(scenario, 3000), scenario.system, "af")
    assert set(design.method) == {"search"}
    assert design.feasible.mean() > 0.5


@pytest.mark.parametrize("strategy", OPTIMAL)
def test_a_dbm_noise_floor_agrees_with_the_model_by_hand(strategy):
    scenario = Scenario(noise_db=-90, rate_factor=1.5, relay_power_db=60)
    channels = cogtwr.draw_channels(scenario, 100)
    design = cogtwr.design(channels, scenario.system, strategy)
    assert np.all(design.method == "search")
    check_beams(channels, scenario.system, design)
