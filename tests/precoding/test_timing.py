"""Phase splits and time division, against reference values and the model written out again."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import cogtwr
from cogtwr import Scenario, Status, Study
from cogtwr.precoding.search import kernel_parameters
from cogtwr.precoding.strategies import find_strategy
from tests.oracle import DATA, SYSTEM, changed, random_channels, unpack
from tests.scenarios import allowed_problems

CASES = json.loads((DATA / "timing-designs.json").read_text())["cases"]
AVERAGES = pd.read_csv(DATA / "timing-averages.csv")
CERTIFIED = ("df-xor", "df-sup", "df-joint", "tdma")
DECODING = (*CERTIFIED, "mrt", "zf")
OPTIMAL = replace(SYSTEM, phase_design="optimal")


def fixed_at(system, split):
    return replace(system, phase_design="fixed", phase_split=split)


def rate_by_hand(channels, system, strategy, w, q, s):
    """D's rate from one realisation's beams and split. It fails if they break a limit."""
    x, (r_a, r_b) = {k: v[0] for k, v in channels.links.items()}, (system.rate_a, system.rate_b)

    def carries(sinr, time):
        return time * np.log2(1 + sinr)

    first = 2 * system.mac_prelog * s
    e = np.array([x["h_a"], x["h_b"]]).T * np.sqrt([system.power_a, system.power_b])
    gram = np.eye(2) + e.conj().T @ e / system.noise_c
    most = first * np.log2([*np.diag(gram).real, np.linalg.det(gram).real])
    assert (most >= [r_a, r_b, r_a + r_b]).all()
    heard = np.abs([x["h_ad"], x["h_bd"]]) ** 2 * [system.power_a, system.power_b] / system.noise_d
    has, strong = [False, False], int(heard[1] > heard[0])
    has[strong] = carries(heard[strong] / (1 + heard[1 - strong]), first) >= (r_a, r_b)[strong]
    has[1 - strong] = has[strong] and carries(heard[1 - strong], first) >= (r_a, r_b)[1 - strong]

    def gain(node, beam):
        return abs(x[f"g_{node}"] @ beam) ** 2 / getattr(system, f"noise_{node}")

    powers = np.linalg.norm(w) ** 2, np.linalg.norm(q) ** 2
    if strategy == "tdma":
        assert max(powers) <= system.power_c * (1 + 1e-9)
        slot = max(r_a, r_b) / carries(min(gain("a", w), gain("b", w)), 1)
        return carries(gain("d", q), 1 - s - slot)
    assert sum(powers) <= system.power_c * (1 + 1e-9)
    to_b, to_a = w if w.ndim == 2 else (w, w)
    wanted = (max(r_a, r_b),) * 2 if strategy == "df-xor" else (r_b, r_a)
    for node, beam, rate in zip("ab", (to_a, to_b), wanted, strict=True):
        assert carries(gain(node, beam) / (1 + gain(node, q)), 1 - s) >= rate * (1 - 1e-9)
    left = (not has[0]) * gain("d", to_b) + (not has[1]) * gain("d", to_a)
    if w.ndim == 1:
        left = (not all(has)) * gain("d", w)
    return carries(gain("d", q) / (1 + left), 1 - s)


@pytest.mark.parametrize("method", ["fast", "cvxpy"])
@pytest.mark.parametrize("phases", ["fixed", "optimal"])
def test_the_reference_designs(phases, method):
    for case in CASES if method == "fast" else CASES[::2]:
        channels, system = unpack(case)
        system = replace(system, phase_design=phases, phase_split=case["phase_split"])
        for name, rate in case[phases].items():
            design, tolerance = cogtwr.design(channels, system, name, method), 1e-4
            assert design.outage[0] == (rate is None) and not design.unsolved[0]
            if method == "fast":
                tolerance = 1e-6
            assert design.rate_d[0] == pytest.approx(rate or 0, rel=tolerance)
            assert design.gap[0] <= tolerance
            split = case["optimal_split"].get(name) if phases == "optimal" else system.phase_split
            assert not split or design.phase_split[0] == pytest.approx(split, rel=1e-9)


@pytest.mark.parametrize("changes", AVERAGES["scenario"].unique())
def test_the_reference_averages(changes):
    rows = AVERAGES[AVERAGES["scenario"] == changes]
    study = Study(scenario=Scenario(**json.loads(changes)), strategies=rows.strategy, trials=20_000)
    table = cogtwr.simulate(study).table
    assert not table["unsolved"].any()
    for metric in ("su_rate", "outage"):  # our third as many trials double the joint error
        assert (abs(table[metric].values - rows[metric].values) < 8 * rows[f"{metric}_se"]).all()


@pytest.mark.parametrize("strategy", DECODING)
@pytest.mark.parametrize("system", [OPTIMAL, fixed_at(SYSTEM, 0.3), replace(OPTIMAL, mac_prelog=1)])
@pytest.mark.parametrize("antennas", [1, 3])
def test_the_beams_and_the_split_alone_give_the_rate(strategy, system, antennas):
    channels = random_channels(80, antennas)
    design, relaying = cogtwr.design(channels, system, strategy), find_strategy(strategy).relaying
    for row in np.flatnonzero(design.feasible):
        beams = design.primary[row], design.secondary[row]
        rate = rate_by_hand(channels.take([row]), system, strategy, *beams, design.phase_split[row])
        assert design.rate_d[row] == pytest.approx(rate, rel=1e-9, abs=1e-12)
    for split in (None, design.phase_split):
        scored = cogtwr.score(channels, system, relaying, design.beams, phase_split=split)
        assert ((scored.status == Status.SERVED) == design.feasible).all()
        assert scored.rate_d[design.feasible] == pytest.approx(design.rate_d[design.feasible])
    assert (cogtwr.design(channels, system, strategy).secondary == design.secondary).all()


@pytest.fixture(scope="module")
def problems():
    ordinary = [(random_channels(60, antennas), SYSTEM) for antennas in (1, 2, 3)]
    return [*ordinary, *allowed_problems(range(40), 40)]


@pytest.mark.parametrize("strategy", [*DECODING, "adaptive"])
@pytest.mark.slow
def test_no_split_on_a_grid_beats_the_optimum_up_to_the_snr_limit(strategy, problems):
    for channels, system in problems:
        system = replace(system, phase_design="optimal")
        best = cogtwr.design(channels, system, strategy)
        assert set(best.method) <= {"search", "closed form"} and not best.unsolved.any()
        assert not (best.gap[best.sinr_d > 1e-4] > 1e-6).any()
        least = cogtwr.least_power(channels, system, strategy)
        assert ((least <= system.power_c) == best.feasible).all()
        near = np.clip(np.median(best.phase_split) * np.array([0.99, 1.01]), 1e-9, 0.999)
        for split in (*np.linspace(0.02, 0.98, 17), *near):
            other = cogtwr.design(channels, fixed_at(system, split), strategy)
            assert (other.rate_d <= best.rate_d * (1 + 1e-6) + 1e-9).all()
            assert (best.feasible | other.outage).all()


@pytest.mark.parametrize("strategy", DECODING)
def test_lifted_beams_are_served_at_their_split_up_to_the_snr_limit(strategy, problems):
    for channels, system in problems:
        system = replace(system, phase_design="optimal")
        best, relaying = cogtwr.design(channels, system, strategy), find_strategy(strategy).relaying
        times = {"phase_split": best.phase_split, "primary_time": best.primary_time}
        scored = cogtwr.score(channels, system, relaying, best.beams, **times)
        assert (scored.status[best.feasible] == Status.SERVED).all()


def test_af_keeps_its_halves_and_adaptive_takes_each_part_at_its_own_split():
    channels = random_channels(400, 2)
    halves = cogtwr.design(channels, SYSTEM, "af")
    for system in (OPTIMAL, fixed_at(SYSTEM, 0.8)):
        parts = [cogtwr.design(channels, system, name) for name in ("af", "df-xor", "df-sup")]
        assert (parts[0].rate_d == halves.rate_d).all() and (parts[0].phase_split == 0.5).all()
        served = halves.feasible
        scored = cogtwr.score(channels, system, "af", halves.beams, cogtwr.decode(channels, system))
        assert scored.rate_d[served] == pytest.approx(halves.rate_d[served])
        best = cogtwr.design(channels, system, "adaptive")
        assert (best.rate_d == np.max([part.rate_d for part in parts], axis=0)).all()
        assert (best.phase_split == np.choose(best.choice, [x.phase_split for x in parts])).all()
        assert best.gap.max() <= 1e-6


@pytest.mark.parametrize("strategy", CERTIFIED)
def test_with_no_primary_rate_d_has_the_whole_frame(strategy):
    channels, system = random_channels(20, 3), replace(OPTIMAL, rate_a=0, rate_b=0)
    design = cogtwr.design(channels, system, strategy)
    snr = np.linalg.norm(channels.g_d, axis=1) ** 2 * system.power_c / system.noise_d
    assert not design.phase_split.any()
    assert design.rate_d == pytest.approx(np.log2(1 + snr))


@pytest.mark.parametrize("system", [SYSTEM, OPTIMAL, replace(OPTIMAL, rate_b=0, sinr_margin=2)])
def test_time_division_has_the_outages_of_df_xor_and_shares_cs_energy(system):
    channels = random_channels(2000, 2)
    tdma, xor = (cogtwr.design(channels, system, name) for name in ("tdma", "df-xor"))
    assert (tdma.cause == xor.cause).all() and 0 < tdma.outage.mean() < 1
    share = (tdma.secondary_time / (1 - tdma.phase_split + 1e-300))[tdma.feasible]
    assert tdma.secondary_power[tdma.feasible] == pytest.approx(share * system.power_c)


@pytest.mark.parametrize("link", ["h_a", "g_a", "g_d", "h_ad"])
@pytest.mark.parametrize("strategy", DECODING)
def test_a_silent_link_is_no_failure(strategy, link):
    channels = random_channels(20, 2)
    design = cogtwr.design(changed(channels, **{link: 0 * channels.links[link]}), OPTIMAL, strategy)
    assert not design.unsolved.any()
    assert design.outage.all() == (link in ("h_a", "g_a"))


def test_symbols_through_time_division_meet_the_predicted_sinrs():
    channels = random_channels(1, 3)
    design = cogtwr.design(channels, OPTIMAL, "tdma")
    heard = cogtwr.send_symbols(channels, OPTIMAL, "tdma", design.beams)
    for node in "abd":
        assert heard[node].sinr == pytest.approx(getattr(design, f"sinr_{node}")[0], rel=0.05)


@pytest.mark.parametrize("strategy", ["df-sup", "tdma"])
def test_with_a_csi_error_c_chooses_on_its_estimate(strategy):
    true = random_channels(300, 2)
    error = random_channels(300, 2, seed=1)
    estimate = changed(true, **{x: true.links[x] + 0.1 * error.links[x] for x in ("g_a", "g_d")})
    system = replace(OPTIMAL, sinr_margin=1.2)
    design = cogtwr.design(true, system, strategy, estimate=estimate)
    believed = cogtwr.design(estimate, system, strategy)
    assert (design.phase_split == believed.phase_split).all()
    assert (design.primary_time == believed.primary_time).all()
    times = {"phase_split": design.phase_split, "primary_time": design.primary_time}
    scored = cogtwr.score(true, system, strategy, believed.beams, **times)
    assert ((scored.status == Status.SERVED) == design.feasible).all()
    assert (design.cause == "rate_missed").any()
    assert scored.rate_d[design.feasible] == pytest.approx(design.rate_d[design.feasible])


def test_a_robust_design_gains_from_optimal_phases():
    scenario = Scenario(csi_error=0.02, csi_design="robust", antennas=2, rate_factor=2)
    sweep = {"phase_design": ["fixed", "optimal"]}
    table = cogtwr.simulate(Study(scenario=scenario, sweep=sweep, strategies=["df-sup"])).table
    assert table["su_rate_low"][1] > table["su_rate_high"][0]


def test_a_users_precoder_gets_a_fixed_split():
    seen = []

    def ours(channels, system):
        seen.append((system.phase_design, system.phase_split))
        return cogtwr.design(channels, system, "tdma").beams

    cogtwr.register_strategy("ours", ours, relaying="tdma")
    channels = random_channels(50, 3)
    design = cogtwr.design(channels, replace(OPTIMAL, phase_split=0.3), "ours")
    assert seen == [("fixed", 0.3)]
    expected = cogtwr.design(channels, fixed_at(SYSTEM, 0.3), "tdma").rate_d
    assert design.rate_d == pytest.approx(expected)


def test_a_candidate_that_is_not_certified_is_never_passed_over(monkeypatch):
    monkeypatch.setattr(kernel_parameters, "MAX_ITERATIONS", 0)
    monkeypatch.setattr("cogtwr.precoding.paper.methods.solve_sdp", lambda *_, **__: None)
    design = cogtwr.design(random_channels(30, 2), OPTIMAL, "df-xor")
    assert design.unsolved.sum() > 25 and np.isnan(design.rate_d[design.unsolved]).all()


def test_the_cross_check_covers_timing():
    study = Study(scenario=Scenario(antennas=2, phase_design="optimal"), strategies=CERTIFIED)
    table = cogtwr.cross_check(study, draws=8)
    assert list(table["strategy"]) == list(CERTIFIED)
    assert table["largest_difference"].max() < 1e-4
    assert not table[["disagreements", "unsolved"]].any(axis=None)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: fixed_at(SYSTEM, 0), "time for both phases"),
        (lambda: fixed_at(SYSTEM, 1), "time for both phases"),
        (lambda: replace(SYSTEM, phase_design="best"), "phase_design"),
        (lambda: Scenario(phase_split=0.9999), "phase_split must be from 0.001 to 0.999"),
        (lambda: cogtwr.decode(random_channels(3, 2), SYSTEM, phase_split=[0.1] * 2), "3 of them"),
        (lambda: cogtwr.mac_region(random_channels(3, 2), SYSTEM, phase_split=np.nan), "0 to 1"),
        (
            lambda: Study(scenario=Scenario(phase_design="optimal"), sweep={"phase_split": [0.3]}),
            "changes nothing",
        ),
    ],
)
def test_bad_timing_is_refused_by_name(make, message):
    with pytest.raises(cogtwr.InputError, match=message):
        make()


@pytest.mark.parametrize("split", [0.001, 0.999])
def test_the_extreme_splits_are_outages_at_the_highest_rates(split):
    scenario = Scenario(rate_a=50, rate_b=50, phase_split=split, relay_power_db=100)
    table = cogtwr.simulate(Study(scenario=scenario, strategies=DECODING, trials=50)).table
    assert (table["outages"] == 50).all()
