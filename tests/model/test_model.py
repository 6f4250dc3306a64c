from dataclasses import replace

import numpy as np
import pytest

import cogtwr
from tests.oracle import SYSTEM, by_hand, every_case, gaussian, random_channels, unpack


@every_case
def test_decoding_matches_the_reference(case):
    found = [bool(flags[0]) for flags in cogtwr.decode(*unpack(case))]
    assert found == [case["relay_decodes"], case["d_decodes_a"], case["d_decodes_b"]]


@pytest.mark.parametrize("prelog", [0.5, 1])
def test_the_mac_region_is_the_determinant_formula(prelog):
    channels, system = random_channels(5, 3), replace(SYSTEM, mac_prelog=prelog)
    for row, limits in enumerate(np.transpose(cogtwr.mac_region(channels, system))):
        a = system.power_a * np.outer(channels.h_a[row], channels.h_a[row].conj())
        b = system.power_b * np.outer(channels.h_b[row], channels.h_b[row].conj())
        sizes = [np.linalg.det(np.eye(3) + x / system.noise_c).real for x in (a, b, a + b)]
        assert limits == pytest.approx(prelog * np.log2(sizes))


@pytest.mark.parametrize(
    ("snr_a", "snr_b", "mode", "expected"),
    [
        (20, 4, "successive", (True, True)),
        (20, 2, "successive", (True, False)),
        (2, 20, "successive", (False, True)),
        (20, 10, "successive", (False, False)),
        (0, 0, "both", (True, True)),
        (0, 0, "b", (False, True)),
        (20, 4, "none", (False, False)),
    ],
)
def test_d_decodes_the_stronger_signal_first(snr_a, snr_b, mode, expected):
    channels = cogtwr.Channels([1], [1], [1], h_ad=snr_a**0.5, h_bd=snr_b**0.5)
    _, has_a, has_b = cogtwr.decode(channels, cogtwr.System(1, 1, 1, 1, 1, d_decoding=mode))
    assert (has_a[0], has_b[0]) == expected


@pytest.mark.parametrize(
    ("relaying", "shape"),
    [("af", (3, 3)), ("df-xor", (3,)), ("df-joint", (3,)), ("df-sup", (2, 3))],
)
def test_the_scorer_agrees_with_the_papers_formulas_on_any_beams(relaying, shape):
    channels, random = random_channels(40, 3), np.random.default_rng(1)
    beams = cogtwr.Beams(gaussian(random, 40, *shape), gaussian(random, 40, 3))
    found = cogtwr.score(channels, SYSTEM, relaying, beams)
    spent = found.primary_power + found.secondary_power
    for row, values in enumerate(zip(found.sinr_a, found.sinr_b, found.sinr_d, spent, strict=True)):
        w, q = beams.primary[row], beams.secondary[row]
        assert values == pytest.approx(by_hand(channels, SYSTEM, relaying, w, q, row))


@pytest.mark.parametrize("decoding", ["both", "a", "b", "none"])
@pytest.mark.parametrize("strategy", [x for x in cogtwr.strategy_names() if x != "dpc"])
def test_qpsk_measures_the_sinr_that_the_scorer_predicts(strategy, decoding):
    channels, system = random_channels(1, 3, seed=4), replace(SYSTEM, d_decoding=decoding)
    design = cogtwr.design(channels, system, strategy)
    relaying = {"mrt": "df-sup", "zf": "df-sup"}.get(strategy, design.chosen[0])
    measured = cogtwr.send_symbols(channels, system, relaying, design.beams, count=100_000)
    assert design.feasible[0]
    for node, predicted in zip("abd", (design.sinr_a, design.sinr_b, design.sinr_d), strict=True):
        assert measured[node].sinr == pytest.approx(predicted[0], rel=0.025)


def test_channels_fill_in_what_is_left_out():
    channels = cogtwr.Channels(h_a=[1, 2j], h_b=[3, 4], g_d=[5, 6])
    assert channels.g_a.tolist() == [[1, 2j]]
    assert channels.g_b.tolist() == [[3, 4]]
    assert channels.h_ad.tolist() == channels.h_bd.tolist() == [0]


@pytest.mark.parametrize(
    ("links", "message"),
    [
        ({"h_b": [1, 2, 3]}, "h_b has shape"),
        ({"g_d": [1, np.nan]}, "g_d has 1 values that are NaN"),
        ({"h_a": ["1", "2"]}, "h_a must hold real or complex"),
        ({"h_a": [[1, 2], [3]]}, "h_a has rows of different"),
        ({"h_a": np.ones(257)}, "limit is 256"),
        ({"h_a": []}, "h_a must be"),
        ({"h_ad": [1, 2]}, "h_ad must be a scalar"),
    ],
)
def test_bad_channels_name_the_link(links, message):
    with pytest.raises(ValueError, match=message):
        cogtwr.Channels(**{"h_a": [1, 2], "h_b": [1, 2], "g_d": [1, 2]} | links)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("power_c", 0),
        ("noise_a", -1),
        ("rate_a", np.nan),
        ("rate_b", 1e-200),
        ("power_a", "3"),
        ("d_decoding", "all"),
    ],
)
def test_a_bad_system_names_the_field(name, value):
    with pytest.raises(ValueError, match=name):
        replace(SYSTEM, **{name: value})
