import json
from xml.etree import ElementTree

import numpy as np
import pytest

import cogtwr
from cogtwr.charts.described.figure_options import FigureOptions
from cogtwr.charts.described.markers import marks_of
from cogtwr.charts.draw.html_legend import legend_html
from cogtwr.charts.draw.page import Page
from cogtwr.charts.draw.pgfplots import to_pgfplots
from cogtwr.charts.draw.print_style import print_settings
from cogtwr.charts.draw.printed import print_figure
from cogtwr.charts.draw.screen import screen_spec
from cogtwr.charts.results.captioned_figures import curve_sheets, map_sheets
from cogtwr.charts.results.maps import metric_map
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import Layer
from tests.charts.samples import busy_plot, family, grid, swept, unswept


def texts(legends):
    return [text.get_text() for legend in legends for text in legend.get_texts()]


def test_limits_labels_and_names_reach_the_figure():
    names = {"DF-XOR": "Proposed", "M = 4": "Four"}
    options = {"x_limits": (2, None), "y_limits": (1e-4, 1), "x_label": "SNR", "y_label": ""}
    figure = cogtwr.draw_figure(family(), "outage", exact=True, names=names, **options)
    axes = figure.axes[0]
    assert axes.get_xlim() == (2, 20.8) and axes.get_ylim() == (1e-4, 1)
    assert [*axes.get_yticks()] == [1e-4, 1e-3, 1e-2, 0.1, 1]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("SNR", "")
    assert {"Proposed", "Four"} < set(texts(figure.legends))
    single = cogtwr.draw_figure(swept(), "outage", exact=True, names={"DF-XOR": "Mine"})
    assert {"Mine", "Mine, exact"} < set(texts(single.legends))
    markers = np.concatenate([x.get_xydata() for x in axes.lines if not x.get_clip_on()])
    x, y = markers[np.isfinite(markers).all(axis=1)].T
    assert x.min() >= 2 and y.min() >= 1e-4


def test_names_reach_an_axis_of_strategies_and_maps_but_limits_do_not():
    axes = cogtwr.draw_figure(unswept(), names={"AF": "Mine"}).axes[0]
    assert axes.get_xticklabels()[0].get_text() == "Mine"
    assert cogtwr.draw_figure(grid(), names={"DF-XOR": "Mine"}).axes[0].get_title() == "Mine"
    cut = FigureOptions(y_limits=(0, 0.1)).chart(Plot(Layer.of(unswept())).chart("su_rate"))
    assert np.isnan([marks.x for marks in marks_of(cut)]).all()
    for result in (unswept(), grid()):
        with pytest.raises(cogtwr.InputError, match="has no limits"):
            cogtwr.draw_figure(result, x_limits=(0, 1))


@pytest.mark.parametrize("place", ["above", "below", "lower right", "none"])
def test_the_legend_stands_where_it_is_asked_to(place):
    figure = cogtwr.draw_figure(swept(), legend=place)
    with print_settings():
        figure.canvas.draw()
    axes = figure.axes[0]
    legends = [*figure.legends, *filter(None, [axes.get_legend()])]
    assert texts(legends) == ([] if place == "none" else ["DF-XOR", "DF-SUP"])
    for legend in legends:
        box = legend.get_window_extent().transformed(axes.transAxes.inverted())
        inside = 0.5 < box.x0 < box.x1 < 1 and 0 < box.y0 < box.y1 < 0.5
        assert {"above": box.y0 > 1, "below": box.y1 < -0.1, "lower right": inside}[place]


def test_a_family_is_labelled_beside_its_own_curves_and_leaves_the_legend():
    chart = FigureOptions(label_family=True).chart(Plot(Layer.of(family())).chart("su_rate"))
    assert [key.legend for key in chart.keys] == ["DF-XOR", "DF-SUP"] and len(chart.labels) == 3
    for x, y, text in chart.labels:
        assert min(chart.lines, key=lambda c: abs(np.interp(x, c.x, c.y) - y)).variant == text


def test_a_labelled_familys_exact_lines_keep_their_one_key():
    chart = Plot(Layer.of(family()), exact=True).chart("outage")
    labelled = FigureOptions(label_family=True).chart(chart)
    assert len(labelled.labels) == 3
    assert [key.legend for key in labelled.keys if key.joined] == ["Exact (thin lines)"]


def test_members_that_coincide_keep_their_keys():
    chart = Plot(Layer.of(swept()), [Layer.of(swept(relay_power_db=9))]).chart("su_rate")
    labelled = FigureOptions(label_family=True).chart(chart)
    assert not labelled.labels and len(labelled.keys) == 4


def test_a_line_that_runs_far_outside_keeps_its_course_in_pgfplots():
    sheet = curve_sheets(Plot(Layer.of(swept()), bands=False))["su_rate"]()
    line = sheet.panels[0].lines[0]
    source = to_pgfplots([FigureOptions(y_limits=(3, 3.01)).sheet(sheet)]).decode()
    points = source.split("% DF-XOR\n")[1].split("{(")[1].split(")}")[0].split(") (")
    x, y = np.array([point.split(",") for point in points], float).T
    assert abs(y - 3).max() < 0.03
    assert np.interp(np.interp(3.005, line.y, line.x), x, y) == pytest.approx(3.005, abs=1e-5)


def test_charts_without_legends_share_one_that_keeps_text_as_text():
    name = '<b>"x" &\n\n%{y} :red[z]'
    charts = [busy_plot(name).chart(metric) for metric in ("su_rate", "outage")]
    legend = ElementTree.fromstring(legend_html(*charts))
    names = ["".join(item.itertext()) for item in legend]
    assert names[:3] == ["DF-XOR", "DF-SUP", "M = 4"] and names[-1] == " ".join(name.split())
    assert len(set(names)) == len(names) and legend[0][0].get("aria-label") == "square, solid line"
    assert legend_html(Plot(Layer.of(unswept())).chart("su_rate")) == ""
    own, bare = (screen_spec(x) for x in (charts[1], FigureOptions(legend="none").chart(charts[1])))
    assert not bare["layout"]["showlegend"] and bare["layout"]["height"] < own["layout"]["height"]
    assert not any("%{y}" in trace.get("name", "") for trace in own["data"])


def test_unsolved_trials_are_stated_on_the_chart_and_in_its_caption():
    def with_unsolved(table):
        return table.assign(unsolved=np.where(table.index == 1, 1200, 0))

    note = "Means leave out 1,200 unsolved trials"
    sheet = curve_sheets(Plot(Layer(with_unsolved(swept().table))))["su_rate"]()
    assert note in json.dumps(screen_spec(sheet.panels[0])) and note in sheet.panels[0].summary
    assert print_figure(sheet, Page()).axes[0].get_title() == note
    assert f"title={{{note}}}" in to_pgfplots([sheet]).decode()
    assert f"{note} of DF-SUP, over all points." in sheet.caption
    table = with_unsolved(grid().table)
    assert [each.note for each in map_sheets(Layer(table))["outage"]().panels] == ["", note]
    assert note in json.dumps(screen_spec(metric_map(table, "df-sup", "su_rate")))
    assert "unsolved" not in curve_sheets(Plot(Layer.of(swept())))["su_rate"]().caption
