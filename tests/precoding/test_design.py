from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import unitary_group

import cogtwr
from cogtwr.precoding.paper import solver
from cogtwr.precoding.search import kernel_parameters
from tests.oracle import (
    OPTIMAL,
    PAPER,
    SYSTEM,
    VECTORS,
    changed,
    check_beams,
    every_case,
    gaussian,
    random_channels,
    unpack,
)

KINDS = ("generic", "g_b ∥ g_a", "all ∥", "nearly ∥", "h_b ∥ h_a", "orthogonal", "spread", *VECTORS)
optimal = pytest.mark.parametrize("strategy", OPTIMAL)


def awkward_channels(kind, antennas, seed, count=12):
    """A kind that names a link sets it to zero."""
    channels, random = random_channels(count, antennas, seed), np.random.default_rng(seed + 1)

    def along(link):
        return link * gaussian(random, count, 1)

    first = np.arange(antennas) % 2
    links = {
        "generic": {},
        "g_b ∥ g_a": {"g_b": along(channels.g_a)},
        "all ∥": {"g_b": along(channels.g_a), "g_d": along(channels.g_a)},
        "nearly ∥": {"g_d": along(channels.g_a) + 1e-6 * channels.g_d},
        "h_b ∥ h_a": {"h_b": along(channels.h_a)},
        "orthogonal": {"g_a": channels.g_a * first, "g_b": channels.g_b * (1 - first)},
        "spread": {k: channels.links[k] * 10 ** random.uniform(-2, 1, (count, 1)) for k in VECTORS},
    }.get(kind, {kind: 0 * channels.h_a})
    return changed(channels, **links)


def decibels(low, high):
    return st.floats(low, high).map(lambda x: 10 ** (x / 10))


rates = st.just(0.0) | st.floats(0.01, 2)
problems = given(
    channels=st.builds(
        awkward_channels,
        st.sampled_from(KINDS),
        st.sampled_from([1, 2, 3, 4, 9]),
        st.integers(0, 999),
    ),
    system=st.builds(
        cogtwr.System,
        *(decibels(0, 20), decibels(0, 20), decibels(0, 70), rates, rates),
        **{f"noise_{node}": decibels(-3, 3) for node in "abcd"},
    ),
)


def assert_same(first, second):
    assert first.cause.tolist() == second.cause.tolist()
    assert first.sinr_d == pytest.approx(second.sinr_d, rel=1e-6)


@every_case
@pytest.mark.parametrize("strategy", PAPER)
def test_the_reference_designs_are_matched(case, strategy):
    channels, system = unpack(case)
    design, expected = cogtwr.design(channels, system, strategy), case["sinr_d"][strategy]
    check_beams(channels, system, design)
    assert design.sinr_d[0] == pytest.approx(expected or 0, rel=1e-6)
    cause = "relay_power" if case["relay_decodes"] or strategy == "af" else "relay_decoding"
    assert design.cause[0] == (cause if expected is None else "")
    assert design.method[0] == "search"


@optimal
@problems
def test_beams_are_feasible_and_under_their_bound(strategy, channels, system):
    check_beams(channels, system, cogtwr.design(channels, system, strategy))


@optimal
@problems
def test_units_and_a_rotated_array_change_nothing(strategy, channels, system):
    antennas = channels.antennas
    turn = unitary_group.rvs(antennas, random_state=0) if antennas > 1 else np.array([[1j]])
    links = {k: (x @ turn if k in VECTORS else x) * 1e-6 for k, x in channels.links.items()}
    scales = {"power": 1e-3, "noise": 1e-15}
    physical = {k: x * scales[k[:5]] for k, x in vars(system).items() if k[:5] in scales}
    moved, moved_system = cogtwr.Channels(**links), replace(system, **physical)
    design = cogtwr.design(moved, moved_system, strategy)
    check_beams(moved, moved_system, design)
    assert_same(design, cogtwr.design(channels, system, strategy))


@optimal
@problems
def test_more_relay_power_never_hurts(strategy, channels, system):
    less = cogtwr.design(channels, system, strategy)
    more = cogtwr.design(channels, replace(system, power_c=1.5 * system.power_c), strategy)
    assert np.all(more.feasible >= less.feasible)
    assert np.all(more.sinr_bound >= less.sinr_d * (1 - 1e-12))


@optimal
@problems
def test_swapping_a_and_b_mirrors_the_design(strategy, channels, system):
    swap = str.maketrans("ab", "ba")

    def swapped(values):
        pairs = (name.partition("_") for name in values)
        ends = {"a", "b", "ad", "bd"}
        return {
            f"{x}_{y}": values[f"{x}_{y.translate(swap) if y in ends else y}"] for x, _, y in pairs
        }

    mirror = cogtwr.Channels(**swapped(channels.links)), cogtwr.System(**swapped(vars(system)))
    assert_same(cogtwr.design(*mirror, strategy), cogtwr.design(channels, system, strategy))


