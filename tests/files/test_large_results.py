"""What keeps a large result small: trimmed histograms, pieces, and reading point by point."""

import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

import cogtwr
from cogtwr import Scenario, Study
from cogtwr.charts.bundles import result_export, views
from cogtwr.dashboard.hosting.limits import Limits
from cogtwr.dashboard.parts import saved_work
from cogtwr.files.exports.tables import to_csv
from cogtwr.files.stored.result_file import load_lazily, result_to_json

STUDY = Study(sweep={"relay_power_db": [-30, 0, 60]}, strategies=["af", "df-sup"], trials=50)
RESULT = cogtwr.simulate(STUDY)


def test_the_distribution_is_that_of_the_designs():
    channels = cogtwr.draw_channels(Scenario(), 50)
    for (power, name), rows in RESULT.distribution.groupby(["relay_power_db", "strategy"]):
        design = cogtwr.design(channels, Scenario(relay_power_db=power).system, name)
        below = design.outage | (design.rate_d < rows["su_rate"].to_numpy()[:, None])
        assert list(rows["probability"]) == list(below.mean(axis=1))
        assert list(rows["su_rate"]) == list(np.arange(len(rows)) / 32)
        assert list(rows["probability"] == 1).count(True) == 1
    assert len(RESULT.progress[2].tally.strategies[0].histogram.counts) < 100


def test_a_zip_holds_the_whole_distribution_and_the_result_keeps_none(monkeypatch):
    monkeypatch.setattr(views, "_CELLS_PER_PIECE", 2)
    result = cogtwr.read_result(result_to_json(RESULT).replace(b'"af"', '"é"'.encode()))
    export = result_export(result)
    with zipfile.ZipFile(io.BytesIO(export.to_zip())) as archive:
        assert export.to_excel() and "distribution" not in vars(result)
        assert archive.read("distribution.csv") == to_csv(result.distribution)
        assert "wins.csv" not in archive.namelist()


@pytest.mark.parametrize("options", [{}, {"indent": 2}, {"sort_keys": True}])
@pytest.mark.parametrize("items", [[], [[1, None], {"a": "]}"}]])
def test_a_lazy_list_is_read_as_json_reads_it(options, items):
    document = {"x": ',"items":[', "items": items}
    read = load_lazily(json.dumps(document, **options), "items", {"x"})
    assert read | {"items": list(read["items"])} == document


def test_open_takes_results_up_to_its_limit(monkeypatch):
    files = {"run.json": (result_to_json(RESULT), 12), "results.csv": (to_csv(RESULT.table), 6)}
    for name, (data, rows) in files.items():
        monkeypatch.setattr(saved_work, "host_limits", lambda n=rows: Limits(max_opened_rows=n))
        content, _ = saved_work.read_saved_work(name, data, 10**6)
        assert len(content if isinstance(content, pd.DataFrame) else content.result.table) == 6
        monkeypatch.setattr(saved_work, "host_limits", lambda n=rows: Limits(max_opened_rows=n - 1))
        with pytest.raises(cogtwr.InputError, match=f"{rows} rows.*COGTWR_MAX_OPENED_ROWS"):
            saved_work.read_saved_work(name, data, 10**6)
