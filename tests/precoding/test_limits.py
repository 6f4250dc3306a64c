"""The cut-set bound and dirty-paper coding, against reference values and convex programs."""

import json
from dataclasses import replace
from itertools import product

import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cogtwr
from cogtwr.model.relaying import ENCODINGS
from cogtwr.precoding.cut_set import snr_range
from cogtwr.precoding.problem import Problem
from tests.oracle import DATA, SYSTEM, changed, gaussian, needs, random_channels, unpack
from tests.scenarios import allowed_problems

CASES = json.loads((DATA / "limits.json").read_text())["cases"]


@pytest.mark.parametrize("phases", ["fixed", "optimal"])
def test_both_match_the_reference_values(phases):
    for case in CASES:
        (channels, system), wanted = unpack(case), case[phases]
        system = replace(system, phase_split=case["phase_split"], phase_design=phases)
        bound = cogtwr.cut_set_bound(channels, system)
        design = cogtwr.design(channels, system, "dpc")
        assert bound[0] == pytest.approx(wanted["bound"] or 0, abs=2e-5), case["name"]
        assert design.rate_d[0] == pytest.approx(wanted["dpc"] or 0, abs=2e-5), case["name"]
        assert design.outage[0] == (wanted["dpc"] is None)
        if wanted["encoding"] and system.rate_b:  # with one stream fewer, several orders are one
            assert design.encoding[0] == wanted["encoding"]


def normalised(channels, system, row):
    noises = {"A": system.noise_a, "B": system.noise_b, "D": system.noise_d}
    return {
        node: channels.links[f"g_{node.lower()}"][row] * np.sqrt(system.power_c / noise)
        for node, noise in noises.items()
    }


def semidefinite_program(g, thresholds):
    x = cp.Variable((len(g["D"]) + 1,) * 2, hermitian=True)  # a spare antenna, for CVXPY's sake
    heard = {node: cp.real(np.r_[link, 0] @ x @ np.r_[link, 0].conj()) for node, link in g.items()}
    limits = [heard[node] >= need for node, need in zip("AB", thresholds, strict=True)]
    program = cp.Problem(cp.Maximize(heard["D"]), [*limits, x >> 0, cp.real(cp.trace(x)) <= 1])
    return max(program.solve(cp.CLARABEL), 0)


def least_norm(g, sinrs, order):
    """Of beams that give these SINRs in this order of encoding: a cone program."""
    beams = {node: cp.Variable(len(g["D"]), complex=True) for node in order}
    limits = [
        cp.real(g[node] @ beams[node])
        >= np.sqrt(sinrs[node]) * cp.norm(cp.hstack([1, *(g[node] @ beams[x] for x in later)]))
        for place, node in enumerate(order)
        for later in [order[place + 1 :]]
    ]
    program = cp.Problem(cp.Minimize(cp.norm(cp.hstack(list(beams.values())))), limits)
    return program.solve(cp.CLARABEL)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("antennas", [1, 2, 4])
def test_the_bound_is_the_optimum_of_its_semidefinite_program(antennas):
    channels, system = random_channels(6, antennas, seed=antennas), replace(SYSTEM, power_c=0.8)
    system = replace(system, power_a=1e3, power_b=1e3)
    found = 4 ** cogtwr.cut_set_bound(channels, system) - 1
    links = (normalised(channels, system, row) for row in range(6))
    wanted = [semidefinite_program(g, needs(system, "df-sup")) for g in links]
    assert_allclose(found, wanted, rtol=2e-6, atol=1e-6)
    assert found.any()


@pytest.mark.parametrize("antennas", [2, 3])
def test_no_order_of_encoding_gives_d_as_much_for_less_power(antennas):
    channels = random_channels(3, antennas, seed=antennas)
    design = cogtwr.design(channels, SYSTEM, "dpc")
    assert design.feasible.all()
    for row in range(3):
        sinrs = dict(zip("ABD", (*needs(SYSTEM, "dpc"), design.sinr_d[row]), strict=True))
        g = normalised(channels, SYSTEM, row)
        norms = {order: least_norm(g, sinrs, order) for order in ENCODINGS[1:]}
        assert min(norms.values()) > 1 - 1e-6
        assert norms.get(design.encoding[row], 1) == pytest.approx(1, abs=1e-6)


def awkward_channels():
    """Each of A, B and D on or near the others' directions, orthogonal to them, or silent."""
    random = np.random.default_rng(5)
    x, y, z = np.linalg.qr(gaussian(random, 3, 3))[0]
    directions = [x, 1j * x, y, x + y, x - 1j * y + z, 0 * x]
    directions += [x + tilt * z for tilt in (1e-3, 1e-6, 1e-8, 1e-12)] + [y + 1e-7 * x]
    rows = np.array(list(product(directions, repeat=3))) * 2
    strong = np.broadcast_to(1e3 * np.eye(3), (len(rows), 3, 3))
    return cogtwr.Channels(strong[:, 0], strong[:, 1], *rows.transpose(1, 0, 2))


def check_limits(channels, system):
    reached, proven = snr_range(Problem(channels, system), 0.5).T
    assert (reached <= proven * (1 + 1e-9)).all()
    assert (proven <= reached * (1 + 1e-6) + 1e-10).all()
    design, bound = cogtwr.design(channels, system, "dpc"), cogtwr.cut_set_bound(channels, system)
    assert not design.unsolved.any()
    assert (design.rate_d <= bound).all()
    assert (design.sinr_bound - design.sinr_d <= 1e-6 * design.sinr_d + 1e-10).all()
    rescored = cogtwr.score(channels, system, "dpc", design)
    assert_array_equal(rescored.status == 0, design.feasible)
    assert_allclose(rescored.rate_d[design.feasible], design.rate_d[design.feasible], atol=1e-6)
    joint = cogtwr.design(channels, system, "df-joint")
    assert_array_equal(design.status, joint.status)
    assert (design.rate_d >= joint.rate_d - 1e-6).all()


