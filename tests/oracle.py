"""Test data, and the model written out again from the paper, one realisation at a time."""

import json
from pathlib import Path

import numpy as np
import pytest

import cogtwr

DATA = Path(__file__).parent / "data"
PAPER = ("af", "df-xor", "df-sup")
OPTIMAL = (*PAPER, "df-joint")
VECTORS = ("h_a", "h_b", "g_a", "g_b", "g_d")
CASES = json.loads((DATA / "designs.json").read_text())["cases"]
every_case = pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
SYSTEM = cogtwr.System(3, 2, 6, 0.9, 0.5, noise_a=0.7, noise_b=1.3, noise_c=1.1, noise_d=0.8)


def unpack(case):
    links = {k: np.array(v["re"]) + 1j * np.array(v["im"]) for k, v in case["channels"].items()}
    return cogtwr.Channels(**links), cogtwr.System(**case["system"])


def gaussian(random, *shape):
    return (random.normal(size=shape) + 1j * random.normal(size=shape)) / np.sqrt(2)


def random_channels(count, antennas, seed=0, **replaced):
    random = np.random.default_rng(seed)
    links = {name: 2 * gaussian(random, count, antennas) for name in VECTORS}
    links |= {name: 2 * gaussian(random, count) for name in ("h_ad", "h_bd")}
    return cogtwr.Channels(**links | replaced)


def changed(channels, **links):
    return cogtwr.Channels(**channels.links | links)


def needs(system, strategy):
    at_a, at_b = (np.expm1(rate * np.log(4)) for rate in (system.rate_b, system.rate_a))
    return (max(at_a, at_b),) * 2 if strategy == "df-xor" else (at_a, at_b)


def by_hand(channels, system, strategy, w, q, row=0):
    """The SINRs at A, B and D, and the power spent."""
    h_a, h_b, g_a, g_b, g_d = (channels.links[name][row] for name in VECTORS)
    _, has_a, has_b = (flags[row] for flags in cogtwr.decode(channels, system))
    size = np.linalg.norm
    if strategy == "af":
        for_b, for_a = np.sqrt(system.power_a) * w @ h_a, np.sqrt(system.power_b) * w @ h_b
        noises = [system.noise_c * size(g @ w) ** 2 for g in (g_a, g_b, g_d)]
        spent = size(for_a) ** 2 + size(for_b) ** 2 + system.noise_c * size(w) ** 2
    else:
        for_b, for_a = w if w.ndim == 2 else (w, w)
        noises, spent = [0, 0, 0], size(w) ** 2
    if w.ndim == 1:
        left = 0 if has_a and has_b else abs(g_d @ w) ** 2
    else:
        left = (not has_a) * abs(g_d @ for_b) ** 2 + (not has_b) * abs(g_d @ for_a) ** 2
    return (
        abs(g_a @ for_a) ** 2 / (abs(g_a @ q) ** 2 + noises[0] + system.noise_a),
        abs(g_b @ for_b) ** 2 / (abs(g_b @ q) ** 2 + noises[1] + system.noise_b),
        abs(g_d @ q) ** 2 / (left + noises[2] + system.noise_d),
        spent + size(q) ** 2,
    )


def check_beams(channels, system, design, gap=1e-6):
    """The checks that every solver must pass: feasible beams, honestly scored, near the bound."""
    assert not design.unsolved.any()
    for row in np.flatnonzero(design.feasible):
        name = design.chosen[row]
        at_a, at_b, at_d, spent = by_hand(
            channels, system, name, design.primary[row], design.secondary[row], row
        )
        assert np.all(np.array([at_a, at_b]) >= np.array(needs(system, name)) * (1 - 1e-8))
        assert spent <= system.power_c * (1 + 1e-8)
        assert design.sinr_d[row] == pytest.approx(at_d, rel=1e-8, abs=1e-20)
        if gap:
            assert design.sinr_d[row] <= design.sinr_bound[row] <= at_d * (1 + gap) + 1e-10
    assert not design.sinr_d[design.outage].any()
    assert not design.sinr_bound[design.outage].any()
    assert np.all((design.cause != "") == design.outage)
