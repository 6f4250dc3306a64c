from dataclasses import replace

import numpy as np
import pytest

import cogtwr
from cogtwr import Scenario
from cogtwr.analysis.paper.figures import FIGURES
from cogtwr.charts.bundles import result_export
from cogtwr.charts.described.chart import shared_keys
from cogtwr.charts.draw.page import inked
from cogtwr.charts.draw.screen import screen_spec
from cogtwr.charts.results.captioned_figures import curve_sheets, paper_panels
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import Layer
from cogtwr.study.outage.exact import exact_outage
from tests.charts.samples import POWERS, RESULT, family, swept
from tests.charts.test_description import drawn
from tests.oracle import random_channels


def test_each_curve_of_a_family_has_its_own_exact_line_beneath_its_markers():
    plot = Plot(Layer.of(family()), exact=True)
    chart, table = plot.chart("outage"), result_export(family(), plot=plot).main_table()
    for antennas in (2, 4, 8):
        line = drawn(chart, "exact")[f"DF-SUP, M = {antennas}, exact"]
        points = drawn(chart, "points")[f"DF-SUP, M = {antennas}"]
        scenarios = (Scenario(antennas=antennas, relay_power_db=x) for x in line.x)
        assert [*line.y] == [exact_outage(scenario, "df-sup") for scenario in scenarios]
        assert len(line.x) > 20 and line.width_scale < 1
        assert (line.colour, line.dash) == (points.colour, points.dash)
        rows = table[(table["antennas"] == antennas) & (table["strategy"] == "df-sup")]
        assert [*rows["outage_exact"]] == [*line.y[np.isin(line.x, POWERS)]]
    assert chart.y.limits[0] < table["outage_exact"].min() < 1e-8
    assert "Thin lines are exact" in curve_sheets(plot)["outage"]().caption
    assert "exact" not in curve_sheets(plot)["su_rate"]().caption


@pytest.mark.parametrize("result", [family, swept, lambda: RESULT])
@pytest.mark.parametrize("in_colour", [True, False])
def test_the_legend_shows_the_lines_that_the_plot_has_and_no_others(result, in_colour):
    chart = inked(Plot(Layer.of(result()), exact=True).chart("outage"), in_colour)
    plotted = [line for line in chart.lines if np.isfinite(line.y).any()]
    keys, lines = (
        {(line.dash, line.width_scale) for line in part if line.joined}
        for part in (chart.keys, plotted)
    )
    assert keys == lines != set()


@pytest.mark.parametrize("first", ["af", "df-xor"])
def test_a_family_with_exact_lines_has_one_key_for_each_member(first):
    plot = Plot(
        Layer.of(cogtwr.simulate(replace(family().study, strategies=[first, "df-sup"]))), exact=True
    )
    keys = shared_keys([plot.chart("su_rate"), outage := plot.chart("outage")])
    wanted = [first.upper(), "DF-SUP", "M = 2", "M = 4", "M = 8", "Exact (thin lines)"]
    for shown in (keys, outage.keys):
        assert [key.legend for key in shown if key.kind != "limit"] == wanted


def test_exact_lines_lie_under_all_markers_on_screen_and_in_print():
    chart = Plot(Layer.of(family()), exact=True).chart("outage")
    marked = ["marker" in trace for trace in screen_spec(chart)["data"]]
    assert marked == sorted(marked) and marked.count(False) >= 6
    lines = cogtwr.draw_figure(family(), "outage", exact=True, bands=False).axes[0].lines
    strokes = [line for line in lines if line.get_linestyle() != "None"]
    assert len(strokes) == 6 and all(line.get_linewidth() < 0.7 for line in strokes)
    assert max(x.zorder for x in strokes) < min(x.zorder for x in lines if x not in strokes)


@pytest.mark.parametrize(
    ("layer", "reason"),
    [
        (lambda: Layer.of(RESULT), "No exact line for AF"),
        (lambda: Layer(swept().table), "does not record its scenario"),
        (lambda: Layer.of(cogtwr.simulate(swept().study, random_channels(9, 4))), "are measured"),
    ],
)
def test_without_a_formula_the_points_stay_joined_and_a_note_says_why(layer, reason):
    plot = Plot(layer(), exact=True)
    assert not drawn(plot.chart("outage"), "exact") and len(drawn(plot.chart("outage"))) == 2
    assert reason in plot.notes[0]


def test_a_single_realisation_is_drawn_without_intervals():
    result = cogtwr.simulate(replace(swept().study, rare_outage=True), random_channels(1, 4))
    for make in curve_sheets(Plot(Layer.of(result))).values():
        assert "interval" not in make().caption and "1 measured realisation " in make().caption


@pytest.mark.slow
def test_every_outage_panel_of_the_paper_is_a_whole_curve():
    panels = [
        chart
        for figure in FIGURES
        if figure.panels[-1].metric == "outage"
        for chart in paper_panels(figure, lambda series: cogtwr.simulate(series.study(500, 1)))
        if chart.y.log
    ]
    assert len(panels) == 4 and min(chart.y.limits[0] for chart in panels) < 1e-15
    for chart in panels:
        low, high = chart.y.limits
        assert len(drawn(chart)) == 6 and 3 <= len(chart.y.ticks) <= 9
        assert all(((low < line.y) & (line.y < high)).all() for line in drawn(chart).values())