@optimal
@pytest.mark.parametrize("antennas", [1, 2, 3])
@pytest.mark.parametrize("link", VECTORS)
@pytest.mark.parametrize("silent", ["rate_a", "rate_b"])
def test_a_zero_link_is_the_limit_of_a_weak_one(strategy, antennas, link, silent):
    channels, system = random_channels(10, antennas), replace(SYSTEM, **{silent: 0})
    zero, weak = (changed(channels, **{link: channels.links[link] * size}) for size in (0, 1e-9))
    design = cogtwr.design(zero, system, strategy)
    check_beams(zero, system, design)
    assert_same(design, cogtwr.design(weak, system, strategy))


@pytest.mark.parametrize("antennas", [1, 256])
def test_shapes_at_the_limits(antennas):
    channels, system = random_channels(3, antennas), replace(SYSTEM, rate_a=0.2, rate_b=0.1)
    for strategy, shape in zip(PAPER, [(antennas,) * 2, (antennas,), (2, antennas)], strict=True):
        design = cogtwr.design(channels, system, strategy)
        assert (design.primary.shape, design.secondary.shape) == ((3, *shape), (3, antennas))
        assert design.feasible.any()
        check_beams(channels, system, design)


@pytest.mark.parametrize("strategy", ["df-xor", "df-sup"])
def test_exactly_enough_power_serves_a_and_b_and_gives_d_nothing(strategy):
    channels = cogtwr.Channels(h_a=[9, 0], h_b=[0, 9], g_d=[1, 1], g_a=[1, 0], g_b=[0, 1])
    design = cogtwr.design(channels, cogtwr.System(1, 1, 6, 1, 1), strategy)
    assert design.feasible[0]
    assert design.sinr_d[0] == pytest.approx(0, abs=1e-12)
    assert cogtwr.design(channels, cogtwr.System(1, 1, 6 - 1e-9, 1, 1), strategy).outage[0]


@pytest.fixture
def crippled_search(monkeypatch):
    monkeypatch.setattr(kernel_parameters, "MAX_ITERATIONS", 0)


@optimal
def test_what_the_search_cannot_certify_goes_to_the_sdp(strategy, request):
    channels = random_channels(25, 2)
    expected = cogtwr.design(channels, SYSTEM, strategy)
    request.getfixturevalue("crippled_search")
    design = cogtwr.design(channels, SYSTEM, strategy)
    assert np.count_nonzero(design.method == "SDP fallback") > 10
    check_beams(channels, SYSTEM, design)
    assert_same(design, expected)


@pytest.mark.usefixtures("crippled_search")
@pytest.mark.parametrize("status", ["error", "infeasible"])
def test_a_failing_or_lying_solver_gives_unsolved_and_never_an_outage(monkeypatch, status):
    monkeypatch.setattr(solver, "solve", lambda *_: solver.Answer(status))
    design = cogtwr.design(random_channels(4, 4), SYSTEM, "af")
    assert design.unsolved.all()
    assert not design.outage.any()
    assert not design.feasible.any()
    assert np.isnan(design.rate_d).all()
    assert cogtwr.design(random_channels(4, 4), SYSTEM, "adaptive").unsolved.all()


@pytest.mark.parametrize("strategy", [*OPTIMAL, "zf", "adaptive"])
def test_the_least_power_is_where_the_outage_ends(strategy):
    channels = random_channels(15, 2, seed=3)
    for row, least in enumerate(cogtwr.least_power(channels, SYSTEM, strategy)):
        one = channels.take(slice(row, row + 1))
        tried = [1e9] if np.isinf(least) else [least * 0.9999, least * 1.0001]
        served = [
            cogtwr.design(one, replace(SYSTEM, power_c=p), strategy).feasible[0] for p in tried
        ]
        assert served == [False, True][: len(tried)]


def test_the_least_power_of_df_sup_has_a_closed_form():
    channels, system = random_channels(20, 4), replace(SYSTEM, rate_a=1, rate_b=0.5)
    gain_a, gain_b = (np.linalg.norm(g, axis=1) ** 2 for g in (channels.g_a, channels.g_b))
    expected = 1 * system.noise_a / gain_a + 3 * system.noise_b / gain_b
    assert cogtwr.least_power(channels, system, "df-sup") == pytest.approx(expected, rel=2e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"strategy": "df_xor"}, "Did you mean 'df-xor'"),
        ({"method": "sdp"}, "Unknown method"),
        ({"strategy": "zf", "method": "cvxpy"}, "no program"),
        ({"system": replace(SYSTEM, power_c=1e30)}, "above the limit of 200 dB"),
        ({"channels": random_channels(1, 2, g_d=[[1e200, 0]])}, "above the limit of 200 dB"),
        ({"channels": {}}, "channels must be"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        cogtwr.design(
            **{"channels": random_channels(1, 2), "system": SYSTEM, "strategy": "af"} | arguments
        )
