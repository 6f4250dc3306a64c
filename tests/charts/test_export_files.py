import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

import cogtwr
from cogtwr.charts.bundles import result_export
from cogtwr.charts.bundles.formats import FORMATS
from cogtwr.charts.layers import Layer
from cogtwr.charts.plot import Plot
from cogtwr.cli import main
from cogtwr.files.stored.table_file import read_table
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
