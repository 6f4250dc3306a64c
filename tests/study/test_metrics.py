"""A metric is declared once, and everything else follows."""

import io
import json
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cogtwr
from cogtwr import Scenario, Study
from cogtwr.cli import main
from cogtwr.files.stored.table_file import read_table
from cogtwr.study.metrics import METRICS, Kind, Metric
from tests.dashboard.scripted import figures, messages, show
from tests.oracle import DATA

RELEASE = DATA / "release_0_2_0"


@pytest.fixture
def sinr_at_a(monkeypatch):
    metric = Metric("sinr_a", "SINR at A", "", "At A", Kind.MEAN, lambda design, _: design.sinr_a)
    monkeypatch.setitem(METRICS, metric.column, metric)


def designs(study):
    channels = cogtwr.draw_channels(study.scenario, study.trials, study.seed)
    return [cogtwr.design(channels, study.scenario.system, name) for name in study.strategies]


def run(study, folder):
    (folder / "study.toml").write_text(cogtwr.study_to_toml(study))
    assert main(["run", str(folder / "study.toml"), "--out", str(folder / "run")]) == 0
    return cogtwr.read_result(folder / "run")


def test_a_new_metric_reaches_the_tables_the_run_folder_and_the_exports(sinr_at_a, tmp_path):
    study = Study(scenario=Scenario(antennas=2), strategies=["af", "df-sup"], trials=5200)
    result, (one, two) = run(study, tmp_path), (design.sinr_a for design in designs(study))
    columns = ["sinr_a", "sinr_a_low", "sinr_a_high"]
    for table, values in ((result.table, one), (result.differences, one - two)):
        expected = values.mean(), *stats.ttest_1samp(values, 0).confidence_interval()
        assert list(table.loc[0, columns]) == pytest.approx(expected)
    reopened = read_table(tmp_path / "run/results.csv", 10**6)
    pd.testing.assert_frame_equal(reopened[columns], result.table[columns])

    formats = ["--format", "zip", "xlsx", "latex", "pdf"]
    assert main(["export", str(tmp_path / "run"), "--out", str(tmp_path), *formats]) == 0
    assert (tmp_path / "results_sinr_a.pdf").read_bytes().startswith(b"%PDF")
    assert "At A" in (tmp_path / "results.tex").read_text()
    assert pd.read_excel(tmp_path / "results.xlsx")["sinr_a"][0] == pytest.approx(one.mean())
    with zipfile.ZipFile(tmp_path / "results.zip") as archive:
        assert "sinr_a" in pd.read_csv(io.BytesIO(archive.read("differences.csv")))
        assert b"SINR at A" in archive.read("charts.html")


def test_a_new_metric_with_few_trials_served_is_bounded_by_its_own_ceiling(monkeypatch, tmp_path):
    declared = "sinr_d", "SINR at D", "", "At D", Kind.ZERO_IN_OUTAGE, lambda x, _: x.sinr_d
    with pytest.raises(TypeError, match="must declare a ceiling"):
        Metric(*declared)
    metric = Metric(
        *declared, ceiling=lambda point, gains, _: 4 * gains["g_d"] * point.system.power_c
    )
    monkeypatch.setitem(METRICS, metric.column, metric)
    study = Study(sweep={"relay_power_db": [-20, -6]}, strategies=["af", "df-sup"], trials=200)
    result = run(study, tmp_path)
    table, none = result.table, study.points[0]
    assert table["outages"][0] == 200 and 150 < table["outages"][3] < 200
    ceiling = 4 * none.mean_gains["g_d"] / 100
    assert table["sinr_d_high"][0] == pytest.approx(-np.log(0.025) * ceiling / 200)
    for each in (table, result.differences):
        assert (each["sinr_d"] < each["sinr_d_high"]).all() and (each["sinr_d_high"] < 1).all()


def test_a_new_metric_has_its_chart_on_compare(sinr_at_a):
    app = show("compare", sweep_points="2", seed="18")
    assert "SINR at A" in [chart["layout"]["yaxis"]["title"]["text"] for chart in figures(app)]


