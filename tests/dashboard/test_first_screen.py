"""What a visitor to Compare learns without scrolling."""

import re

import numpy as np
import pytest

import cogtwr
from cogtwr import Scenario, Study
from cogtwr.charts.results.breakdowns import gap_chart
from cogtwr.dashboard.controls.overlays import SWITCHES
from cogtwr.dashboard.parts.starting_points import STARTING_POINTS
from cogtwr.dashboard.state.links import from_query
from cogtwr.study.metrics import SU_RATE
from cogtwr.study.summary.phrases import scenario_line
from tests.browser import CHART, click, expect
from tests.dashboard.scripted import figures, messages, show


@pytest.mark.parametrize(
    ("changes", "sweep", "words"),
    [
        ({}, {}, "A and B each send 1.54 bit/s/Hz at 5 dB: together K = 3 times"),
        ({}, {"relay_power_db": [-5, 20]}, "C has 4 antennas and a power of −5 to 20 dB."),
        ({}, {"rate_split": [0.1, 0.9]}, "A sends 0.309 to 2.78 bit/s/Hz at 5 dB, and B 0.309 to"),
        (
            {"rate_a": 1, "rate_b": 0, "power_b_db": 7, "antennas": 1},
            {},
            "A sends 1 bit/s/Hz at 5 dB, and B 0 at 7 dB. C has 1 antenna and",
        ),
    ],
)
def test_the_scenario_reads_as_one_line(changes, sweep, words):
    assert words in scenario_line(Study(scenario=Scenario(**changes), sweep=sweep))


def test_the_gaps_are_those_of_the_table():
    result = cogtwr.simulate(Study(sweep={"rate_split": [0.1, 0.5]}, trials=300))
    rates = result.table.pivot(index="rate_split", columns="strategy", values="su_rate")
    for line in gap_chart(result).lines:
        assert line.y == pytest.approx((rates.max(axis=1) - rates[line.group]).to_numpy())
        assert np.all((line.low <= line.y) & (line.y <= line.high))


def legends(app):
    found = (x.value for x in app.markdown if 'aria-label="Legend"' in x.value)
    return [re.findall("<span>(.*?)</span>", legend) for legend in found]


def y_titles(app):
    return [chart["layout"]["yaxis"]["title"]["text"].split()[0] for chart in figures(app)]


def headline(app):
    return next(x.value for x in app.main.markdown if x.value.count("**") == 2).replace("\\", "")


def labels(app):
    kinds = (app.sidebar.pills, app.sidebar.selectbox, app.sidebar.number_input, app.sidebar.radio)
    return {widget.label for kind in (*kinds, app.sidebar.segmented_control) for widget in kind}


def links(app):
    return {x.proto.label: x.proto.query_string for x in app.get("page_link")}


def test_the_legend_at_the_top_has_only_the_leading_charts_lines():
    app = show("compare", direct="true", sweep_points="2", rate_factor="1")
    assert legends(app) == [["AF", "DF-XOR", "DF-SUP"], ["Without the relay"]]
    assert [chart["layout"]["showlegend"] for chart in figures(app)[:4]] == [False] * 4
    app.main.segmented_control[0].set_value("outage").run()
    assert legends(app) == [["AF", "DF-XOR", "DF-SUP", "Without the relay"]]
    assert y_titles(app)[:4] == ["Outage", "Average", "Gap", "Secondary"]
    assert app.query_params["chart"] in ("outage", ["outage"])


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ({"tab": "paired-differences"}, "Gap"),
        ({"chart": "Power share"}, "Secondary"),
        ({"chart": "gap", "strategies": "af"}, "Average"),
    ],
)
def test_a_link_names_the_leading_chart_and_the_gap_is_shown_once(query, first):
    app = show("compare", sweep_points="2", **query)
    assert not messages(app)
    assert y_titles(app)[0] == first
    assert sum(title in ("Gap", "Lead") for title in y_titles(app)) == ("strategies" not in query)


