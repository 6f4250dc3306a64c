"""Importance sampling under a fixed or an optimal phase split."""

from dataclasses import replace

import numpy as np
import pytest

import cogtwr
from cogtwr import Scenario, Study, exact_outage, outage_floor, simulate
from cogtwr.study.running.versions import other_methods
from tests.study.references import TIMING, reciprocal_outage
from tests.study.test_rare_outage import intervals

OPTIMAL = Scenario(phase_design="optimal")
SHARED_FADE = replace(
    OPTIMAL,
    **{"antennas": 128, "reciprocal": True, "rate_a": 0.31, "rate_b": 0.31},
    **{"power_a_db": -26.7, "power_b_db": -29.7, "relay_power_db": -28.4},
)
SHARED_FADE_OUTAGE = 5.45e-12  # of DF-XOR, simulated by separate code to 1.2%
ESTIMATE = ["outage_estimate", "outage_estimate_low", "outage_estimate_high"]


def coverage(found, truth):
    return np.mean((found[1] <= truth) & (truth <= found[2]))


def test_two_thousand_trials_match_every_reference_within_a_quarter():
    for scenario, strategy, truth, _ in TIMING:
        row = simulate(Study(scenario=scenario, strategies=[strategy], rare_outage=True)).table
        value, low, high = row.loc[0, ESTIMATE]
        assert 0.75 * value < low < value < high < 1.25 * value, scenario
        assert abs(value - truth) < 3.5 * (high - low) / 3.92, scenario
        assert row.loc[0, "outage_estimator"] == ("counted" if truth > 0.2 else "importance")


@pytest.mark.slow
def test_the_intervals_cover_at_every_reference():
    for scenario, strategy, truth, _ in TIMING:
        found = intervals(scenario, strategy, range(200))
        assert coverage(found, truth) >= 0.92, scenario
        assert np.abs(found[1:] / found[0] - 1).max() < 0.25, scenario


def test_the_intervals_cover_the_exact_outage_on_random_scenarios():
    """Both hops come near their thresholds at one split, so either or both may fail."""
    random, covered, truths = np.random.default_rng(0), [], []
    for case in range(60):
        antennas, split = random.choice([1, 2, 3, 4, 8, 16]), random.uniform(0.15, 0.85)
        up, down = 8 * antennas * 10 ** random.uniform(-6 / np.sqrt(antennas), -0.4, 2)
        power = random.uniform(-10, 5)
        rate = split * np.log2(1 + up * 10 ** (power / 10))
        scenario = Scenario(
            antennas=antennas,
            primary_power_db=power,
            relay_power_db=10 * np.log10((2 ** (rate / (1 - split)) - 1) / down),
            rate_a=rate,
            rate_b=rate * random.choice([0, 0.1, 0.8, 1]),
            phase_split=split,
            phase_design="optimal" if case % 5 else "fixed",
        )
        strategy = ["df-xor", "df-sup", "df-joint", "tdma"][case % 4]
        truths.append(exact_outage(scenario, strategy))
        found = intervals(scenario, strategy, range(4 * case, 4 * case + 4), trials=500)
        covered.append(coverage(found, truths[-1]))
    assert np.mean(covered) >= 0.92 and min(truths) < 1e-12


@pytest.mark.parametrize("antennas", [16, pytest.param(256, marks=pytest.mark.slow)])
def test_outages_that_need_a_fade_on_both_hops_are_found(antennas):
    rate = {16: 3.3, 256: 6.2}[antennas]
    scenario = replace(OPTIMAL, antennas=antennas, rate_a=rate, rate_b=0)
    truth, snr = exact_outage(scenario, "df-sup"), 8 * 10**0.5
    # One hop alone, when the other has its mean SNR and takes the time that it then needs.
    time = 1 - rate / np.log2(1 + antennas * snr)
    alone = outage_floor(replace(scenario, phase_design="fixed", phase_split=time), "df-sup")
    assert truth > 3 * alone
    found = intervals(scenario, "df-sup", range(4))
    assert found[0].mean() == pytest.approx(truth, rel=0.12, abs=0)


def test_a_fade_that_both_hops_share_is_found_at_every_angle():
    """Tilts towards orthogonal links alone give estimates that are mostly low, and vary widely."""
    found = intervals(SHARED_FADE, "df-xor", range(6))
    assert found[0].mean() == pytest.approx(SHARED_FADE_OUTAGE, rel=0.06, abs=0)
    assert (found[2] < 1.15 * found[0]).all()


@pytest.mark.slow
def test_the_intervals_cover_where_both_hops_share_a_fade():
    truth = reciprocal_outage(SHARED_FADE, "df-xor")
    assert truth == pytest.approx(SHARED_FADE_OUTAGE, rel=0.024, abs=0)
    assert coverage(intervals(SHARED_FADE, "df-xor", range(100)), truth) >= 0.92


