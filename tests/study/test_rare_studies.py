"""What `rare_outage` does to a study's tables, its stop and its notes."""

from dataclasses import replace

import pandas as pd
import pytest

import cogtwr
from cogtwr import Scenario, Stop, Study, simulate
from cogtwr.cli import main
from cogtwr.study.running import evaluator
from cogtwr.study.running.evaluator import Evaluator, OutcomeCache
from tests.needs import need_module

ENDS = ("", "_low", "_high")
ESTIMATE = [f"outage_estimate{end}" for end in ENDS]
STUDY = Study(sweep={"relay_power_db": [-5, 5, 20]}, trials=1000, rare_outage=True)
LONG = replace(STUDY, strategies=["af", "df-sup"], trials=16_000, stop=Stop(outage_width=0.06))


@pytest.fixture(scope="module")
def long_table():
    return simulate(LONG).table


def test_the_other_columns_and_tables_do_not_change():
    rare, plain = simulate(STUDY), simulate(replace(STUDY, rare_outage=False))
    assert list(rare.table.columns) == [*plain.table.columns, *ESTIMATE, "outage_estimator"]
    for name in ("table", "differences", "causes", "distribution"):
        assert getattr(rare, name)[getattr(plain, name).columns].equals(getattr(plain, name))


def test_common_outages_are_counted():
    table = simulate(STUDY).table
    assert list(table["outage_estimator"]) == ["counted"] * 3 + ["importance"] * 6
    counted = table[[f"outage{end}" for end in ENDS]]
    assert (table[ESTIMATE][:3].to_numpy() == counted[:3].to_numpy()).all()


def test_the_causes_use_the_weights():
    result = simulate(replace(STUDY, trials=5000))
    shares = result.causes.set_index(["relay_power_db", "strategy", "cause"])["share_estimate"]
    totals = shares.groupby(level=[0, 1], sort=False).sum()
    assert list(totals) == pytest.approx(list(result.table["outage_estimate"]))
    floor, outage = 0.00050756, 0.0012997
    assert shares[5, "df-sup", "relay_decoding"] == pytest.approx(floor, rel=0.15)
    assert shares[5, "df-sup", "relay_power"] == pytest.approx(outage - floor, rel=0.15)
    assert shares[5, "af", "relay_decoding"] == 0


def test_an_estimate_does_not_depend_on_the_rest_of_the_study():
    alone = Study(strategies=["df-sup"], trials=1000, rare_outage=True)
    assert list(simulate(alone).table.loc[0, ESTIMATE]) == list(
        simulate(STUDY).table.loc[5, ESTIMATE]
    )


def test_a_cached_study_draws_nothing(monkeypatch):
    cache = OutcomeCache(10**7)
    table = simulate(STUDY, evaluator=Evaluator(cache)).table
    monkeypatch.setattr(evaluator, "importance_sample", None)
    assert simulate(STUDY, evaluator=Evaluator(cache)).table.equals(table)


@pytest.mark.parametrize("rare", [True, False])
def test_points_stop_on_the_relative_width_of_the_outage(rare):
    study = Study(sweep={"rate_factor": [1, 4]}, strategies=["df-sup"], trials=40_000)
    study = replace(study, stop=Stop(outage_width=0.05 if rare else 0.15), rare_outage=rare)
    table = simulate(study).table
    value, low, high = (table[f"outage{'_estimate' * rare}{end}"] for end in ENDS)
    stopped = table["stopped_by"] == "outage_width"
    assert list(stopped) == [rare, True]  # counting sees no outage at K = 1, and must not stop
    assert list(high - low <= study.stop.outage_width * value) == list(stopped)
    sooner = replace(study, trials=int(table["trials"][1]) - 5000)
    assert simulate(sooner).table["stopped_by"][1] == "trials"


def test_a_study_file_runs_and_resumes_to_the_same_table(tmp_path, long_table):
    for study in (replace(LONG, trials=7000), LONG):
        (tmp_path / "study.toml").write_text(cogtwr.study_to_toml(study))
        assert main(["run", str(tmp_path / "study.toml"), "--out", str(tmp_path / "run")]) == 0
    assert "rare_outage = true" in (tmp_path / "study.toml").read_text()
    assert long_table["trials"].nunique() > 1
    pd.testing.assert_frame_equal(
        cogtwr.read_result(tmp_path / "run").table, long_table, check_exact=True
    )


@pytest.mark.slow
def test_workers_and_dask_give_the_same_table(long_table):
    assert simulate(LONG, workers=2).table.equals(long_table)
    with need_module("distributed").LocalCluster(
        n_workers=1,
        threads_per_worker=3,
        processes=False,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
    ) as cluster:
        assert simulate(LONG, scheduler=cluster.scheduler_address).table.equals(long_table)


@pytest.mark.parametrize(
    ("changes", "settings", "reason"),
    [
        ({}, {"rare_outage": False}, "turn on rare outage"),
        ({}, {"strategies": ["zf"]}, "not sampled for Zero-forcing"),
        ({"csi_error": 1e-9, "sinr_margin_db": 3}, {}, "needs perfect CSI, but csi_error"),
        ({"rician_factor": 50}, {}, "in Rician fading"),
        ({"antennas": 200}, {}, "under 1e-300"),
    ],
)
def test_a_curve_that_stops_says_why(changes, settings, reason):
    study = Study(strategies=["df-sup"], trials=100, rare_outage=True)
    result = simulate(replace(study, scenario=Scenario(**{"rate_factor": 1} | changes), **settings))
    (note,) = result.outage_notes
    assert reason in note
    assert set(result.table.get("outage_estimator", ["counted"])) == {"counted"}


def test_measured_channels_are_counted_and_a_whole_curve_needs_no_note():
    measured = simulate(STUDY, cogtwr.draw_channels(Scenario(), 50))
    assert set(measured.table["outage_estimator"]) == {"counted"}
    assert "measured channels" in measured.outage_notes[0]
    assert simulate(STUDY).outage_notes == []


def test_an_outage_that_cannot_happen_has_no_note_of_an_upper_limit():
    study = Study(scenario=Scenario(rate_factor=0), trials=20, rare_outage=True)
    assert simulate(study).outage_notes == []
