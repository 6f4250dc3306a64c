import numpy as np
import pytest
from scipy.stats import ncx2

import cogtwr
from tests.precoding.test_robust import drawn, possible_truths, robust


def exact_risk(scenario, estimate, design, row, slots):
    """Each user's received amplitude is Rician."""
    system, guard, w = scenario.system, scenario.guard(), design.primary[row]
    needed = system.sinr_margin * np.expm1(np.log(2) * max(system.rate_a, system.rate_b) / slots)
    missed = []
    for g, error in ((estimate.g_a, guard.error_a), (estimate.g_b, guard.error_b)):
        half = error * system.power_c / 2
        missed.append(ncx2.cdf(needed * system.noise_a / half, 2, abs(g[row] @ w) ** 2 / half))
    return missed[0] + (1 - missed[0]) * missed[1]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"antennas": 1, "rate_factor": 1, "csi_error": 0.5, "relay_power_db": 20},
        {"rate_split": 0.1, "relay_power_db": 20, "sinr_margin_db": 2},
        {"phase_design": "optimal", "outage_target": 0.01},
        {"relay_power_db": 30, "outage_target": 1e-6},
    ],
)
def test_the_slot_is_the_best_of_a_grid_and_its_risk_is_the_exact_one(settings):
    scenario, channels, estimate = drawn(20, **settings)
    design, accepted = robust(scenario, channels, estimate, "tdma"), scenario.guard().accepted_risk
    rows = np.flatnonzero(design.risk <= accepted)
    assert len(rows) > 10
    for row in rows:
        rest = 1 - design.phase_split[row]
        slots = np.r_[design.primary_time[row], np.linspace(0.02, rest, 400)]
        risks = exact_risk(scenario, estimate, design, row, slots)
        assert design.risk[row] == pytest.approx(risks[0], rel=0.1)
        shares = (rest - slots) * (1 - risks)
        assert shares[0] >= 0.99 * shares[risks <= 0.9 * accepted].max(initial=0)


def test_the_risk_and_the_mean_rate_are_the_counted_ones():
    scenario, channels, estimate = drawn(3)
    design = robust(scenario, channels, estimate, "tdma")
    for row in range(3):
        truths = possible_truths(scenario, estimate, row, 20_000)
        beams = cogtwr.Beams(design.primary[row], design.secondary[row])
        slot = design.primary_time[row]
        scored = cogtwr.score(truths, scenario.system, "tdma", beams, primary_time=slot)
        assert design.risk[row] == pytest.approx((scored.status != 0).mean(), rel=0.15)
        mean_rate = np.log1p(scored.sinr_d).mean()
        assert np.log1p(design.planned_sinr_d[row]) == pytest.approx(mean_rate, rel=0.002)
    assert (design.back_off_db > 0).all()


def test_the_xor_gets_all_of_phase_2_where_the_target_cannot_be_kept():
    design = robust(*drawn(4000, outage_target=0.02), "tdma")
    too_risky = design.risk > 0.01
    assert too_risky.any()
    assert not design.secondary_time[too_risky].any()
    assert design.outage[design.risk <= 0.01].mean() == pytest.approx(0.01, abs=0.004)