def test_only_a_run_with_a_large_shared_fade_depends_on_the_samplers_version():
    for changes, other in (({}, True), ({"antennas": 32}, False), ({"reciprocal": False}, False)):
        scenario = replace(SHARED_FADE, **changes)
        result = simulate(Study(scenario=scenario, strategies=["tdma"], trials=2, rare_outage=True))
        assert not other_methods(result)
        assert other_methods(replace(result, versions={})) == ["importance sampling"] * other


def test_the_causes_split_the_outage_at_its_floor():
    scenario = replace(OPTIMAL, relay_power_db=20)
    study = Study(scenario=scenario, strategies=["tdma"], trials=5000, rare_outage=True)
    shares = simulate(study).causes.set_index("cause")["share_estimate"]
    floor, outage = outage_floor(scenario, "tdma"), exact_outage(scenario, "tdma")
    assert shares["relay_decoding"] == pytest.approx(floor, rel=0.1)
    assert shares["relay_power"] == pytest.approx(outage - floor, rel=0.1)


def test_af_has_the_estimates_of_equal_phases():
    expected = intervals(Scenario(), "af", [1])
    for scenario in (OPTIMAL, Scenario(phase_split=0.2)):
        assert (intervals(scenario, "af", [1]) == expected).all()


def test_adaptive_fails_with_af_when_phase_1_is_too_short_to_decode():
    """On uplinks with SNR to spare, AF then fails as DF-SUP's two beams do with equal phases."""
    halves = Scenario(antennas=32, primary_power_db=40, relay_power_db=-12, rate_a=1, rate_b=1)
    found = intervals(replace(halves, phase_split=0.01), "adaptive", range(4))
    two_beams, one_beam = (exact_outage(halves, name) for name in ("df-sup", "df-xor"))
    assert (found[2] < 1.25 * found[0]).all()
    assert one_beam < found[0].mean() < two_beams


def test_aligned_uplinks_are_found_on_reciprocal_rician_links():
    """Fading and aligning one link is far less likely than either, and must not take the draws."""
    scenario = replace(OPTIMAL, relay_power_db=41.8, primary_power_db=55.28, reciprocal=True)
    scenario = replace(scenario, rate_a=7.835, rate_b=7.835, rician_factor=10)
    # Unfaded downlinks already need 0.415 of the frame, so this is about a lower bound.
    first_hop = replace(scenario, phase_design="fixed", phase_split=0.585, relay_power_db=100)
    value, _, high = intervals(scenario, "df-xor", range(4))
    assert value.min() > intervals(first_hop, "df-xor", [0])[0, 0]
    assert (high < 1.5 * value).all()


@pytest.mark.parametrize(
    "changes",
    [
        {"phase_design": "optimal", "reciprocal": True, "rate_factor": 4.2},
        {"phase_split": 0.65, "rate_split": 0.4, "relay_power_db": 4},
        *(
            pytest.param(changes, marks=pytest.mark.slow)
            for changes in (
                {"phase_design": "optimal", "antenna_correlation": 0.9, "rate_split": 0.3},
                {"phase_design": "optimal", "rician_factor": 10, "antennas": 2, "rate_factor": 4},
                {"phase_split": 0.3, "rician_factor": 3, "reciprocal": True, "relay_power_db": -1},
            )
        ),
    ],
)
def test_the_estimates_agree_with_counted_designs(changes):
    scenario = Scenario(**changes)
    channels = cogtwr.draw_channels(scenario, 60_000)
    for strategy in ("df-xor", "adaptive"):
        counted = cogtwr.design(channels, scenario.system, strategy).outage.sum()
        value, low, high = intervals(scenario, strategy, [0], trials=5000)[:, 0] * 60_000
        assert abs(value - counted) < 3 * np.hypot((high - low) / 3.92, np.sqrt(counted))
        assert counted > 100


@pytest.mark.parametrize(("antennas", "relay_power_db"), [(32, -12), (64, -16)])
def test_on_very_strong_uplinks_af_has_the_exact_outage_of_two_beams(antennas, relay_power_db):
    """C then forwards next to no noise, so AF needs the power that DF-SUP does."""
    levels = {"primary_power_db": 70, "relay_power_db": relay_power_db}
    scenario = Scenario(antennas=antennas, rate_a=1, rate_b=1, **levels)
    found = intervals(scenario, "af", range(10))
    truth = cogtwr.exact_outage(scenario, "df-sup")
    assert coverage(found, truth) >= 0.8 and found[0].mean() == pytest.approx(truth, rel=0.05)
