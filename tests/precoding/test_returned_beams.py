"""What is certified is the beams that are returned, at both ends of the range of gains."""

import warnings
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import cogtwr
from cogtwr.precoding.strategies import BUILT_IN_NAMES, find_strategy
from tests.oracle import SYSTEM, changed, random_channels
from tests.scenarios import allowed_problems


def exact_gain(g, w, h):
    """|gᵀ·W·h|² of the stored doubles, with no rounding of its own."""
    real = imaginary = Fraction(0)
    for m, k in np.ndindex(w.shape):
        (a, b), (c, d), (e, f) = (
            (Fraction(x.real), Fraction(x.imag)) for x in (g[m], w[m, k], h[k])
        )
        real += (a * c - b * d) * e - (a * d + b * c) * f
        imaginary += (a * c - b * d) * f + (a * d + b * c) * e
    return float(real**2 + imaginary**2)


@pytest.mark.parametrize("decibels", [100, 122, 125, 128, 150, 165])
def test_afs_returned_beams_keep_their_certificate_or_are_unsolved(decibels):
    level, channels = 10 ** (decibels / 10), random_channels(100, 3)
    system = cogtwr.System(level, 3, level, 1, 0.5, d_decoding="b")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        design = cogtwr.design(channels, system, "af")
    assert design.unsolved.any() == any("double precision" in str(x.message) for x in caught)
    assert (
        design.unsolved.mean() > 0.9 if decibels >= 150 else decibels > 100 or design.feasible.all()
    )
    for row in np.flatnonzero(design.feasible):
        g, w, q = channels.g_d[row], design.primary[row], design.secondary[row]
        leak = level * exact_gain(g, w, channels.h_a[row]) + np.linalg.norm(g @ w) ** 2
        assert abs(g @ q) ** 2 / (1 + leak) == pytest.approx(design.sinr_bound[row], rel=1e-6)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*double precision")
def test_af_is_unsolved_only_where_its_hops_add_up_to_over_220_db():
    def snr(power, link, noise):
        return power * np.sum(np.abs(link) ** 2, axis=1) / noise

    products = []
    for c, s in allowed_problems(range(4000), 250):
        up = np.maximum(snr(s.power_a, c.h_a, s.noise_c), snr(s.power_b, c.h_b, s.noise_c))
        receivers = (c.g_a, s.noise_a), (c.g_b, s.noise_b), (c.g_d, s.noise_d)
        down = np.max([snr(s.power_c, *each) for each in receivers], axis=0)
        products.extend((up * down)[cogtwr.design(c, s, "af").unsolved])
    assert min(products) > 1e22


def test_a_study_needs_no_beams_and_keeps_its_rates_there():
    changes = {"power_a_db": 70, "power_b_db": -75, "relay_power_db": 70, "noise_db": -80}
    scenario = cogtwr.Scenario(**changes, rate_a=1, rate_b=0.5, d_decoding="b")
    table = cogtwr.simulate(cogtwr.Study(scenario=scenario, strategies=["af"], trials=100)).table
    assert table["unsolved"][0] == 0 and 24 < table["su_rate"][0] < 28


@pytest.mark.parametrize("strategy", [name for name in BUILT_IN_NAMES if name != "adaptive"])
@pytest.mark.parametrize("link", ["g_a", "g_b", "g_d", "h_a"])
def test_a_link_so_weak_that_it_underflows_counts_as_silent(strategy, link):
    channels, relaying = random_channels(5, 3), find_strategy(strategy).relaying
    for system in (SYSTEM, replace(SYSTEM, rate_b=0), replace(SYSTEM, phase_design="optimal")):
        silent = cogtwr.design(
            changed(channels, **{link: 0 * channels.links[link]}), system, strategy
        )
        for size in (1e-60, 1e-139, 1e-141, 1e-155, 1e-160, 1e-163, 1e-310):
            weak = changed(channels, **{link: size * channels.links[link]})
            design = cogtwr.design(weak, system, strategy)
            assert (design.status == silent.status).all()
            scored = cogtwr.score(weak, system, relaying, design)
            assert (scored.status[design.feasible] == cogtwr.Status.SERVED).all()


@pytest.mark.parametrize("strategy", ["af", "df-xor", "df-sup", "tdma"])
def test_links_that_are_orthogonal_but_for_an_underflow(strategy):
    links = {"h_a": [2, 1e-160, 0], "h_b": [1e-160, 2, 0], "g_d": [1e-160, 1e-161j, 1]}
    channels = cogtwr.Channels(**links)
    design = cogtwr.design(channels, SYSTEM, strategy)
    scored = cogtwr.score(channels, SYSTEM, strategy, design.beams)
    assert scored.status[0] == design.status[0] == cogtwr.Status.SERVED
    assert scored.sinr_d == pytest.approx(design.sinr_d, rel=1e-9)
