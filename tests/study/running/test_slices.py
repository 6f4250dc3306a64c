"""Large draws go in slices and short turns, and come out the same."""

import tracemalloc
from contextlib import contextmanager, nullcontext

import numpy as np
import pytest

import cogtwr
from cogtwr import Channels, Scenario, Study
from cogtwr.precoding.search import kernel_parameters
from cogtwr.precoding.strategies import BUILT_IN_NAMES
from cogtwr.study import fading
from cogtwr.study.fading import Block
from cogtwr.study.running import evaluator
from cogtwr.study.running.evaluator import Evaluator, OutcomeCache
from cogtwr.study.study import refusals

HARDEST = {"rician_factor": 2, "antenna_correlation": 0.4, "csi_error": 0.02, "sinr_margin_db": 2}
ROBUST = {"csi_error": 0.1, "csi_design": "robust"}
MEASURED = cogtwr.draw_channels(Scenario(antennas=7), 203, seed=5)


@pytest.mark.parametrize("source", [None, MEASURED])
@pytest.mark.parametrize("settings", [{}, ROBUST | {"reciprocal": True}, HARDEST])
def test_slices_change_no_draw_and_no_tally(monkeypatch, settings, source):
    scenario, block = Scenario(antennas=7, **settings), Block(3, 0, 203, source)
    names = [x for x in BUILT_IN_NAMES if not refusals([x], [scenario])]
    study = Study(scenario=scenario, strategies=names, trials=203)
    true = block.channels(scenario)
    estimate = block.estimate(scenario, true)
    with monkeypatch.context() as patch:
        patch.setattr(evaluator, "needs_antennas", lambda _: True)
        whole = cogtwr.simulate(study, source)

    monkeypatch.setattr(fading, "SLICE_ENTRIES", 7 * 37)
    trues, estimates = zip(*Block(3, 0, 203, source).slices(scenario), strict=True)
    assert len(trues) == 6
    assert Channels.joined(trues).fingerprint == true.fingerprint
    assert not estimate or Channels.joined(estimates).fingerprint == estimate.fingerprint
    assert cogtwr.simulate(study, source).progress == whole.progress
    last, seen = cogtwr.draw_trial(scenario, 203, 3, source)
    assert np.array_equal((seen or last).g_d[0], (estimate or true).g_d[-1])


@pytest.mark.parametrize("antennas", [16, 256])
def test_memory_is_bounded_in_a_turn_and_between_turns(antennas):
    waiting = []

    @contextmanager
    def turn():
        waiting.append(tracemalloc.get_traced_memory()[0])
        yield

    cogtwr.simulate(Study(scenario=Scenario(**HARDEST), trials=1))  # loads the kernels
    tracemalloc.start()
    try:
        study = Study(scenario=Scenario(antennas=antennas, **HARDEST), trials=5000)
        cogtwr.simulate(study, evaluator=Evaluator(turn=turn))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 35e6
    assert max(waiting) < 10e6
    assert len(waiting) > antennas // 16


@pytest.mark.parametrize("source", [None, MEASURED])
def test_a_study_guards_as_a_lone_design_does(source):
    scenario, block = Scenario(antennas=7, **ROBUST), Block(1, 0, 203, source)
    true, guard = block.channels(scenario), scenario.guard(source and source.mean_gains)
    estimate = block.estimate(scenario, true)
    design = cogtwr.design(true, scenario.system, "df-sup", estimate=estimate, guard=guard)
    table = cogtwr.simulate(
        Study(scenario=scenario, strategies=["df-sup"], trials=203), source
    ).table
    assert table["su_rate"][0] == pytest.approx(design.rate_d.mean(), rel=1e-12)


def test_each_fallback_solve_has_a_turn_of_its_own(monkeypatch):
    from cogtwr.precoding.paper import methods

    solves, solve = [], methods.solve_sdp

    def turn():
        solves.append(0)
        return nullcontext()

    def counted(*arguments, **options):
        solves[-1] += 1
        return solve(*arguments, **options)

    monkeypatch.setattr(kernel_parameters, "MAX_ITERATIONS", 0)
    monkeypatch.setattr(methods, "solve_sdp", counted)
    cogtwr.simulate(Study(strategies=["df-xor"], trials=12), evaluator=Evaluator(turn=turn))
    assert sum(solves) > 3
    assert max(solves) == 1


def test_a_users_precoder_gets_whole_blocks():
    shapes = []

    def precoder(channels, _):
        shapes.append(channels.g_d.shape)
        return channels.g_a.conj(), channels.g_d.conj()

    cogtwr.register_strategy("mine", precoder, relaying="df-xor")
    cogtwr.simulate(Study(scenario=Scenario(antennas=17), strategies=["mine"], trials=5001))
    assert shapes == [(5000, 17), (1, 17)]


def test_a_turn_may_raise_anywhere_and_spoil_nothing(monkeypatch):
    monkeypatch.setattr(fading, "SLICE_ENTRIES", 400)
    study = Study(sweep={"relay_position": [0.4, 0.5]}, strategies=["af"], trials=250)
    expected, left = cogtwr.simulate(study).progress, 0

    @contextmanager
    def turn():
        nonlocal left
        if (left := left - 1) == -1:
            raise TimeoutError
        yield

    for allowed in range(8):
        left, reused = allowed, Evaluator(OutcomeCache(10**6), turn)
        with pytest.raises(TimeoutError):
            cogtwr.simulate(study, evaluator=reused)
        assert cogtwr.simulate(study, evaluator=reused).progress == expected


def test_the_cache_forgets_one_owners_measured_results():
    cache, study = OutcomeCache(10**6), Study(strategies=["zf"], trials=50)
    cogtwr.simulate(study, evaluator=Evaluator(cache, owner="one"))
    cogtwr.simulate(study, MEASURED, evaluator=Evaluator(cache, owner="two"))
    others = cache.bytes_used
    cogtwr.simulate(study, MEASURED, evaluator=Evaluator(cache, owner="one"))
    assert cache.bytes_used > others
    cache.forget("one")
    assert cache.bytes_used == others


def test_a_draw_that_would_fill_the_memory_is_refused(monkeypatch):
    with pytest.raises(cogtwr.InputError, match=r"20,512.0 GB.*use simulate"):
        cogtwr.draw_channels(Scenario(antennas=256), 10**9)
    monkeypatch.setattr(fading, "machine_bytes", lambda: 2 * 16 * 22 * 100)
    assert len(cogtwr.draw_channels(Scenario(), 100)) == 100
    for trials in (101, 10**9):
        with pytest.raises(cogtwr.InputError, match="half of this machine's memory"):
            cogtwr.draw_channels(Scenario(), trials)
