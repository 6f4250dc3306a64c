"""Unusual calls that earlier releases ran. Each gives what the usual call gives."""

import json
from collections import deque
from dataclasses import fields
from decimal import Decimal
from types import SimpleNamespace

import numpy as np
import pytest

import cogtwr
from cogtwr import Scenario, Study
from cogtwr.files.channels.writing import to_npz
from cogtwr.files.stored.result_file import result_to_json

SCENARIO, STUDY = Scenario(), Study(strategies=["df-xor", "df-sup"], trials=20)
CHANNELS, SYSTEM = cogtwr.draw_channels(SCENARIO, 5), SCENARIO.system
DESIGN, RESULT = cogtwr.design(CHANNELS, SYSTEM, "df-xor"), cogtwr.simulate(STUDY)
DECODING = cogtwr.decode(CHANNELS, SYSTEM)


def look_alike(original, without=""):
    names = original.links if original is CHANNELS else [x.name for x in fields(original)]
    return SimpleNamespace(**{x: getattr(original, x) for x in names if x not in without.split()})


def test_objects_with_the_same_attributes_will_do():
    channels, system = look_alike(CHANNELS), look_alike(SYSTEM, "phase_split phase_design")
    for call in (
        lambda *pair: cogtwr.least_power(*pair, "df-sup"),
        lambda *pair: cogtwr.score(*pair, "df-xor", DESIGN.beams).sinr_d,
        lambda *pair: cogtwr.design(CHANNELS, SYSTEM, "af", estimate=pair[0]).sinr_d,
        lambda *pair: cogtwr.draw_trial(SCENARIO, 2, source=pair[0])[0].g_d,
    ):
        np.testing.assert_array_equal(call(channels, system), call(CHANNELS, SYSTEM))
    assert cogtwr.study_to_toml(look_alike(STUDY)) == cogtwr.study_to_toml(STUDY)
    assert cogtwr.winners(look_alike(RESULT)).equals(cogtwr.winners(RESULT))
    assert cogtwr.summarise(look_alike(RESULT)) == cogtwr.summarise(RESULT)


def test_such_an_object_needs_only_what_the_call_reads():
    uplinks, no_rates = look_alike(CHANNELS, "g_a g_b g_d"), look_alike(SYSTEM, "rate_a rate_b")
    np.testing.assert_array_equal(cogtwr.decode(uplinks, look_alike(SYSTEM, "power_c")), DECODING)
    regions = cogtwr.mac_region(uplinks, no_rates), cogtwr.mac_region(CHANNELS, SYSTEM)
    np.testing.assert_array_equal(*regions)
    with pytest.raises(cogtwr.InputError, match=r"system must be a cogtwr\.System"):
        cogtwr.decode(CHANNELS, no_rates)
    with pytest.raises(cogtwr.InputError, match=r"channels must be a cogtwr\.Channels"):
        cogtwr.least_power(uplinks, SYSTEM, "af")


def test_a_draw_takes_the_mean_gains_of_a_users_scenario():
    gains = {link: 4 * gain for link, gain in SCENARIO.mean_gains.items()}
    own = SimpleNamespace(**vars(SCENARIO), mean_gains=gains)
    np.testing.assert_allclose(cogtwr.draw_channels(own, 5).g_d, 2 * CHANNELS.g_d)


@pytest.mark.parametrize("wrap", [iter, deque, lambda parts: [x.astype(object) for x in parts]])
def test_beams_and_decoding_come_in_any_container(wrap):
    scored = cogtwr.score(CHANNELS, SYSTEM, "df-xor", wrap(DESIGN.beams), wrap(DECODING))
    np.testing.assert_allclose(scored.sinr_d, DESIGN.sinr_d)


@pytest.mark.parametrize("nothing", [False, 0, "", ()])
def test_anything_false_leaves_an_argument_out(nothing):
    assert cogtwr.summarise(RESULT, nothing) == cogtwr.summarise(RESULT)
    assert cogtwr.study_to_toml(STUDY, nothing) == cogtwr.study_to_toml(STUDY)
    assert cogtwr.simulate(STUDY, evaluator=nothing).table.equals(RESULT.table)
    assert cogtwr.score(CHANNELS, SYSTEM, "df-xor", DESIGN.beams, nothing).status.size == 5


def test_other_odd_arguments():
    assert "{Software}" in cogtwr.bibtex(None) and "version 2}" in cogtwr.bibtex(2)
    assert cogtwr.read_result(result_to_json(RESULT), Decimal(10**6)) == RESULT
    summary = cogtwr.summarise(RESULT)
    assert json.loads(json.dumps(vars(summary)))["headline"] == summary.headline


def test_a_limit_may_be_an_array_and_beams_may_be_columns():
    limit, one = np.array([10**6]), cogtwr.draw_channels(SCENARIO, 1)
    assert cogtwr.read_result(result_to_json(RESULT), limit) == RESULT
    assert cogtwr.read_channels(to_npz(one), max_bytes=limit).fingerprint == one.fingerprint
    beams = cogtwr.design(one, SYSTEM, "df-xor").beams
    rows, columns = (
        cogtwr.send_symbols(one, SYSTEM, "df-xor", each, 100)["d"].sinr
        for each in (beams, cogtwr.Beams(*(x[..., None] for x in beams)))
    )
    assert columns == rows


def test_a_precoders_own_default_for_rng_is_kept_unless_design_is_given_one():
    seen, own = [], np.random.RandomState(0)

    def precoder(channels, system, rng=own):
        seen.append(rng)
        return cogtwr.design(channels, system, "df-xor").beams

    cogtwr.register_strategy("mine", precoder, relaying="df-xor")
    cogtwr.simulate(Study(strategies=["mine"], trials=5))
    cogtwr.design(CHANNELS, SYSTEM, "mine")
    assert seen == [own, own]
    cogtwr.design(CHANNELS, SYSTEM, "mine", rng=1)
    assert seen[-1].random() == np.random.default_rng(1).random()


@pytest.mark.parametrize(
    "precoder",
    [
        lambda channels, system, rng=None: ((rng or np.random).randn(), DESIGN.beams)[1],
        lambda channels, system, rng=None: (rng.integers(2), DESIGN.beams)[1],
        lambda channels, system, rng=3: (np.random.RandomState(rng), DESIGN.beams)[1],
        lambda channels, rng: (rng.power_c, DESIGN.beams)[1],
    ],
)
def test_every_released_use_of_the_name_rng_runs(precoder):
    cogtwr.register_strategy("mine", precoder, relaying="df-xor")
    assert cogtwr.design(CHANNELS, SYSTEM, "mine").feasible.all()


def test_a_precoders_own_error_is_the_one_that_is_raised():
    cogtwr.register_strategy("mine", lambda _, __, rng=None: rng.typo, relaying="df-xor")
    with pytest.raises(AttributeError, match=r"Generator.*typo"):
        cogtwr.design(CHANNELS, SYSTEM, "mine")