@pytest.mark.parametrize("power", [1.1, 1e3, 1e18])
@pytest.mark.parametrize("rates", [(1, 1), (1, 0.3), (1, 0), (0, 0), (1e-9, 1e-9)])
def test_both_are_certified_on_parallel_orthogonal_and_silent_links(power, rates):
    check_limits(awkward_channels(), cogtwr.System(1, 1, power, *rates))


@pytest.mark.parametrize("seeds", [range(40), pytest.param(range(40, 250), marks=pytest.mark.slow)])
def test_both_are_certified_up_to_the_limit_on_snr(seeds):
    for channels, system in allowed_problems(seeds, 50):
        check_limits(channels, system)
        check_limits(channels, replace(system, phase_design="optimal"))


def test_the_bound_in_closed_form():
    system = cogtwr.System(power_a=3, power_b=3, power_c=10, rate_a=1, rate_b=0.5)
    apart = cogtwr.Channels(h_a=[2, 0, 0], h_b=[0, 2, 0], g_d=[0, 0, 1])
    assert cogtwr.cut_set_bound(apart, system) == pytest.approx(np.log2(1 + 9) / 2, rel=1e-7)
    # One antenna serves everybody at once, and the uplinks need not be told apart.
    single = cogtwr.Channels(h_a=[1], h_b=[1], g_d=[3])
    assert cogtwr.cut_set_bound(single, system) == pytest.approx(np.log2(1 + 90) / 2, rel=1e-7)
    assert not cogtwr.decode(single, system).relay
    for short in ({"power_c": 2.999}, {"power_a": 2.999}, {"phase_split": 0.499}):
        assert cogtwr.cut_set_bound(single, replace(system, **short)) == 0
    assert cogtwr.cut_set_bound(single, replace(system, power_c=3)) > 0


def test_the_bound_ignores_the_margin_and_what_d_decodes_and_is_best_at_optimal_phases():
    channels = random_channels(200, 3)
    bound = cogtwr.cut_set_bound(channels, SYSTEM)
    other = replace(SYSTEM, sinr_margin=3, d_decoding="none")
    assert_array_equal(cogtwr.cut_set_bound(changed(channels, h_ad=0), other), bound)
    best = cogtwr.cut_set_bound(channels, replace(SYSTEM, phase_design="optimal"))
    for split in (0.1, 0.2, 0.5, 0.8):
        assert (best >= cogtwr.cut_set_bound(channels, replace(SYSTEM, phase_split=split))).all()


def test_a_realisation_does_not_depend_on_its_batch():
    channels, rows = random_channels(70, 2), np.arange(69, 0, -3)
    for rates in (cogtwr.cut_set_bound, lambda *x: cogtwr.design(*x, "dpc").rate_d):
        assert_array_equal(rates(channels, SYSTEM)[rows], rates(channels.take(rows), SYSTEM))


def test_the_scorer_lets_a_receiver_hear_only_later_streams():
    channels, system = cogtwr.Channels([9], [9], [1], [1], [1]), cogtwr.System(9, 9, 14, 0, 0)
    beams = [[1], [2]], [3]  # the powers for B, A and D are 1, 4 and 9
    wanted = {"DAB": (4 / 2, 1, 9 / 6), "BDA": (4, 1 / 14, 9 / 5), "ABD": (4 / 11, 1 / 10, 9)}
    for encoding, sinrs in wanted.items():
        scored = cogtwr.score(channels, system, "dpc", beams, encoding=encoding)
        assert_allclose(np.ravel([scored.sinr_a, scored.sinr_b, scored.sinr_d]), sinrs)
    joint = cogtwr.score(channels, system, "dpc", ([[2], [0]], [3]), encoding="joint")
    assert_allclose(np.ravel([joint.sinr_a, joint.sinr_b, joint.sinr_d]), (0.4, 0.4, 9))
    for encoding in (None, "DA", ["DAB", "DAB"], 1, "joint"):
        with pytest.raises(cogtwr.InputError, match="encoding"):
            cogtwr.score(channels, system, "dpc", beams, encoding=encoding)


def test_what_cannot_take_dirty_paper_coding_says_so():
    channels = random_channels(1, 2)
    with pytest.raises(cogtwr.InputError, match="'dpc' needs perfect CSI"):
        cogtwr.design(channels, SYSTEM, "dpc", estimate=channels)
    with pytest.raises(cogtwr.InputError, match="'dpc' needs perfect CSI"):
        cogtwr.design(channels, SYSTEM, "dpc", guard=cogtwr.Guard(0.1, 0.1, 0.1))
    with pytest.raises(cogtwr.InputError, match="no program for the strategy 'dpc'"):
        cogtwr.design(channels, SYSTEM, "dpc", "cvxpy")
    with pytest.raises(cogtwr.InputError, match="tdma, not 'dpc'"):
        cogtwr.send_symbols(channels, SYSTEM, "dpc", cogtwr.design(channels, SYSTEM, "dpc"))
    with pytest.raises(cogtwr.InputError, match="tdma, not 'dpc'"):
        cogtwr.register_strategy("mine", print, relaying="dpc")
    assert cogtwr.design(channels, SYSTEM, "adaptive").options == ("af", "df-xor", "df-sup")