def test_a_run_from_before_a_metric_opens_and_resumes_without_it(sinr_at_a, tmp_path):
    folder = shutil.copytree(RELEASE / "interrupted", tmp_path / "run")
    assert "sinr_a" not in cogtwr.read_result(folder).table
    assert main(["run", str(RELEASE / "interrupted.toml"), "--out", str(folder)]) == 0
    table = cogtwr.read_result(folder).table
    pd.testing.assert_frame_equal(table, pd.read_csv(RELEASE / "interrupted.csv"), rtol=1e-5)


def test_stored_tallies_stand_by_name(tmp_path):
    result = run(Study(scenario=Scenario(secondary_rate=2), trials=100), tmp_path)
    path = tmp_path / "run/run.json"
    path.write_text(json.dumps(json.loads(path.read_text()), sort_keys=True))
    pd.testing.assert_frame_equal(cogtwr.read_result(path).table, result.table)


def test_a_robust_table_keeps_its_back_off_when_reopened():
    stored = RELEASE / "robust/results.csv"
    pd.testing.assert_frame_equal(read_table(stored, 10**6), pd.read_csv(stored), check_dtype=False)


@pytest.mark.parametrize("target", [0, 0.5, 2, 50])
def test_the_secondary_outage_counts_primary_outages_and_rates_under_the_target(target):
    study = Study(scenario=Scenario(antennas=3, secondary_rate=target), trials=1000)
    result = cogtwr.simulate(study)
    missed = [~(design.feasible & (design.rate_d >= target)) for design in designs(study)]
    for row, trials in zip(result.table.to_dict("records"), missed, strict=True):
        expected = trials.mean(), *stats.binomtest(trials.sum(), 1000).proportion_ci()
        assert [row[f"su_outage{end}"] for end in ("", "_low", "_high")] == pytest.approx(expected)
        assert row["su_outage"] >= row["outage"] > 0
    assert result.differences["su_outage"][0] == pytest.approx(missed[0].mean() - missed[1].mean())


def test_the_secondary_outage_appears_only_with_its_target_and_changes_nothing_else():
    plain, targeted = (
        cogtwr.simulate(Study(scenario=Scenario(secondary_rate=rate), trials=200, rare_outage=True))
        for rate in (None, 2)
    )
    added = ["su_outage", "su_outage_low", "su_outage_high"]
    pd.testing.assert_frame_equal(targeted.table.drop(columns=added), plain.table)
    figure = cogtwr.draw_figure(targeted, "su_outage")
    assert figure.axes[0].get_yscale() == "log"
    assert "R_D = 2 bit/s/Hz" in figure.caption and "importance" not in figure.caption
    with pytest.raises(cogtwr.InputError, match="no su_outage"):
        cogtwr.draw_figure(plain, "su_outage")


def test_a_swept_target_traces_the_rates_distribution():
    result = cogtwr.simulate(Study(sweep={"secondary_rate": [1, 2.5]}, strategies=["af"]))
    below = result.distribution.query("su_rate == secondary_rate")["probability"]
    assert np.array_equal(result.table["su_outage"], below)


@pytest.mark.parametrize(("page", "charts"), [("compare", 1), ("map", 3)])
def test_the_secondary_outage_has_its_charts(page, charts):
    query = {"sweep_points": "2", "x_points": "2", "y_points": "2", "tab": "secondary-outage"}
    app = show(page, secondary_rate="2", **query)
    assert not messages(app)
    assert sum("Secondary outage probability" in str(x) for x in figures(app)) == charts


def test_the_winners_do_not_depend_on_the_order_of_the_table():
    result = cogtwr.simulate(Study(sweep={"rate_split": [0.1, 0.5]}, trials=300))
    for table in (result.table, result.differences):
        table.sort_values("su_rate", inplace=True)
    assert list(cogtwr.winners(result)["winner"]) == ["df-sup", "df-xor"]
