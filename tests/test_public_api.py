"""Promises that hold for every public name: its errors, its repr and its types."""

import inspect
from contextlib import suppress
from importlib.resources import files

import numpy as np
import pytest

import cogtwr
from cogtwr import Scenario, Study
from cogtwr.files.channels.writing import to_npz
from cogtwr.files.stored.result_file import result_to_json

SCENARIO = Scenario(antennas=2)
STUDY = Study(scenario=SCENARIO, strategies=["df-sup"], trials=3)
CHANNELS, SYSTEM = cogtwr.draw_channels(SCENARIO, 1), SCENARIO.system
DESIGN, RESULT = cogtwr.design(CHANNELS, SYSTEM, "df-sup"), cogtwr.simulate(STUDY)
ON_CHANNELS = {"channels": CHANNELS, "system": SYSTEM}
WITH_BEAMS = ON_CHANNELS | {"relaying": "df-sup", "beams": DESIGN.beams}
GOOD = {
    "Channels": {"h_a": [1], "h_b": [1], "g_d": [1]},
    "Guard": {"error_a": 1, "error_b": 1, "error_d": 1},
    "Scenario": {},
    "Stop": {},
    "Study": {},
    "System": {"power_a": 1, "power_b": 1, "power_c": 1, "rate_a": 1, "rate_b": 1},
    "bibtex": {},
    "cross_check": {"study": STUDY, "draws": 1},
    "cut_set_bound": ON_CHANNELS,
    "decode": ON_CHANNELS,
    "design": ON_CHANNELS | {"strategy": "df-sup"},
    "direct_outage": {"scenario": SCENARIO},
    "draw_channels": {"scenario": SCENARIO, "trials": 1},
    "draw_figure": {"result": RESULT},
    "draw_trial": {"scenario": SCENARIO, "trial": 1},
    "exact_outage": {"scenario": SCENARIO, "strategy": "df-sup"},
    "judge_findings": {"results": {}},
    "least_power": ON_CHANNELS | {"strategy": "df-sup"},
    "mac_region": ON_CHANNELS,
    "outage_floor": {"scenario": SCENARIO, "strategy": "df-sup"},
    "read_channels": {"source": to_npz(CHANNELS)},
    "read_result": {"source": result_to_json(RESULT)},
    "read_study": {"source": b"seed = 2"},
    "register_strategy": {"name": "mine", "precoder": print, "relaying": "af"},
    "required_power": {"study": STUDY, "outage": 0.9},
    "save_figure": {"result": RESULT, "path": "figure.tex"},
    "save_result": {"result": RESULT, "path": "result.json"},
    "score": WITH_BEAMS,
    "send_symbols": WITH_BEAMS | {"count": 10},
    "simulate": {"study": STUDY},
    "sinr_targets": {"system": SYSTEM, "relaying": "af"},
    "strategy_names": {},
    "study_to_toml": {"study": STUDY},
    "summarise": {"result": RESULT},
    "winners": {"result": RESULT},
}
# What cogtwr returns or hands to a precoder, and users do not call.
RECORDS = {"Beams", "Design", "InputError", "Realisation", "Resampling", "Result", "Status"}
BAD = (
    *(None, object(), "mrt", "", -1, 1.5, 10**5000, float("nan"), 1j),
    *([], [["x"]], {"x": 1}, np.ones((2, 7, 3)), SCENARIO, CHANNELS, RESULT),
)


def test_every_public_function_is_listed_here():
    assert {name for name in cogtwr.__all__ if callable(getattr(cogtwr, name))} == {*GOOD, *RECORDS}


@pytest.mark.parametrize("name", GOOD)
def test_a_bad_argument_is_an_input_error(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function, raised = getattr(cogtwr, name), []
    for parameter in inspect.signature(function).parameters.values():
        for index, bad in enumerate(BAD):
            if parameter.name == "scheduler" and isinstance(bad, str):
                continue  # any text is an address, which Dask would try to reach
            try:
                with suppress(cogtwr.InputError):
                    function(**GOOD[name] | {parameter.name: bad})
            except Exception as error:
                raised.append(f"{parameter.name} = BAD[{index}]: {type(error).__name__}")
    assert not raised


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: cogtwr.least_power(CHANNELS, SCENARIO, "af"), "not a Scenario. Pass its `system`"),
        (lambda: cogtwr.score(CHANNELS, SYSTEM, "mrt", DESIGN.beams), "one of af, df-xor"),
        (lambda: Study(seed=10**5000), "seed must be from 0"),
        (lambda: cogtwr.read_study(b"seed = 1" + b"0" * 5000), "not valid TOML"),
        (lambda: cogtwr.read_study(b"[sweep]\nsnr_db = [0]"), "relay_power_db.*primary_power_db"),
        (lambda: Study(sweep={"SNR": [0]}), "relay_power_db.*primary_power_db"),
        (
            lambda: cogtwr.read_study(b"[scenario]\nrician_factor_db = 10"),
            "'rician_factor'.*linear",
        ),
        (lambda: cogtwr.read_study(b"[sweep]\nx = [0:5:15]"), r"x = \[0, 5, 10, 15\]"),
        (lambda: cogtwr.read_study(b"[sweep]\nx = 0.3:-0.1:0.1"), r"x = \[0.3, 0.2, 0.1\]"),
        (lambda: cogtwr.read_study(b"[sweep]\nx = 1:999999999"), r"24, 25 and so on\]"),
    ],
)
def test_an_error_says_what_to_do(call, advice):
    with pytest.raises(cogtwr.InputError, match=advice):
        call()


def test_public_objects_print_briefly():
    channels = cogtwr.draw_channels(Scenario(), 200)
    design = cogtwr.design(channels, SYSTEM, "af")
    for each in (
        *(channels, design, design.beams, SYSTEM, SCENARIO, cogtwr.Stop(), cogtwr.Guard(1, 1, 1)),
        *(cogtwr.decode(channels, SYSTEM), cogtwr.score(channels, SYSTEM, "af", design.beams)),
        cogtwr.send_symbols(**WITH_BEAMS),
    ):
        assert len(repr(each)) < 300 and " at 0x" not in repr(each)
    sweep = {"rate_a": np.linspace(0, 1, 500)}
    study = Study(scenario=SCENARIO, sweep=sweep, stop=cogtwr.Stop(outages=5))
    assert eval(repr(study), vars(cogtwr)) == study and len(str(study)) < 300


def test_a_result_prints_its_headline_and_its_table():
    result = cogtwr.simulate(Study(sweep={"relay_power_db": range(40)}, trials=20))
    headline = cogtwr.summarise(result).headline
    assert repr(result).startswith(headline) and len(repr(result)) < 3000
    assert f"{result.table['su_rate'][1]:.6f}" in repr(result)
    assert "<table" in result._repr_html_() and headline[:6] in result._repr_html_()


@pytest.mark.parametrize(("watched", "progress"), [(True, None), (False, True), (True, False)])
def test_a_long_simulation_shows_its_progress(watched, progress, capsys, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: watched)
    cogtwr.simulate(STUDY)
    assert not capsys.readouterr().err
    monkeypatch.setattr("cogtwr.progress._QUIET_SECONDS", 0)
    cogtwr.simulate(STUDY, progress=progress)
    assert ("trials" in capsys.readouterr().err) == (progress is not False)


def test_the_package_is_marked_as_typed():
    assert (files("cogtwr") / "py.typed").is_file()
