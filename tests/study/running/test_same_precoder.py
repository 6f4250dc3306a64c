"""Workers and run folders score the precoder that the user holds."""

import os
import random
import warnings
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import cogtwr
from cogtwr import Scenario
from cogtwr.study.running.probe import MOST_POINTS, probe_precoders
from cogtwr.study.running.processes import Processes
from cogtwr.study.running.run import Run
from cogtwr.study.study import PastStudy
from tests.study.running import trained_module
from tests.study.running.trained_module import beams

STUDY = PastStudy(  # whose strategy need not be registered yet
    scenario=Scenario(rate_factor=0.5, d_decoding="both"), strategies=["mine"], trials=10_000
)
SCALE = {"by": 1.0}


def probe_of(precoder, study=STUDY, channels=None, relaying="df-xor", **options):
    cogtwr.register_strategy("mine", precoder, relaying=relaying, **options)
    return probe_precoders(study, channels)["mine"]


def same(first, second, *arguments, **options):
    one, two = (probe_of(each, *arguments, **options) for each in (first, second))
    return two.matches(one.response)


def sharing(share):
    return partial(beams, share=share)


@pytest.fixture(scope="module")
def workers():
    with Processes(1) as pool:
        yield pool


def on(workers, precoder):
    """The rate, and the warnings."""
    cogtwr.register_strategy("mine", precoder, relaying="df-xor")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        list((run := Run(STUDY)).steps(workers))
    return run.result().table["su_rate"][0], " ".join(str(each.message) for each in caught)


def test_a_large_trained_model_runs_on_the_workers(workers):
    weights, here, calls = np.full(140_000, 0.4), os.getpid(), []

    def learned(channels, system):
        assert os.getpid() != here or len(channels) < 5000
        calls.append(len(channels))
        return beams(channels, system, weights[0])

    assert on(workers, learned) == (pytest.approx(2.470, abs=5e-4), "")
    assert calls == [16]


@pytest.mark.parametrize(
    ("name", "why"),
    [
        ("learned", "gives other beams"),
        ("with_dropout", "gives other beams"),
        ("unseeded", "gives other beams"),
        ("loaded_later", "raises KeyError"),
    ],
)
def test_a_module_trained_after_its_import_runs_in_this_process(workers, monkeypatch, name, why):
    monkeypatch.setattr(trained_module, "STATE", {"share": 0.4, "loaded": 0.4})
    rate, said = on(workers, getattr(trained_module, name))
    assert f"runs in this process, without the workers. On a worker, 'mine' {why}" in said
    assert name == "with_dropout" or rate == pytest.approx(2.470, abs=0.02)


@pytest.mark.parametrize("name", ["with_dropout", "unseeded"])
def test_own_random_numbers_stay_on_the_workers_with_a_warning(workers, name):
    _, said = on(workers, getattr(trained_module, name))
    assert "uses random numbers" in said and "this process" not in said


def test_a_precoder_is_sent_as_it_was_before_the_probe(workers):
    solver = []

    def keeps_its_solver(channels, system):
        solver.append(each for each in ())  # which cannot be pickled
        return beams(channels, system, 0.4)

    assert on(workers, keeps_its_solver) == (pytest.approx(2.470, abs=5e-4), "")


def test_rounding_and_phases_are_no_change_but_a_small_step_is():
    def rounded(channels, system):
        noise = 1 + 1e-6 * np.random.default_rng().standard_normal(channels.g_d.shape)
        return [(1j * noise * x).astype(np.complex64) for x in beams(channels, system, 0.4)]

    assert same(sharing(0.4), rounded) and not probe_of(rounded).own_random_numbers
    assert not same(sharing(0.4), sharing(0.4001))
    assert not same(sharing(1e-5), sharing(1.01e-5))


def test_a_precoder_of_fixed_shapes_is_probed_on_those():
    def fixed(channels, system, share):
        assert channels.g_d.shape == (300, 3)
        return beams(channels, system, share)

    study = replace(STUDY, scenario=Scenario(antennas=3), trials=300)
    assert same(partial(fixed, share=0.4), partial(fixed, share=0.4), study)
    assert not same(partial(fixed, share=0.4), partial(fixed, share=0.41), study)


def test_a_failure_on_one_realisation_is_not_tried_again_on_a_whole_block():
    calls = []

    class Fails:  # whose copies share the class, and so the list
        def __call__(self, link, system):
            calls.append(link)
            raise KeyError

    assert isinstance(probe_of(Fails(), per_realisation=True), KeyError) and len(calls) == 1


def test_one_realisation_at_a_time_is_probed_where_the_relay_decodes():
    study = replace(STUDY, scenario=Scenario(rate_a=3.6, rate_b=3.6, relay_power_db=40))
    assert cogtwr.simulate(replace(study, strategies=["df-xor"], trials=500)).table.outage[0] > 0.9
    assert not same(sharing(0.4), sharing(0.41), study, per_realisation=True)


def test_an_amplifying_precoder_is_probed_on_measured_channels():
    def amplifies(channels, system, gain):
        return gain * channels.g_a[:, :, None] * channels.h_b[:, None].conj(), channels.g_d

    one, two = (partial(amplifies, gain=gain) for gain in (1, 1.001))
    channels = cogtwr.draw_channels(Scenario(), 3)
    study = Run(STUDY, channels).study
    assert same(one, one, study, channels, "af") and not same(one, two, study, channels, "af")


@pytest.mark.parametrize("retrained", [0, 17, MOST_POINTS - 1])
def test_a_model_for_each_point_is_probed_at_each(retrained):
    def by_power(channels, system):
        changed = round(10 * np.log10(system.power_c)) == retrained
        return beams(channels, system, 0.41 if changed else 0.4)

    study = replace(STUDY, sweep={"relay_power_db": range(MOST_POINTS)})
    assert not same(sharing(0.4), by_power, study)


def test_probing_moves_no_generator_of_the_users():
    own = np.random.default_rng(5)

    def draws(channels, system):
        return beams(channels, system, random.random() * np.random.rand() * own.random())  # noqa: NPY002

    def states():
        return random.getstate(), np.random.get_state()[1:3][1], own.bit_generator.state  # noqa: NPY002

    before = states()
    assert probe_of(draws).own_random_numbers and states() == before


def test_probing_leaves_a_scripts_class_reading_the_scripts_variables(monkeypatch):
    class Model:
        def __call__(self, channels, system):
            return beams(channels, system, 0.4 * SCALE["by"])

    first = probe_of(Model())
    monkeypatch.setitem(SCALE, "by", 0.5)
    assert not probe_of(Model()).matches(first.response)


def test_the_rng_parameter_is_not_a_precoders_own_random_numbers():
    assert not probe_of(lambda c, s, rng: beams(c, s, rng.random())).own_random_numbers


def test_a_plain_simulation_makes_no_extra_call():
    calls = []
    cogtwr.register_strategy(
        "mine", lambda c, s: calls.append(len(c)) or beams(c, s, 0.4), relaying="df-xor"
    )
    cogtwr.simulate(STUDY)
    assert calls == [5000, 5000]
