"""The cut-set bound in a study, wherever a study goes."""

import io
import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cogtwr
from cogtwr import Scenario, Study
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import Layer
from cogtwr.cli import main
from cogtwr.files.exports.code import study_code
from cogtwr.files.exports.latex import to_latex
from cogtwr.files.stored.result_file import result_to_json
from cogtwr.files.stored.table_file import read_table
from cogtwr.precoding import cut_set, dpc
from cogtwr.study.summary.cut_set import cut_set_caveats, share_of_bound
from cogtwr.wording import percent
from tests.browser import ROOT

COLUMNS = ["cut_set_rate", "cut_set_rate_low", "cut_set_rate_high"]
STUDY = Study(
    sweep={"relay_power_db": [0, 20]}, strategies=["df-xor", "dpc"], trials=300, cut_set=True
)


def simulated(channels=None, **changes):
    return cogtwr.simulate(replace(STUDY, **changes), channels)


@pytest.mark.parametrize("measured", [False, True])
@pytest.mark.parametrize(
    "changes", [{}, {"phase_split": 0.3}, {"phase_design": "optimal"}, {"csi_error": 0.3}]
)
def test_it_is_the_mean_bound_on_the_true_channels_with_students_interval(changes, measured):
    scenario = Scenario(antennas=6, **changes)
    channels = cogtwr.draw_channels(scenario, 300, seed=1 + measured)
    result = simulated(channels if measured else None, scenario=scenario, strategies=["af", "zf"])
    for point, rows in zip(result.study.points, (slice(2), slice(2, 4)), strict=True):
        bounds = cogtwr.cut_set_bound(channels, point.system)
        wanted = bounds.mean(), *stats.ttest_1samp(bounds, 0).confidence_interval()
        np.testing.assert_allclose(result.table[COLUMNS][rows], [wanted] * 2, rtol=1e-9)


def test_it_is_no_strategy_and_changes_nothing_else():
    bounded, plain = simulated(), simulated(cut_set=False)
    pd.testing.assert_frame_equal(bounded.table.drop(columns=COLUMNS), plain.table)
    pd.testing.assert_frame_equal(bounded.differences, plain.differences)
    pd.testing.assert_frame_equal(cogtwr.winners(bounded), cogtwr.winners(plain))
    assert cogtwr.summarise(bounded).headline == cogtwr.summarise(plain).headline
    assert share_of_bound(plain) is None
    assert "cut_set_rate" in repr(bounded)
    with pytest.raises(cogtwr.InputError, match="cut_set"):
        Study(cut_set="yes")


def test_the_default_study_calls_neither_kernel_so_its_chart_waits_for_neither(monkeypatch):
    for module in (cut_set, dpc):
        monkeypatch.delattr(module, "_solve")
    assert Plot(Layer.of(cogtwr.simulate(Study(trials=20)))).chart("su_rate").lines


def test_an_interval_from_few_trials_with_a_bound_does_not_claim_zero():
    result = simulated(scenario=Scenario(rate_factor=20))
    assert (result.table["cut_set_rate"] == 0).all()
    assert (result.table["cut_set_rate_high"] >= result.table["su_rate_high"]).all()
    assert (result.table["cut_set_rate_high"] > 0).all()
    assert share_of_bound(result) is None


def test_files_and_printed_code_keep_it():
    result = simulated()
    assert cogtwr.read_study(cogtwr.study_to_toml(STUDY).encode()) == STUDY
    pd.testing.assert_frame_equal(cogtwr.read_result(result_to_json(result)).table, result.table)
    table = read_table(result.table.to_csv(index=False).encode(), 10**6)
    pd.testing.assert_frame_equal(table[COLUMNS], result.table[COLUMNS])
    assert f"${result.table['cut_set_rate'][0]:.3f}$ [" in to_latex(result.table).decode()
    exec(study_code(STUDY, False), names := {})
    pd.testing.assert_frame_equal(names["result"].table, result.table)


@pytest.mark.parametrize("damage", [{"served": 301}, {"rate": [299, 1, 0]}, {"rate": [300, -1, 0]}])
def test_an_impossible_stored_bound_is_refused(damage):
    document = json.loads(result_to_json(simulated()))
    document["progress"][0][1]["cut_set"] |= damage
    with pytest.raises(cogtwr.InputError, match="impossible cut-set bound"):
        cogtwr.read_result(io.BytesIO(json.dumps(document).encode()))


def test_a_run_can_gain_the_bound_and_be_extended_but_cannot_lose_it(tmp_path, capsys):
    def run(**changes):
        (tmp_path / "study.toml").write_text(cogtwr.study_to_toml(replace(STUDY, **changes)))
        return main(["run", str(tmp_path / "study.toml"), "--out", str(tmp_path / "run")])

    longer = {"trials": 10_100, "strategies": ["dpc", "df-xor"]}
    assert run(cut_set=False) == run(trials=5100) == run(**longer) == 0
    stored = cogtwr.read_result(tmp_path / "run").table
    pd.testing.assert_frame_equal(stored, simulated(**longer).table, check_exact=True)
    assert run(**longer, cut_set=False) == 2
    assert "differs in cut_set" in capsys.readouterr().err


