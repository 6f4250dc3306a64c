from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import cogtwr
from cogtwr.charts.described.appearance import style_of, styles_of
from cogtwr.charts.described.chart import Axis, Chart, Line
from cogtwr.charts.described.curve_labels import labels_of
from cogtwr.charts.described.markers import ONE_COLUMN, marks_of
from cogtwr.charts.draw.marker_shapes import OUTLINES
from cogtwr.charts.draw.page import inked
from cogtwr.charts.draw.pgfplots import to_pgfplots
from cogtwr.charts.draw.screen import screen_spec
from cogtwr.charts.results.captioned_figures import chart_sheet, curve_sheets
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import Layer
from tests.charts.samples import family, swept

EIGHT = ("af", "df-xor", "df-sup", "adaptive", "df-joint", "mrt", "zf", "tdma")
UNIT = Axis("x", limits=(0, 1))


def chart_of(*heights, points=11, **options):
    x = np.linspace(0.04, 0.96, points)
    lines = (
        Line(name, x, np.broadcast_to(y, points), *style_of(name), **options)
        for name, y in zip(EIGHT, heights, strict=False)
    )
    return Chart("", UNIT, UNIT, tuple(lines))


def shown(chart):
    return np.array([np.isfinite(marks.x) for marks in marks_of(chart)])


def test_a_strategy_has_one_marker_in_every_chart_family_member_and_legend():
    for sheet in (make() for make in curve_sheets(Plot(Layer.of(family()))).values()):
        traces = [x for x in screen_spec(sheet.panels[0])["data"] if x["legendgroup"] == "df-xor"]
        markers = [trace["marker"] for trace in traces if "marker" in trace]
        assert len(markers) >= 3 and all(marker == markers[0] for marker in markers)
        assert markers[0]["symbol"] == "square"
        assert b"mark=cogtwr square, mark size=2.4pt" in to_pgfplots([sheet], False)
    for colour in (True, False):
        figure = cogtwr.draw_figure(family(), "outage", colour=colour)
        lines = [*figure.axes[0].lines, *figure.legends[0].legend_handles]
        squares = [x for x in lines if len(getattr(x.get_marker(), "vertices", ())) == 5]
        assert len(squares) > 3
        assert len({(x.get_markersize(), x.get_markerfacecolor()) for x in squares}) == 1


def test_coinciding_curves_take_turns_and_others_keep_every_marker():
    chart = chart_of(0.5, 0.5, 0.505, 0.54, points=12)
    marks = shown(chart)
    assert (marks[:3].sum(axis=0) == 1).all() and marks.sum(axis=1).tolist() == [4, 4, 4, 12]
    traces = screen_spec(chart)["data"]
    assert [trace.get("selectedpoints") for trace in traces] == [
        *([*range(start, 12, 3)] for start in range(3)),
        None,
    ]
    assert "take turns" in chart_sheet(chart, []).caption
    assert "take turns" not in chart_sheet(chart_of(0.5, 0.54, points=100), []).caption


@pytest.mark.parametrize("points", [1, 3, 11, 200])
def test_each_of_eight_coinciding_curves_shows_its_marker(points):
    assert shown(chart_of(*[0.5] * 8, points=points)).any(axis=1).all()


def test_eight_strategies_differ_in_marker_and_dash_without_colour():
    lines = inked(chart_of(*np.linspace(0.1, 0.9, 8)), False).lines
    assert len({x.dash for x in lines}) == len({OUTLINES[x.marker] for x in lines}) == 8
    assert len({style_of(name).colour for name in EIGHT}) == 8
    assert {x.marker for x in styles_of(map(str, range(17))).values()} == set(OUTLINES)
    chart = Plot(Layer.of(family())).chart("su_rate")
    assert [x.dash for x in inked(chart, False).lines] == [x.dash for x in chart.lines]


def test_a_bar_is_left_out_only_if_both_ends_lie_inside_its_marker():
    radius = ONE_COLUMN[1] / 2
    down, up = radius * np.array([[0.99, 1.01, 0.1], [0.99, 0.1, 1.01]])
    chart = chart_of(0.5, points=3, kind="points", low=0.5 - down, high=0.5 + up)
    bars = marks_of(chart)[0].bars
    assert np.isnan(bars[0][0]) and np.allclose(bars[0][1:], down[1:])
    assert marks_of(chart, (0.02, 0.01))[0].bars[0][0] == pytest.approx(down[0])
    to_zero = replace(chart.lines[0], low=np.zeros(3), high=np.full(3, 0.5))
    log = replace(chart, y=Axis("", True, (1e-3, 1)), lines=(to_zero,))
    assert np.isfinite(marks_of(log)[0].bars).all()


@pytest.mark.parametrize("count", [2, 8])
def test_equal_upper_limits_stand_side_by_side_inside_the_axes(count):
    places = np.array([marks.x for marks in marks_of(chart_of(*[0.5] * count, kind="limit"))])
    assert len({tuple(np.isnan(row)) for row in places}) == 1
    x = np.sort(places[np.isfinite(places)])
    assert len(x) > count and 0 < x[0] < x[-1] < 1 and np.diff(x).min() > ONE_COLUMN[0]


def test_an_upper_limit_has_its_strategys_marker_and_its_family_members_label():
    chart = Plot(Layer.of(family())).chart("outage")
    limits = [line for line in chart.lines if line.kind == "limit" and len(line.x)]
    assert all((line.colour, line.marker) == style_of(line.group) for line in limits)
    labels = labels_of(chart)
    assert sorted(label.text for label in labels) == ["M = 4", "M = 8"]
    for label in labels:
        own = [line for line in limits if line.variant == label.text]
        assert chart.y.limits[0] < label.y < own[0].y[0]
        assert label.x == pytest.approx(min(line.x[0] for line in own), abs=1)
    assert all(a[:2] != b[:2] for a, b in combinations(labels, 2))
    assert not labels_of(Plot(Layer.of(swept())).chart("outage"))
