import io
import math
import zipfile
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from scipy.io import loadmat

import cogtwr
from cogtwr.charts.bundles import result_export
from cogtwr.files.exports import excel, tables
from cogtwr.study.study import MAX_POINTS
from tests.charts.samples import RESULT, exported, unswept


def sheets_of(data):
    return pd.read_excel(io.BytesIO(data), sheet_name=None)


def test_text_stays_text():
    table = pd.DataFrame({"note": ["=1+1", "{=A1}", "x"], "value": [-1.5, math.inf, math.nan]})
    assert tables.to_csv(table).splitlines()[1] == b"'=1+1,-1.5"
    sheet = openpyxl.load_workbook(io.BytesIO(excel.to_excel({"t": table})))["t"]
    assert [*sheet.values][1:] == [("=1+1", -1.5), ("{=A1}", "inf"), ("x", None)]
    assert {cell.data_type for cell in sheet["A"]} == {"s"}


def test_a_csv_tells_excel_its_encoding_only_when_that_matters():
    data = tables.to_csv(pd.DataFrame({"claim": ["At α = 0.1"]}))
    assert data == b"\xef\xbb\xbf" + "claim\nAt α = 0.1\n".encode()
    assert exported("csv").startswith(b"relay_power_db,")


def test_no_variable_hides_matlabs_format_command():
    variables = loadmat(io.BytesIO(exported("mat")))
    assert "format" not in variables and variables["cogtwr_format"] == 2


@pytest.mark.parametrize(("spare", "parts"), [(0, 1), (-1, 2)])
def test_a_table_longer_than_a_sheet_continues_on_the_next(spare, parts, monkeypatch):
    monkeypatch.setattr(excel, "SHEET_ROWS", len(RESULT.distribution) + spare)
    sheets = [rows for name, rows in sheets_of(exported("xlsx")).items() if "distribution" in name]
    assert len(sheets) == parts
    whole = pd.concat(sheets, ignore_index=True)
    pd.testing.assert_frame_equal(whole, RESULT.distribution, check_dtype=False)


def test_a_table_too_large_for_a_workbook_is_named_and_the_rest_are_written(monkeypatch):
    cells = RESULT.distribution.size + RESULT.differences.size
    monkeypatch.setattr(excel, "MOST_CELLS", cells)
    assert result_export(RESULT).too_large_for_excel() == []
    monkeypatch.setattr(excel, "MOST_CELLS", cells - 1)
    sheets = sheets_of(exported("xlsx"))
    assert list(sheets) == ["results", "differences", "causes", "wins", "about"]
    assert "distribution. The zip" in sheets["about"]["note"][0]


@pytest.mark.slow
def test_the_most_points_export_to_excel():
    one = cogtwr.simulate(
        replace(unswept(noise_db=-40, rate_factor=1).study, strategies=["df-sup"], trials=5)
    )
    study = replace(one.study, sweep={"relay_power_db": [i / 1000 for i in range(MAX_POINTS)]})
    export = result_export(cogtwr.Result(study, one.progress * MAX_POINTS))
    assert export.cells()["distribution"] > excel.MOST_CELLS
    assert export.too_large_for_excel() == ["distribution"]
    sheet = zipfile.ZipFile(io.BytesIO(export.to_excel())).read("xl/worksheets/sheet1.xml")
    assert sheet.count(b"<row ") == MAX_POINTS + 1
