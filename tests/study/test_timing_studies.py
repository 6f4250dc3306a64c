"""Timing through studies: the mean split, run folders, workers and the direct link."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import cogtwr
from cogtwr import Scenario, Study
from cogtwr.cli import main
from cogtwr.study.outage.direct import DIRECT_OUTAGE
from cogtwr.study.scenario import FIELDS
from tests.browser import ROOT

SWEEP = {"phase_design": ["fixed", "optimal"], "relay_power_db": [0, 10]}
STUDY = Study(sweep=SWEEP, strategies=["af", "df-sup", "tdma", "adaptive"], trials=5100)


def test_the_table_gives_the_mean_split_of_the_served_trials():
    table = cogtwr.simulate(replace(STUDY, trials=500)).table
    for row in table.to_dict("records"):
        scenario = Scenario(**{name: row[name] for name in SWEEP})
        design = cogtwr.design(
            cogtwr.draw_channels(scenario, 500), scenario.system, row["strategy"]
        )
        assert row["mean_phase_split"] == pytest.approx(design.phase_split[design.feasible].mean())
        assert row["su_rate"] == pytest.approx(design.rate_d.mean())
    assert "mean_phase_split" not in cogtwr.simulate(Study(trials=5)).table


def test_measured_channels_give_the_table_of_the_same_draws():
    measured = cogtwr.simulate(STUDY, cogtwr.draw_channels(Scenario(), 300)).table
    pd.testing.assert_frame_equal(measured, cogtwr.simulate(replace(STUDY, trials=300)).table)


def test_a_run_is_extended_on_workers_to_the_same_table(tmp_path):
    for study, workers in ((replace(STUDY, trials=5000), "1"), (STUDY, "2")):
        (tmp_path / "study.toml").write_text(cogtwr.study_to_toml(study))
        command = ["run", str(tmp_path / "study.toml"), "--out", str(tmp_path / "run")]
        assert main([*command, "--workers", workers]) == 0
    assert cogtwr.read_result(tmp_path / "run").table.equals(cogtwr.simulate(STUDY).table)


def test_optimal_phases_need_less_relay_power():
    powers = [
        cogtwr.required_power(
            Study(scenario=Scenario(phase_design=phases), strategies=["df-xor", "tdma"]), 0.05
        )["relay_power_db"]
        for phases in ("fixed", "optimal")
    ]
    assert (powers[1] < powers[0] - 1).all() and powers[1].nunique() == 1


def test_the_direct_link_has_classed_every_field():
    assert DIRECT_OUTAGE.obeys == set(FIELDS)


def test_the_documented_gains():
    page = (ROOT / "docs/theory/timing.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (?:The default|`([a-z_]+=.*?)`) \| (\d.*) \|$", page, re.MULTILINE)
    assert len(rows) == 4
    for changes, cells in rows:
        names, scenario = ["af", "df-xor", "df-sup", "tdma"], eval(f"Scenario({changes})")
        sweep = {"phase_design": ["fixed", "optimal"]}
        study = Study(scenario=scenario, sweep=sweep, strategies=names, trials=10_000)
        table = cogtwr.simulate(study).table
        found = [*table["su_rate"][[0, 1, 5, 2, 6, 3, 7]], table["mean_phase_split"][5]]
        assert found == pytest.approx([float(x) for x in re.findall(r"[\d.]+", cells)], abs=0.04)


def test_the_documented_gain_at_equal_energy():
    system, channels = Scenario().system, cogtwr.draw_channels(Scenario(), 2000)
    rates = [
        cogtwr.design(channels, replace(system, phase_split=s, power_c=power), "df-xor").rate_d
        for s in np.arange(5, 60) / 100
        for power in [system.power_c / 2 / (1 - s)]
    ]
    assert np.max(rates, axis=0).mean() / rates[45].mean() == pytest.approx(1.40, abs=0.02)
