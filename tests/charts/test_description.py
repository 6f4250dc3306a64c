import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import cogtwr
from cogtwr.charts.described.appearance import DASHES, styles_of
from cogtwr.charts.draw.page import Page
from cogtwr.charts.draw.printed import print_figure
from cogtwr.charts.draw.screen import screen_spec
from cogtwr.charts.results import breakdowns
from cogtwr.charts.results.captioned_figures import chart_sheet, result_charts
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import MAX_FAMILY, MAX_PINS, AddedCurve, Layer
from cogtwr.files.curves import Curve
from cogtwr.study.metrics import metrics_in
from cogtwr.study.study import MAX_STRATEGIES
from tests.browser import ROOT
from tests.charts.samples import (
    POWERS,
    RESULT,
    busy_plot,
    design_figures,
    family,
    grid,
    swept,
    unswept,
)


def drawn(chart, kind="curve"):
    return {line.name: line for line in chart.lines if len(line.x) and line.kind == kind}


def legend(chart):
    return [line.legend for line in chart.keys]


def test_the_strategy_sets_colour_and_marker_and_the_family_sets_the_line():
    chart = Plot(Layer.of(family())).chart("su_rate")
    assert legend(chart) == ["DF-XOR", "DF-SUP", "M = 2", "M = 4", "M = 8"]
    lines, keys = drawn(chart), {key.legend: key for key in chart.keys}
    for (antennas, strategy), rows in family().table.groupby(["antennas", "strategy"]):
        line, key = lines[f"{strategy.upper()}, M = {antennas}"], keys[strategy.upper()]
        assert ([*line.x], [*line.y]) == ([*POWERS], [*rows["su_rate"]])
        assert ([*line.low], [*line.high]) == ([*rows["su_rate_low"]], [*rows["su_rate_high"]])
        assert (line.colour, line.marker) == (key.colour, key.marker)
        assert line.dash == keys[f"M = {antennas}"].dash
    assert len({(line.marker, line.dash) for line in lines.values()}) == 6


def test_styles_stay_distinct_at_the_limits():
    assert len(set(DASHES)) >= MAX_FAMILY * (MAX_PINS + 1)
    styles = styles_of(["af", *(f"mine {i}" for i in range(MAX_STRATEGIES - 1))]).values()
    assert len({style.marker for style in styles}) == MAX_STRATEGIES


@pytest.mark.parametrize(
    ("pins", "labels"),
    [
        ([{"antennas": 2}, {"antennas": 3}], ["M = 4", "M = 2", "M = 3"]),
        ([{"antennas": 2, "rate_factor": 1}], ["M = 4, K = 3", "M = 2, K = 1"]),
        ([{"reciprocal": True}], ["not reciprocal", "reciprocal"]),
        ([{"seed": 2}], ["seed 1", "seed 2"]),
        ([{"relay_power_db": 9}], ["current", "pinned"]),
        ([{}, {"antennas": 2}], ["M = 4", "M = 4 (pin 1)", "M = 2"]),
    ],
)
def test_pins_are_labelled_by_what_differs(pins, labels):
    plot = Plot(Layer.of(swept()), [Layer.of(swept(**pin)) for pin in pins])
    assert legend(plot.chart("su_rate"))[2:] == labels
    assert plot.pin_labels == labels[1:]


def test_what_belongs_to_another_sweep_is_hidden_with_a_note():
    added = [AddedCurve(Curve("Mine", [1], [2]), "su_rate", "antennas")]
    plot = Plot(Layer.of(swept()), [Layer.of(unswept())], added, log_x=True)
    assert legend(plot.chart("su_rate")) == ["DF-XOR", "DF-SUP"]
    assert not plot.chart("su_rate").x.log
    pin, curve, axis = plot.notes
    assert "sweeps nothing" in pin and "“Mine” is hidden" in curve and "stays linear" in axis


def test_a_logarithmic_axis_has_ticks_at_the_swept_values():
    result = cogtwr.simulate(replace(swept().study, sweep={"antennas": [16, 2, 4, 8]}, trials=5))
    added = [AddedCurve(Curve("Mine", [0, 4], [1, 2]), "su_rate")]
    plot = Plot(Layer.of(result), added=added, log_x=True)
    chart = plot.chart("su_rate")
    assert chart.x.log and chart.x.ticks == (2, 4, 8, 16) == tuple(chart.lines[0].x)
    assert "below 0" in plot.notes[0]


def test_with_no_sweep_the_values_are_written():
    chart = Plot(Layer.of(unswept())).chart("su_rate")
    assert chart.x.labels == ("AF", "DF-XOR", "DF-SUP") and not chart.keys
    written = [float(line.values[0]) for line in chart.lines]
    assert written == pytest.approx([*unswept().table["su_rate"]], abs=0.005)
    pinned = Plot(Layer.of(unswept()), [Layer.of(unswept(antennas=2))]).chart("outage")
    assert pinned.x.labels == ("M = 4", "M = 2")
    assert drawn(pinned, "limit")["DF-XOR, M = 4"].values == ("< 0.036",)


