"""A user's precoder may have the name of a newer strategy, and is never taken for that one."""

import json
import pickle
from contextlib import contextmanager

import numpy as np
import pytest

import cogtwr
from cogtwr import Scenario, Study
from cogtwr.charts.described.appearance import style_of
from cogtwr.files.stored.result_file import result_to_json
from cogtwr.files.stored.table_file import read_table
from cogtwr.precoding import strategies
from cogtwr.precoding.strategies import label_of
from cogtwr.study.running.evaluator import Evaluator, OutcomeCache

pytestmark = pytest.mark.filterwarnings("ignore:cogtwr now has", "ignore:This result shows")
each_name = pytest.mark.parametrize("name", ["tdma", "dpc"])


def halves(channels, system):
    g = np.array([channels.g_a + channels.g_b, channels.g_d])
    return g.conj() / np.linalg.norm(g, axis=2, keepdims=True) * (system.power_c / 2) ** 0.5


@contextmanager
def registered(name):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(strategies, "_register", dict(strategies._register))
        cogtwr.register_strategy(name, halves, relaying="df-xor")
        yield


def simulated(name, evaluator=None, **changes):
    scenario = Scenario(rate_factor=1, **changes)
    study = Study(scenario=scenario, strategies=["df-xor", name], trials=100, rare_outage=True)
    return cogtwr.simulate(study, evaluator=evaluator)


def said(result):
    return " ".join([*cogtwr.summarise(result).lines, *result.outage_notes])


@each_name
def test_it_is_treated_as_under_any_other_name(name):
    evaluator, colour = Evaluator(OutcomeCache(10**7)), style_of(name)
    simulated(name, evaluator, phase_design="optimal")
    with registered("mine"):
        usual = simulated("mine", phase_design="optimal")
        words = said(usual)
    with pytest.warns(UserWarning, match=f"'{name}'. Your precoder replaces it"):
        cogtwr.register_strategy(name, halves, relaying="df-xor")
    result = simulated(name, evaluator, phase_design="optimal")
    assert list(result.table["strategy"]) == ["df-xor", name]
    numbers = usual.table.columns.drop("strategy")
    assert result.table[numbers].equals(usual.table[numbers])
    assert said(result) == words.replace("mine", name)
    assert label_of(name) == name and style_of(name) != colour
    with pytest.raises(cogtwr.InputError, match="no formula"):
        cogtwr.exact_outage(Scenario(), name)


@each_name
@pytest.mark.parametrize(
    ("write", "read"), [(result_to_json, cogtwr.read_result), (pickle.dumps, pickle.loads)]
)
def test_a_stored_result_keeps_the_two_apart(name, write, read):
    ours, label = write(simulated(name)), label_of(name)
    with registered(name):
        result = simulated(name, csi_error=0.1)
        theirs, words = write(result), said(result)
        assert read(theirs).table.equals(result.table)
        displaced = read(ours)
        assert label_of(displaced.study.strategies[1]) == label
        assert said(displaced) == said(read(write(displaced)))
    assert said(displaced) == said(read(ours))
    with pytest.warns(UserWarning, match=f"'{name}' as 'own {name}'"):
        opened = read(theirs)
    assert opened.table["su_rate"].equals(result.table["su_rate"])
    assert said(opened) == words.replace(name, f"own {name}")
    assert read(write(opened)).study.strategies == ("df-xor", f"own {name}")


def test_a_csv_keeps_the_two_apart():
    with registered("tdma"):
        data = simulated("tdma").table.to_csv(index=False).encode()
        assert list(read_table(data, 10**6)["strategy"]) == ["df-xor", "tdma"]
    assert list(read_table(data, 10**6)["strategy"]) == ["df-xor", "own tdma"]


@pytest.mark.parametrize(("name", "opens_as"), [("tdma", "tdma"), ("dpc", "own dpc")])
def test_a_result_of_0_3_0_has_only_what_was_built_in_then(name, opens_as):
    document = json.loads(result_to_json(simulated(name))) | {"format": 3}
    del document["own"]
    assert cogtwr.read_result(json.dumps(document).encode()).study.strategies[1] == opens_as


def test_a_folder_of_the_one_is_not_continued_with_the_other(tmp_path):
    with registered("tdma"):
        cogtwr.simulate(Study(strategies=["tdma"], trials=20), folder=tmp_path)
    with pytest.raises(cogtwr.InputError, match="strategies"):
        cogtwr.simulate(Study(strategies=["tdma"], trials=40), folder=tmp_path)


@pytest.mark.slow
def test_workers_run_the_users():
    cogtwr.register_strategy("dpc", halves, relaying="df-xor")
    study = Study(strategies=["dpc"], sweep={"csi_error": [0, 0.1]}, trials=20, rare_outage=True)
    assert cogtwr.simulate(study, workers=2).table.equals(cogtwr.simulate(study).table)