@pytest.mark.slow
def test_the_manuals_table_is_what_its_studies_give():
    rows = re.findall(
        r"^\| .+? \| (\d.+%) \|$", (ROOT / "docs/theory/limits.md").read_text("utf-8"), re.M
    )
    changes = [{}, {"relay_power_db": 20}, {"phase_design": "optimal"}, {"rate_split": 0.1}]
    changes += [{"antennas": 2}, {"antennas": 2, "relay_power_db": 20}]
    changes += [{"antennas": 1, "rate_factor": 1}]
    study = Study(strategies=["af", "df-xor", "df-sup", "dpc"], trials=20_000, cut_set=True)
    for row, each in zip(rows, changes, strict=True):
        table = cogtwr.simulate(replace(study, scenario=Scenario(**each))).table
        rates = [*table["su_rate"], table["cut_set_rate"][0]]
        assert row.split(" | ") == [*(f"{x:.2f}" for x in rates), percent(rates[3] / rates[4])]
        assert table.eval("cut_set_rate_high - cut_set_rate").max() < 0.025
        assert table.eval("su_rate_high - su_rate").max() < 0.025


def test_workers_give_the_same_table():
    study = replace(STUDY, trials=60_000)
    tables = (cogtwr.simulate(study, workers=count).table for count in (1, 2))
    pd.testing.assert_frame_equal(*tables, check_exact=True)


def test_the_sentence_gives_the_leaders_share_from_the_table():
    result = simulated()
    rows = result.table.query("strategy == 'dpc'")
    least, most = rows["su_rate"] / rows["cut_set_rate"]
    assert least < 0.95 < 0.995 < most < 0.9995
    assert share_of_bound(result).words(result.study) == (
        f"DPC reaches {least:.0%} of the cut-set bound at P_C = 0 dB, and {most:.1%} at "
        "P_C = 20 dB; the bound may not be attainable."
    )
    near = simulated(sweep={}, scenario=Scenario(relay_power_db=20))
    assert share_of_bound(near).words(near.study) == f"DPC reaches {most:.1%} of the cut-set bound."


def test_af_is_not_held_to_a_bound_for_another_split(tmp_path, capsys):
    result = simulated(scenario=Scenario(phase_split=0.8), strategies=["af", "df-xor"])
    assert (result.table.query("strategy == 'af'").eval("su_rate > cut_set_rate")).all()
    assert share_of_bound(result).leaders == ("df-xor",)
    caveat = "The cut-set bound holds at the set split, so not for AF."
    assert cut_set_caveats(result.study) == [caveat]
    assert cut_set_caveats(replace(result.study, cut_set=False)) == []
    assert caveat in repr(result) and caveat in result._repr_html_()
    assert caveat in cogtwr.draw_figure(result).caption
    assert caveat not in cogtwr.draw_figure(result, "outage").caption
    cogtwr.save_result(result, tmp_path / "table.tex")
    assert caveat in (tmp_path / "table.tex").read_text()
    (tmp_path / "study.toml").write_text(cogtwr.study_to_toml(result.study))
    assert main(["run", str(tmp_path / "study.toml"), "--out", str(tmp_path / "run")]) == 0
    assert caveat in capsys.readouterr().out


@pytest.mark.parametrize("error", [0, 0.1])
def test_a_printed_figure_has_the_line_and_its_caption_says_what_it_is(error, tmp_path):
    result = simulated(
        scenario=Scenario(csi_error=error), strategies=["df-xor" if error else "dpc"]
    )
    caption = cogtwr.save_figure(result, tmp_path / "rate.tex")
    assert "The hatched line is the cut-set bound, which goes beyond the paper" in caption
    assert ("assumes perfect CSI" in caption) == bool(error)
    assert ("DPC is dirty-paper coding, which is beyond the paper." in caption) == (not error)
    assert "Without the relay" not in caption
    assert f"(20,{result.table['cut_set_rate'][1]:.6g})" in (tmp_path / "rate.tex").read_text()
    assert "cut-set" not in cogtwr.save_figure(result, tmp_path / "outage.tex", "outage")


@pytest.mark.parametrize(
    "sweep", [{}, STUDY.sweep, {"relay_power_db": [5]}, {"antennas": [2, 4], **STUDY.sweep}]
)
def test_its_line_is_grey_hatched_and_bare_of_markers_on_the_rate_chart_alone(sweep):
    result = simulated(sweep=sweep)
    plot = Plot(Layer.of(result))
    own = [line for line in plot.chart("su_rate").lines if line.group == "Cut-set bound"]
    lines, strokes = own[: len(own) // 2], own[len(own) // 2 :]
    assert {y for line in lines for y in line.y} == set(result.table["cut_set_rate"])
    assert [line.legend for line in own if line.legend] == ["Cut-set bound"]
    assert {(line.marker, line.colour) for line in own} == {(None, "#8A8F98")}
    for line, hatch in zip(lines, strokes, strict=True):
        assert len(hatch.x) > 0
        np.testing.assert_allclose(hatch.y[::3], np.interp(hatch.x[::3], line.x, line.y))
        assert (np.array(hatch.y[1::3]) > hatch.y[::3]).all()
    assert not any(line.group == "Cut-set bound" for line in plot.chart("outage").lines)


@pytest.mark.parametrize(
    ("sweep", "lean"), [({"relay_power_db": [0, 10, 20]}, -1), ({"rate_factor": [1, 3, 4]}, 1)]
)
def test_the_hatching_leans_downhill_so_that_a_steep_line_cannot_hide_it(sweep, lean):
    lines = Plot(Layer.of(simulated(sweep=sweep))).chart("su_rate").lines
    _, hatch = (line for line in lines if line.group == "Cut-set bound")
    assert set(np.sign(np.subtract(hatch.x[1::3], hatch.x[::3]))) == {lean}
