"""A sweep over a field of choices, from the study to the page."""

import pandas as pd
import pytest

import cogtwr
from cogtwr import Scenario, Study
from cogtwr.charts.bundles import result_export
from cogtwr.charts.bundles.export import FORMATS, files_of
from cogtwr.charts.draw.page import Page
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import Layer
from cogtwr.dashboard.state import links
from cogtwr.dashboard.state.requests import study_of
from cogtwr.files.stored.table_file import read_table
from tests.dashboard.scripted import figures, messages, show

DESIGNS, POWERS = {"csi_design": ["trusting", "robust"]}, {"relay_power_db": [0, 10]}
SWEEPS = [DESIGNS | POWERS, POWERS | {"reciprocal": [True, False]}, {"d_decoding": ["a", "none"]}]


def study(sweep, **changes):
    scenario = Scenario(csi_error=0.01, **changes)
    return Study(scenario=scenario, sweep=sweep, strategies=["af", "df-sup"], trials=60)


def test_each_choice_gives_the_table_of_its_own_study():
    table = cogtwr.simulate(study(DESIGNS | POWERS)).table
    for choice, rows in table.groupby("csi_design"):
        alone = cogtwr.simulate(study(POWERS, csi_design=choice)).table
        pd.testing.assert_frame_equal(rows[alone.columns].reset_index(drop=True), alone)


@pytest.mark.parametrize("sweep", [*SWEEPS, DESIGNS | {"d_decoding": ["a", "b", "both"]}])
def test_it_is_summed_up_exported_and_read_back(sweep):
    result = cogtwr.simulate(study(sweep))
    assert "trusting" not in cogtwr.summarise(result).headline
    kinds = [kind for kind in FORMATS if kind not in ("eps", "png", "pdf")]
    files = {k: make() for k, make in files_of(result_export(result), "x", kinds, Page()).items()}
    assert cogtwr.read_result(files["x.zip"]).study == result.study
    pd.testing.assert_frame_equal(
        read_table(files["x.csv"], 10**6), result.table, check_dtype=False
    )
    assert cogtwr.draw_figure(result).caption


@pytest.mark.parametrize("sweep", [DESIGNS | POWERS, POWERS | DESIGNS])
def test_the_choices_make_the_family_in_either_order(sweep):
    chart = Plot(Layer.of(cogtwr.simulate(study(sweep)))).chart("su_rate")
    assert chart.x.title.startswith("Relay power")
    assert [line.legend for line in chart.keys][2:] == ["non-robust design", "robust design"]


@pytest.mark.parametrize("sweep", SWEEPS)
def test_a_link_holds_it(sweep):
    query = links.study_query(study(sweep), family=True)
    settings, problems = links.from_query(query)
    assert not problems
    assert set(study_of(settings, "family", "sweep").points) == set(study(sweep).points)
    for tab in ("paired-differences", "rate-distribution", "table"):
        app = show("compare", **query, tab=tab)
        assert "Left out" not in messages(app) and figures(app)


def test_a_wrong_choice_is_named():
    with pytest.raises(cogtwr.InputError, match=r"Unknown csi_design 'robus'\. Did you mean"):
        study({"csi_design": ["robus"]})
