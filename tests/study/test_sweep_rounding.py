"""Sweeps that `np.arange` makes."""

import json

import numpy as np
import pytest

import cogtwr
from cogtwr import Study
from cogtwr.files.stored.result_file import result_to_json


def swept(name, values):
    return list(Study(sweep={name: values}).sweep[name])


def test_a_sweep_through_zero_has_zero_in_its_table_and_its_legend():
    given = np.arange(-0.3, 0.31, 0.1)
    sweep = {"secondary_x": given, "relay_power_db": [0, 10]}
    result = cogtwr.simulate(Study(sweep=sweep, strategies=["af"], trials=5))
    assert given[3] and [*result.table["secondary_x"][::2]] == [*given[:3], 0, *given[4:]]
    legends = cogtwr.draw_figure(result).legends
    assert any(x.get_text().endswith("= 0") for legend in legends for x in legend.get_texts())


def test_a_sweep_that_overshoots_a_limit_by_rounding_ends_at_it():
    up, down = np.arange(0.8, 1.01, 0.05), np.arange(0.3, -0.01, -0.1)
    assert up[-1] > 1 and swept("antenna_correlation", up) == [*up[:-1], 1]
    assert swept("antenna_correlation", down) == [*down[:-1], 0]


@pytest.mark.parametrize(
    "values", [np.logspace(-1, -20, 20), [1e-15, 0.1, 0.2], [0.1, 1e-15], [0.1, 0, 1e-15]]
)
def test_tiny_values_that_are_meant_stay(values):
    assert swept("csi_error", values) == [*values]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("antenna_correlation", [0.5, 1.000001]),
        ("antenna_correlation", [1.0, 1.0000000000000002]),
        ("antenna_correlation", [0.5, np.nan]),
        ("antennas", [2.5, 3.0]),
    ],
)
def test_more_than_rounding_is_still_refused(name, values):
    with pytest.raises(cogtwr.InputError, match=name):
        swept(name, values)


def test_a_run_that_was_stored_with_the_error_opens_as_the_same_study():
    result = cogtwr.simulate(Study(sweep={"secondary_x": [-0.2, -0.1, 0]}, trials=5))
    stored = json.loads(result_to_json(result))
    stored["study"]["sweep"]["secondary_x"][2] = 5.551115123125783e-17
    opened = cogtwr.read_result(json.dumps(stored).encode())
    assert opened.table.equals(result.table) and opened.study.sweep == result.study.sweep