def test_an_answer_follows_the_sliders_until_the_sweep_changes():
    (question,) = (x for x in STARTING_POINTS if x.title == "Time division")
    app = show("compare", **question.query)
    own, first = app.session_state["visitor"], headline(app)
    assert (app.title[0].value, first[:15]) == (question.brief, "**Time division")
    own.change(relay_power_db=15.0)
    assert first != headline(app.run()) and "trails the best" in headline(app)
    own.change(strategies=("af", "df-xor"))
    assert headline(app.run()).startswith("These settings do not answer the question. **DF-XOR")
    own.change(sweep="rate_split", sweep_values="0.5")
    assert headline(app.run()).startswith("**DF-XOR")
    assert app.title[0].value == "Compare relay strategies"


def test_the_introduction_folds_when_the_visitor_acts_and_stays_as_they_then_leave_it():
    app = show("compare", trials="2000")
    assert len(links(app)) == len(STARTING_POINTS) + 1
    for value in (2.0, 3.0):  # away from the default, and back
        app.sidebar.slider[2].set_value(value).run()
        assert not links(app)
    app.button("fold").click().run()
    assert links(app.sidebar.slider[2].set_value(2.0).run())
    assert not links(show("compare"))


def test_a_control_leaves_advanced_once_it_is_changed_and_then_stays_in_sight():
    app = show("compare")
    assert labels(app) == {"Strategies", "Sweep", "Trials", "Seed"}
    app = show("compare", strategies="af,mrt", noise_db="1", family="antennas", sweep_points="2")
    changed = {"More strategies", "Noise power σ² (dB)", "Family of curves", "Points"}
    assert changed < labels(app)
    app.sidebar.pills[1].set_value([]).run()
    assert app.session_state["visitor"].settings["strategies"] == ("af",)
    assert changed < labels(app)
    next(button for button in app.sidebar.button if "Reset" in button.label).click().run()
    assert not changed & labels(app)


def test_a_question_keeps_uploaded_channels_or_says_that_it_leaves_them():
    app = show("compare")
    own, by_title = app.session_state["visitor"], {x.title: x for x in STARTING_POINTS}
    own.channels, own.channels_name = cogtwr.draw_channels(Scenario(), 30), "mine.mat"
    own.change(channels="upload")
    app.button("fold").click().run()
    kept = {x.title for x in STARTING_POINTS if "channels=upload" in links(app)[x.brief]}
    assert {"Unequal rates", "Imperfect CSI", "Phase lengths"} <= kept
    assert not kept & {"Massive MIMO", "Rare outage", "Time division", "No relay"}
    own.change(noise_db=-100.0)  # the questions' powers are not in dBm
    assert not any("channels=" in query for query in links(app.run()).values())
    own.change(**from_query(by_title["No relay"].query | {"trials": "40"})[0])
    assert "simulated channels, not for mine.mat" in messages(app.run())


@pytest.mark.slow
def test_on_a_projector_each_answer_its_chart_and_a_slider_are_in_view(visit, site):
    page = visit(site, size={"width": 1280, "height": 720})
    expect(page.get_by_role("link", name=STARTING_POINTS[-1].brief)).to_be_in_viewport(ratio=0.99)
    for text in ("amplifies and forwards", "the highest rate at"):
        expect(page.get_by_text(text)).to_be_in_viewport(ratio=0.99)
    page.get_by_role("slider").first.press("ArrowLeft")
    expect(page.locator(CHART).first).to_be_in_viewport(ratio=0.99)
    page.set_viewport_size({"width": 1024, "height": 768})
    for question in STARTING_POINTS:
        click(page, "button", "Introduction and questions")
        click(page, "link", question.brief)
        expect(page.locator("h1")).to_have_text(question.brief)
        for each in (page.locator(CHART).first, page.get_by_test_id("stSlider").first):
            expect(each).to_be_in_viewport(ratio=0.99)


@pytest.mark.slow
def test_each_switch_stands_within_a_screen_of_its_chart(visit, site):
    page = visit(f"{site}/?trials=20&sweep_points=2", size={"width": 1024, "height": 768})
    for switch in SWITCHES:
        title = (switch.metric or SU_RATE).title
        figure = page.get_by_role("figure", name=f"Chart of {title}").bounding_box()
        label = page.get_by_text(switch.label, exact=True).bounding_box()
        assert -80 < label["y"] - figure["y"] < figure["height"] + 80
