import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

import cogtwr
from cogtwr.charts.bundles import result_export
from cogtwr.charts.bundles.export import FORMATS
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import Layer
from cogtwr.cli import main
from cogtwr.dashboard.parts.tables import shown_order
from cogtwr.files.stored.table_file import read_table
from cogtwr.model.channels import Resampling
from tests.charts.samples import RESULT, STUDY, busy_plot, exported, family, swept
from tests.files.test_show_code import run
from tests.oracle import DATA, random_channels


def test_csv_excel_and_mat_hold_the_table():
    pd.testing.assert_frame_equal(
        read_table(exported("csv"), 10**6), RESULT.table, check_dtype=False, check_exact=True
    )
    sheets = pd.read_excel(io.BytesIO(exported("xlsx")), sheet_name=None)
    assert list(sheets) == ["results", "differences", "causes", "distribution", "wins", "about"]
    pd.testing.assert_frame_equal(sheets["results"], RESULT.table, check_dtype=False, rtol=1e-14)
    variables = loadmat(io.BytesIO(exported("mat")), simplify_cells=True)
    assert {name: list(variables[name]) for name in RESULT.table} == RESULT.table.to_dict("list")


def test_the_zip_reopens_and_its_code_reproduces_it(tmp_path, monkeypatch):
    channels = random_channels(4, 4)
    result = cogtwr.simulate(STUDY, channels)
    data = exported("zip", result, channels)
    zipfile.ZipFile(io.BytesIO(data)).extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    assert cogtwr.read_result(data).differences.equals(result.differences)
    assert run((tmp_path / "reproduce.py").read_text())["result"].table.equals(result.table)
    assert (
        json.loads((tmp_path / "versions.json").read_text())["versions"]["numpy"] == np.__version__
    )
    assert (tmp_path / "charts.html").read_text().count('class="plotly-graph-div"') == 3
    assert main(["run", "study.toml", "--out", "again"]) == 2
    assert main(["run", "study.toml", "--out", "again", "--channels", "channels.npz"]) == 0
    assert (tmp_path / "again/results.csv").read_bytes() == (tmp_path / "results.csv").read_bytes()


def test_the_zip_has_captions_and_cites_the_version_that_made_the_numbers():
    older = cogtwr.Result(STUDY, RESULT.progress, None, {"cogtwr": "0.0.7"})
    archive = zipfile.ZipFile(io.BytesIO(exported("zip", older)))
    captions, bib, line = (
        archive.read(name).decode() for name in ("captions.txt", "citation.bib", "citation.txt")
    )
    assert captions.count("300 trials per point, seed 5") == 6
    assert "α = 0.4" in captions and r"$\alpha$ = 0.4" in captions and "cogtwr 0.0.7" in captions
    assert "Wang, Rui" in bib and "992--1005" in bib
    assert "version 0.0.7" in bib and "version 0.0.7" in line


def test_tables_hold_the_pins_and_curves_on_screen():
    export = result_export(swept(), plot=busy_plot("=mine"))
    data = FORMATS["csv"].write(export)
    table = pd.read_csv(io.BytesIO(data))
    for antennas, source in ((4, "result"), (2, "pinned"), (3, "pinned")):
        rows = table[table["label"] == f"M = {antennas}"]
        assert {*zip(rows["source"], rows["antennas"], strict=True)} == {(source, antennas)}
        assert [*rows["su_rate"]] == pytest.approx([*swept(antennas=antennas).table["su_rate"]])
    added = table.loc[table["source"] == "added", ["label", "relay_power_db", "outage"]]
    assert added.values.tolist() == [
        ["'=mine", 1, 0.25],
        ["'=mine", 7, 0.125],
        ["'=mine", 19, 0.0625],
    ]
    reopened = read_table(data, 10**6)[swept().table.columns]
    pd.testing.assert_frame_equal(reopened, swept().table, check_dtype=False)
    assert len(pd.read_excel(io.BytesIO(FORMATS["xlsx"].write(export)))) == len(table)
    assert len(loadmat(io.BytesIO(FORMATS["mat"].write(export)))["label"]) == len(table)
    assert b"=mine" in FORMATS["latex"].write(export)


def test_a_plain_result_can_be_pinned_on_a_family_and_the_reverse():
    for result, pin in ((family(), swept(antennas=3)), (swept(antennas=3), family())):
        table = result_export(result, plot=Plot(Layer.of(result), [Layer.of(pin)])).main_table()
        assert table["antennas"].value_counts().to_dict() == dict.fromkeys([2, 3, 4, 8], 8)


def test_a_zip_of_export_format_2_opens():
    path = DATA / "export_2.zip"  # as written with pins and a curve, less its charts.html
    with zipfile.ZipFile(path) as archive:
        assert json.loads(archive.read("versions.json"))["format"] == 2
        stored = read_table(archive.read("results.csv"), 10**6)
    columns = ["relay_power_db", "strategy", "su_rate", "outage", "su_power_share"]
    table = cogtwr.read_result(path).table
    pd.testing.assert_frame_equal(table[columns], stored[columns], check_dtype=False)


def test_a_table_with_two_outages_says_which_is_drawn_and_the_screen_leads_with_it():
    rare = cogtwr.simulate(replace(swept(antennas=8).study, rare_outage=True))
    assert list(pd.read_csv(io.BytesIO(exported("csv", rare)))) == list(rare.table)
    about, versions = facts(rare)
    column = about["outage_plotted"]
    assert column == versions["outage_plotted"] and not rare.table["outage"].any()
    assert [*Plot(Layer.of(rare)).chart("outage").lines[0].y] == [*rare.table[column][::2]]
    order = shown_order(rare.table)
    assert next(name for name in order if "outage" in name) == column
    assert sorted(order) == sorted(rare.table)
    assert facts(swept())[0]["outage_plotted"] == "outage"


def test_exports_say_when_realisations_were_drawn_from_a_pool():
    measured = cogtwr.simulate(swept().study, random_channels(100, 4))
    pooled = replace(measured, resampling=Resampling(100, 48))
    for result in (measured, pooled):
        caption = result_export(result).sheets["su_rate"]().caption
        texts = [
            caption,
            exported("latex", result).decode(),
            *(x.get("note", "") for x in facts(result)),
        ]
        for words in ("100 realisations drawn at random from a pool of 48", "only the sampling"):
            assert [words in text for text in texts] == [result is pooled] * 4
        assert ("100 measured realisations" in caption) == (result is measured)
    pinned = result_export(swept(), plot=Plot(Layer.of(swept()), [Layer.of(pooled)]))
    assert "of a pin" in pinned.notes[0] and "pool of 48" in pinned.sheets["outage"]().caption


def facts(result):
    """The `about` sheet, and versions.json."""
    about = pd.read_excel(io.BytesIO(exported("xlsx", result)), sheet_name="about")
    light = replace(result_export(result), charts=str).to_zip()
    return about.iloc[0], json.loads(zipfile.ZipFile(io.BytesIO(light)).read("versions.json"))
