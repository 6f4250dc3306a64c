"""A fair score for precoders as researchers write them."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import cogtwr
from cogtwr import Scenario, Study
from cogtwr.files.stored.result_file import result_to_json
from tests.oracle import SYSTEM, check_beams, random_channels

RELAYINGS = ("af", "df-xor", "df-sup", "df-joint", "tdma")
CHANNELS = random_channels(200, 3)


def scaled(relaying, w_power, q_power, dtype=complex):
    def precoder(channels, system):
        w, q = cogtwr.design(channels, system, relaying).beams
        return (w * w_power**0.5).astype(dtype), (q * q_power**0.5).astype(dtype)

    return precoder


def run(names, trials=500, **changes):
    return cogtwr.simulate(Study(scenario=Scenario(**changes), strategies=names, trials=trials))


@pytest.mark.parametrize("relaying", RELAYINGS)
@pytest.mark.parametrize(
    "powers", [(1, 1, np.complex64), (1.0009, 1.0009), (0.9992, 1), (0.9996, 1.0004)]
)
def test_a_miss_within_the_tolerance_is_served_but_never_passes_the_optimum(relaying, powers):
    cogtwr.register_strategy("mine", scaled(relaying, *powers), relaying=relaying)
    mine, best = (cogtwr.design(CHANNELS, SYSTEM, name) for name in ("mine", relaying))
    assert (mine.feasible == best.feasible).all()
    assert (mine.rate_d <= best.rate_d * (1 + 1e-6)).all()
    assert mine.rate_d == pytest.approx(best.rate_d, abs=2e-3)
    if relaying != "tdma":
        check_beams(
            CHANNELS, SYSTEM, replace(mine, options=(relaying,), sinr_bound=0 * mine.sinr_d), None
        )


@pytest.mark.parametrize(("power", "served"), [(1.0499, True), (1.0501, False)])
def test_the_tolerance_is_the_edge(power, served):
    precoder = scaled("df-sup", power, power)
    cogtwr.register_strategy("mine", precoder, relaying="df-sup", tolerance=0.05)
    mine, best = (cogtwr.design(CHANNELS, SYSTEM, name) for name in ("mine", "df-sup"))
    assert (mine.feasible == (best.feasible & served)).all()
    assert mine.shortfall[best.feasible] == pytest.approx(power - 1)


def test_single_precision_has_the_outages_and_causes_of_double():
    def even(dtype, channels, system):
        def beam(g):
            g = g.astype(dtype)
            return g.conj() * (system.power_c / 2 / (abs(g) ** 2).sum(1, keepdims=True)) ** 0.5

        return beam(channels.g_a + channels.g_b), beam(channels.g_d)

    for name, dtype in (("double", np.complex128), ("single", np.complex64)):
        cogtwr.register_strategy(name, partial(even, dtype), relaying="df-xor")
    result = run(["double", "single"], 2000, rate_factor=0.5)
    assert list(result.table["outage"]) == [0.0925] * 2
    assert set(result.causes.query("count > 0")["cause"]) == {"rate_missed"}
    assert not result.warnings


def test_an_sdp_in_clarabel_ties_with_the_optimum():
    import cvxpy as cp

    def sdp(link, system):
        w, q = (cp.Variable((4, 4), hermitian=True) for _ in range(2))

        def gain(g, x):
            return cp.real(cp.trace(np.outer(g.conj(), g) @ x))

        limits = [w >> 0, q >> 0, cp.real(cp.trace(w + q)) <= system.power_c]
        for g, target in zip(
            (link.g_a, link.g_b), cogtwr.sinr_targets(system, "df-xor"), strict=True
        ):
            limits.append(gain(g, w) >= target * (gain(g, q) + 1))
        cp.Problem(cp.Maximize(gain(link.g_d, q)), limits).solve(solver="CLARABEL")
        pairs = (np.linalg.eigh(x.value) for x in (w, q))
        return [vectors[:, -1] * values[-1] ** 0.5 for values, vectors in pairs]

    cogtwr.register_strategy("sdp", sdp, relaying="df-xor", per_realisation=True)
    result = run(["df-xor", "sdp"], 20, d_decoding="both", relay_power_db=10)
    assert not result.table["outages"].any()
    assert not cogtwr.winners(result)["clear"][0]


@pytest.mark.parametrize("changes", [{}, {"csi_error": 0.01}, {"relay_power_db": 40}])
def test_a_gain_within_the_tolerance_is_no_lead_even_after_the_run_is_stored(changes):
    cogtwr.register_strategy("mine", scaled("df-xor", 1.0009, 1.0009), relaying="df-xor")
    stored = result_to_json(run(["mine", "df-xor"], **changes)).replace(b"mine", b"elsewhere")
    assert not cogtwr.winners(cogtwr.read_result(stored))["clear"][0]


@pytest.mark.parametrize(("power", "size"), [(0.995, "0.01"), (0.95, "0.1")])
def test_many_near_misses_are_warned_of_with_their_size(power, size):
    precoder = scaled("df-xor", power, 1)
    cogtwr.register_strategy("mine", precoder, relaying="df-xor")
    with pytest.warns(UserWarning, match=f"near misses.*under {size} .*tolerance={size}"):
        result = run(["df-xor", "mine"])
    assert result.warnings == cogtwr.read_result(result_to_json(result)).warnings
    cogtwr.register_strategy("mine", precoder, relaying="df-xor", tolerance=float(size))
    result = run(["df-xor", "mine"])
    assert not result.warnings and result.table["outages"].nunique() == 1


@pytest.mark.parametrize("relaying", RELAYINGS)
def test_nan_is_an_outage_only_where_no_beams_could_serve(relaying):
    def mine(channels, system):
        best = cogtwr.design(channels, system, relaying)
        w = best.primary.copy()
        w[~best.feasible] = w[np.flatnonzero(best.feasible)[:3]] = np.nan
        return w, best.secondary

    cogtwr.register_strategy("mine", mine, relaying=relaying)
    table = run([relaying, "mine"], relay_power_db=-3).table
    assert table["outages"][0] == table["outages"][1] > 100
    assert list(table["unsolved"]) == [0, 3]


def noisy(channels, system, rng):
    q = rng.normal(size=channels.g_d.shape)
    w = (channels.g_a + channels.g_b).conj()
    return [x * (0.45 * system.power_c) ** 0.5 / np.linalg.norm(x, axis=1)[:, None] for x in (w, q)]


def test_rng_comes_from_the_seed_and_the_block_on_any_workers():
    cogtwr.register_strategy("noisy", noisy, relaying="df-xor")
    study = Study(scenario=Scenario(rate_factor=1), strategies=["noisy"], trials=10_500)
    assert cogtwr.simulate(study, workers=2).table.equals(cogtwr.simulate(study).table)

    first = []

    def spy(channels, system, *, rng=None):
        first.append(rng.random())
        return channels.g_a, channels.g_d

    cogtwr.register_strategy("spy", spy, relaying="df-xor")
    for seed in (1, 2):
        cogtwr.simulate(replace(study, strategies=["spy"], seed=seed))
    assert len(set(first)) == 6
    cogtwr.design(CHANNELS, SYSTEM, "spy", rng=7)
    cogtwr.register_strategy("own", partial(spy, rng=np.random.default_rng(7)), relaying="df-xor")
    cogtwr.design(CHANNELS, SYSTEM, "own")
    assert first[-2:] == [np.random.default_rng(7).random()] * 2


def test_a_precoder_for_one_realisation_sees_what_d_decoded_and_may_give_up(capsys, monkeypatch):
    monkeypatch.setattr("cogtwr.progress._QUIET_SECONDS", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    channels, seen = random_channels(60, 2), []

    def one(link, system):
        seen.append((link.d_has_a, link.d_has_b))
        best = cogtwr.design(
            cogtwr.Channels(**dict(list(link._asdict().items())[:7])), system, "df-sup"
        )
        return (best.primary[0], best.secondary[0]) if best.feasible[0] else None

    system = replace(SYSTEM, power_c=0.8, rate_a=1.5)
    cogtwr.register_strategy("one", one, relaying="df-sup", per_realisation=True)
    mine, best = (cogtwr.design(channels, system, name) for name in ("one", "df-sup"))
    assert (mine.cause == best.cause).all() and len(set(best.cause)) == 3
    assert mine.rate_d == pytest.approx(best.rate_d)
    relay, has_a, has_b = cogtwr.decode(channels, system)
    assert seen == list(zip(has_a[relay], has_b[relay], strict=True))
    assert "realisations" in capsys.readouterr().err


def test_the_targets_follow_the_relaying_the_split_and_the_margin():
    system = cogtwr.System(3, 3, 10, 1, 0.5, sinr_margin=2, phase_split=0.75)
    assert cogtwr.sinr_targets(system, "df-sup") == (6, 30)
    assert cogtwr.sinr_targets(system, "df-xor") == (30, 30)
    assert cogtwr.sinr_targets(system, "af") == (2, 6)
    with pytest.raises(cogtwr.InputError, match="phase_design"):
        cogtwr.sinr_targets(replace(system, phase_design="optimal"), "df-sup")