def test_zero_outage_is_drawn_at_its_upper_limit():
    chart = Plot(Layer.of(RESULT)).chart("outage")
    limit = drawn(chart, "limit")["AF"]
    assert ([*limit.x], [*limit.y]) == ([20], [RESULT.table["outage_high"][4]])
    assert np.isnan(drawn(chart)["AF"].y[2]) and chart.y.log


@pytest.mark.parametrize("least", [3e-2, 8e-16, 1e-40, 1e-300])
def test_the_outage_axis_stays_readable_at_any_depth(least):
    estimate = np.geomspace(0.3, least, len(swept().table))
    table = swept().table.assign(
        outage_estimate=estimate,
        outage_estimate_low=estimate / 2,
        outage_estimate_high=estimate * 2,
    )
    chart = Plot(Layer(table)).chart("outage")
    assert [*drawn(chart)["DF-SUP"].y] == [*estimate[1::2]]
    assert 3 <= len(chart.y.ticks) <= 9
    assert 0 < chart.y.limits[0] < least and chart.y.limits[1] > 1


def test_every_plotly_figure_is_valid_and_keeps_text_as_text():
    plots = [busy_plot("<b>x</b>"), Plot(Layer.of(unswept())), Plot(Layer.of(family()))]
    charts = [plot.chart(metric) for plot in plots for metric in metrics_in(plot.layer.table)]
    charts += [
        breakdowns.difference_chart(family(), "df-sup"),
        breakdowns.distribution_chart(unswept().distribution),
        breakdowns.wins_chart(RESULT.wins),
    ]
    charts += [breakdowns.causes_chart(unswept(antennas=2).causes), *result_charts(grid()).values()]
    charts += [panel for sheet in design_figures() for panel in sheet.panels]
    for spec in map(screen_spec, charts):
        assert go.Figure(spec).data  # raises for a property that Plotly does not know
    outage = json.dumps(screen_spec(charts[1]), allow_nan=False)
    assert "&lt;b&gt;x&lt;/b&gt;" in outage and "<b>" not in outage


def test_the_default_chart_is_six_traces_and_a_few_kilobytes():
    result = cogtwr.simulate(cogtwr.Study(sweep={"relay_power_db": range(0, 21, 2)}, trials=20))
    spec = screen_spec(Plot(Layer.of(result)).chart("su_rate"))
    assert len(spec["data"]) == 6 and len(json.dumps(spec)) < 8000


def test_only_the_drawers_know_a_plotting_library():
    uses = re.compile(r"^ *(?:from|import) ((?:plotly|matplotlib)\S*)", re.MULTILINE)
    outside = {
        (path.name, module)
        for path in ROOT.glob("cogtwr/**/*.py")
        if path.parent != ROOT / "cogtwr/charts/draw"
        for module in uses.findall(path.read_text())
    }
    # Only to serve Plotly's script to the browser, and to load Matplotlib past a bad MPLBACKEND.
    assert outside == {("live_chart.py", "plotly"), ("print_figures.py", "matplotlib")}
    for folder, allowed in {
        "described": {"described"},
        "draw": {"described", "draw"},
        "results": {"described", "results"},
        "realisation": {"described", "results", "realisation"},
    }.items():
        source = "".join(path.read_text() for path in ROOT.glob(f"cogtwr/charts/{folder}/*.py"))
        assert set(re.findall(r"from cogtwr\.charts\.(\w+)", source)) == allowed


@pytest.mark.parametrize("scenario", [{"antennas": 2}, {"antennas": 16}])
def test_the_causes_stack_up_to_the_outage_on_screen_and_in_print(scenario):
    result = cogtwr.simulate(
        cogtwr.Study(scenario=cogtwr.Scenario(**scenario), trials=100, rare_outage=True)
    )
    chart, outage = breakdowns.causes_chart(result.causes), result.table["outage_estimate"]
    bars = pd.concat(
        pd.DataFrame({name: trace[name] for name in ("x", "y", "base")})
        for trace in screen_spec(chart)["data"]
    )
    assert chart.x.labels == ("AF", "DF-XOR", "DF-SUP") and chart.y.limits[1] > outage.max()
    np.testing.assert_allclose((bars["base"] + bars["y"]).groupby(bars["x"]).max(), outage)
    np.testing.assert_allclose(bars.groupby("x")["y"].sum(), outage)
    sheet = chart_sheet(chart, [Layer.of(result)])
    patches = print_figure(sheet, Page(colour=False)).axes[0].patches
    x, y = np.concatenate([patch.get_path().vertices for patch in patches]).T
    np.testing.assert_allclose([y[x.round() == place].max() for place in range(3)], outage)
    assert len({patch.get_hatch() for patch in patches}) == len(chart.keys)
    assert sheet.caption.startswith("The outages by cause. Scenario: M = ")
