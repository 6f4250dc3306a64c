"""Families, pins and added curves, and what a change of page keeps."""

import json

import pandas as pd
import pytest

import cogtwr
from cogtwr import Scenario, Study
from cogtwr.charts.bundles import result_export
from cogtwr.charts.results.sources import MAX_PINS
from cogtwr.study.scenario import FIELDS
from tests.browser import CHART, click, download, download_table, expect, go, settle, upload
from tests.dashboard.scripted import figures, messages, show
from tests.oracle import random_channels


def choose(page, label, option):
    page.get_by_role("combobox", name=label).fill(option)
    click(page, "option", option)


def enter(page, label, text):
    box = page.get_by_role("textbox", name=label, exact=True)
    box.fill(text)
    box.press("Enter")
    settle(page)


def button(app, label):
    return next(each for each in app.button if each.label.replace("\\", "") == label)


def first_chart(app):
    return figures(app)[0]


@pytest.mark.slow
def test_a_family_over_a_typed_list_is_built_in_the_sidebar_and_held_by_the_link(visit, site):
    page = visit(f"{site}/?trials=50&strategies=AF,max-ratio")
    page.get_by_text("Advanced", exact=True).click()
    choose(page, "Family of curves", "Relay antennas")
    for control in ("Type a list", "Log axis"):
        page.get_by_text(control).click()
        settle(page)
    enter(page, "Values", "1 10 x 30")
    click(page, "tab", "Outage causes")
    go(page, page.url)
    expect(page.get_by_role("tab", name="Outage causes")).to_have_attribute("aria-selected", "true")
    expect(page.get_by_text("'x' is not a number")).to_be_visible()
    chart = page.locator(CHART).first
    for label in ("AF", "MRT", "M = 2", "M = 4", "M = 8"):
        expect(page.get_by_role("list", name="Legend").first).to_contain_text(label)
    assert chart.evaluate("chart => chart.layout.xaxis.type") == "log"
    sweep = {"antennas": [2, 4, 8], "relay_power_db": [1, 10, 30]}
    expected = cogtwr.simulate(Study(sweep=sweep, strategies=["af", "mrt"], trials=50)).table
    pd.testing.assert_frame_equal(download_table(page)[expected.columns], expected)


@pytest.mark.slow
def test_saved_work_pins_and_curves_outlast_a_change_of_page(visit, site):
    scenario = Scenario(rate_factor=1, sinr_margin_db=2)
    study, channels = (
        Study(scenario=scenario, sweep={"relay_power_db": [1, 7]}),
        random_channels(30, 3),
    )
    page = visit(f"{site}/open?trials=50")
    upload(page, "*run*.zip", result_export(cogtwr.simulate(study, channels), channels).to_zip())
    main = page.get_by_test_id("stMain")
    for text in ("K = 1", "SINR margin Δ = 2 dB", "= 1, 7 dB", channels.fingerprint[:16]):
        expect(main).to_contain_text(text)
    click(page, "button", "Pin")
    click(page, "link", "Compare")
    legend = page.get_by_role("list", name="Legend").first
    expect(legend).to_contain_text("K = 1")
    click(page, "button", "Add a curve")
    upload(page, "curve.csv", b"x,<b>mine</b>,other\n0,1,2\n20,4,3\n")
    page.keyboard.press("Escape")
    expect(legend).to_contain_text("<b>mine</b>")
    saved = download(page, "Download CSV").decode()
    assert all(name in saved for name in ("K = 1", "K = 3", "<b>mine</b>", "other"))

    click(page, "link", "Open")
    expect(page.get_by_role("heading", name="*run*.zip")).to_be_visible()
    click(page, "button", "Load the channels in this zip")
    expect(main).to_contain_text("channels.npz of *run*.zip, which is loaded")
    click(page, "link", "Run this study in Compare")
    expect(page.get_by_role("textbox", name="Trials")).to_have_value("30")
    expect(legend).to_contain_text("mine")
    choose(page, "Sweep", "Rate split")
    expect(main).to_contain_text("The curve “<b>mine</b>” is hidden")
    expect(legend).not_to_contain_text("mine")


def test_pins_stand_together_up_to_their_limit_each_named_by_what_differs():
    app = show("compare", sweep_points="2", strategies="mrt")

    def set_antennas(count):
        next(s for s in app.slider if s.label == "Relay antennas M").set_value(count).run()

    for count in range(1, MAX_PINS + 1):
        set_antennas(count)
        button(app, "Pin").click().run()
    set_antennas(9)
    assert button(app, "Pin").disabled
    button(app, "Unpin M = 2").click().run()
    assert not button(app, "Pin").disabled, messages(app)
    names = {trace.get("name") for trace in first_chart(app)["data"]}
    assert {f"M = {count}" for count in range(1, 10)} & names == {
        "M = 1",
        "M = 3",
        "M = 4",
        "M = 9",
    }


def test_with_no_sweep_the_values_are_shown_under_readable_headers():
    app = show("compare", sweep="none")
    rates = cogtwr.simulate(Study(trials=40)).table["su_rate"]
    assert all(f"{rate:.3g}" in json.dumps(first_chart(app)) for rate in rates)
    (table,) = app.dataframe
    assert list(table.value["strategy"]) == ["AF", "DF-XOR", "DF-SUP"]
    headers = [json.loads(table.proto.columns)[name]["label"] for name in table.value]
    assert len(set(headers)) == len(headers)
    assert not any("_" in header for header in headers)


def test_the_robust_design_is_offered_once_there_is_an_error_and_shows_its_back_off():
    def labels(app):
        return {widget.label for widget in (*app.selectbox, *app.number_input)}

    choice, target = FIELDS["csi_design"].label, FIELDS["outage_target"].title
    assert not {choice, target} & labels(show("compare", sweep="none"))
    assert choice in labels(show("compare", sweep="csi_error", sweep_points="2"))
    app = show("compare", csi_error="0.05", sweep_values="5,10", strategies="af", tab="back-off")
    assert {choice, target} & labels(app) == {choice}
    next(box for box in app.selectbox if box.label == choice).set_value("robust").run()
    assert target in labels(app)
    scenario = Scenario(csi_error=0.05, csi_design="robust")
    study = Study(
        scenario=scenario, sweep={"relay_power_db": [5, 10]}, strategies=["af"], trials=40
    )
    (drawn,) = figures(app)[-1]["data"]
    assert drawn["y"] == pytest.approx(list(cogtwr.simulate(study).table["back_off_db"]))
