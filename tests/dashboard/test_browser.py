"""The dashboard as a visitor meets it, in Chromium."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import cogtwr
from cogtwr import Scenario, Study
from cogtwr.dashboard.shell import PAGES
from cogtwr.files.channels import writing
from cogtwr.files.stored.result_file import result_to_json
from tests.browser import (
    CHART,
    Traffic,
    click,
    download,
    download_table,
    expect,
    free_port,
    go,
    serve,
    settle,
    upload,
)
from tests.oracle import random_channels

DEFAULT = Study(sweep={"relay_power_db": range(0, 21, 2)}, rare_outage=True)
HEADINGS = {
    "compare": "Compare relay strategies",
    "map": "Which strategy, where",
    "design": "One design, explained",
    "paper": "The paper, reproduced",
    "channels": "Your own channels",
    "open": "Open saved work",
    "how": "How it works",
}
slow = pytest.mark.slow


def assert_table(page, study, channels=None):
    expected = cogtwr.simulate(study, channels).table
    pd.testing.assert_frame_equal(download_table(page), expected, check_exact=True)


@pytest.fixture(scope="module")
def spare_port():
    """One port for every restart, so that the browser can keep the scripts it has compiled."""
    return free_port()


@slow
@pytest.mark.parametrize("path", ["", *PAGES])
def test_each_page_works_as_the_first_request_and_asks_no_other_host(visit, spare_port, path):
    page = visit("about:blank", wait=False)
    traffic = Traffic(page)
    with serve(port=spare_port) as (address, _):
        go(page, f"{address}/{path}?trials=50&x_points=2&y_points=2")
        expect(page.locator("h1")).to_have_text(HEADINGS[path or "compare"])
        assert "trials=50" in page.url
        assert not page.get_by_test_id("stAlert").count()
        assert not page.get_by_role("dialog").count()
        assert bool(page.locator(CHART).count()) == (path not in ("channels", "open", "how"))
        # A browser without a window may never ask for the icon.
        traffic.addresses += page.eval_on_selector_all("link[href]", "all => all.map(x => x.href)")
        click(page, "link", "How it works" if path == "open" else "Open")
        expect(page.locator("h1")).to_have_text(HEADINGS["how" if path == "open" else "open"])
    own = (f"{address}/", f"ws{address.removeprefix('http')}/", f"blob:{address}/", "data:")
    assert any("plotly" in each for each in traffic.addresses)
    assert [each for each in traffic.addresses if not each.startswith(own)] == []


def test_change_a_control_download_the_table_and_reopen_the_link(visit, site):
    page = visit(site)
    expect(page.locator(CHART)).to_have_count(5)
    assert_table(page, DEFAULT)
    page.get_by_role("slider", name="Relay antennas").press("ArrowLeft")
    expect(page.get_by_text("C has 3 antennas")).to_be_visible()
    page.get_by_text("Advanced", exact=True).click()
    page.get_by_test_id("stSidebar").get_by_text("MRT").click()
    settle(page)
    study = replace(DEFAULT, scenario=Scenario(antennas=3), strategies=[*DEFAULT.strategies, "mrt"])
    assert_table(page, study)
    link = page.url
    page.go_back()
    settle(page)
    assert_table(page, replace(study, strategies=DEFAULT.strategies))
    assert_table(go(page, link), study)


@slow
def test_tabs_cross_check_code_and_images(visit, site):
    page = visit(f"{site}/?trials=300&strategies=af,adaptive")
    for tab in ("Rate distribution", "Outage causes", "Adaptive's choices"):
        click(page, "tab", tab)
        expect(page.get_by_role("tabpanel", name=tab).locator(CHART)).to_be_visible()
    click(page, "button", "Cross-check")
    expect(page.get_by_test_id("stAlertContentSuccess")).to_contain_text("Outages that differ: 0")
    click(page, "button", "Show code")
    namespace = {}
    exec(page.get_by_test_id("stCode").locator("code").text_content(), namespace)
    page.keyboard.press("Escape")
    settle(page)
    assert_table(page, namespace["study"])
    page.locator(CHART).first.hover()
    assert download(page, "Download plot").startswith(b"<svg")
    click(page, "button", "Export")
    assert cogtwr.read_result(download(page, "Everything")).study == namespace["study"]
    settle(page)
    click(page, "button", "Export")  # a download closes the menu
    page.get_by_text("PNG", exact=True).click()
    page.keyboard.press("Escape")
    settle(page)
    page.locator(CHART).first.hover()
    assert download(page, "Download plot").startswith(b"\x89PNG")


@slow
def test_the_scenario_follows_the_visitor_and_design_shows_the_studys_draw(visit, site):
    page = visit(f"{site}/?antennas=3&seed=4&trial=9&trials=50&rician_factor=2")
    click(page, "link", "Design")
    assert "antennas=3" in page.url
    scenario = Scenario(antennas=3, rician_factor=2)
    drawn = cogtwr.draw_channels(scenario, 9, seed=4).take([8])
    design = cogtwr.design(drawn, scenario.system, "af")
    assert download_table(page)["su_rate"][0] == pytest.approx(design.rate_d[0])
    assert np.load(io.BytesIO(download(page, "(.npz)")))["af_primary"] == pytest.approx(
        design.primary
    )
    assert cogtwr.read_channels(download(page, "(.mat)")).h_a == pytest.approx(drawn.h_a)
    for tab in ("Beam weights", "Symbols"):
        click(page, "tab", tab)
        expect(page.get_by_role("tabpanel", name=tab).locator(CHART)).to_have_count(3)
    page.get_by_text("Type the channels in").click()
    settle(page)
    assert download_table(go(page, page.url))["su_rate"][0] == pytest.approx(
        design.rate_d[0], rel=0.02
    )


@slow
def test_a_figure_opens_in_compare_with_its_settings(visit, site):
    page = visit(f"{site}/paper?trials=60&antennas=7")
    expect(page.locator(CHART)).to_have_count(13)
    assert len(download_table(page, index=6)) == 9
    page.get_by_role("button", name="Open in Compare").last.click()
    click(page, "link", "α = 0.1, K = 1")
    scenario = Scenario(rate_split=0.1, rate_factor=1)
    assert_table(
        page, Study(scenario=scenario, sweep={"antennas": range(2, 9)}, trials=60, rare_outage=True)
    )


@slow
def test_the_map_and_the_least_power(visit, site):
    page = visit(f"{site}/map?trials=500&x_values=0.1,0.5&y_values=1,3&rate_split=0.1")
    sweep = {"rate_split": [0.1, 0.5], "rate_factor": [1, 3]}
    assert_table(page, replace(DEFAULT, sweep=sweep, trials=500))
    expect(page.get_by_text("Unreachable")).to_have_count(3)
    for tab in ("Rate", "Outage"):
        click(page, "tab", tab)
        expect(page.get_by_role("tabpanel", name=tab).locator(CHART)).to_have_count(3)


@slow
def test_an_upload_is_previewed_used_and_private(visit, site):
    channels, page = random_channels(30, 3), visit(f"{site}/channels")
    upload(page, "*mine*.mat", writing.to_mat(channels.links))
    expect(page.get_by_role("heading", name="30 realisations at 3 antennas")).to_be_visible()
    click(page, "button", "Use these channels")
    click(page, "link", "Compare strategies on them")
    expect(page.get_by_text("Channels: *mine*.mat")).to_be_visible()
    expect(page.get_by_role("textbox", name="Trials")).to_have_value("30")
    assert_table(page, DEFAULT, channels)
    stranger = go(page, page.url)
    expect(stranger.get_by_text("This study needs a channel file")).to_be_visible()
    assert not stranger.locator(CHART).count()


@slow
def test_saved_work_reopens(visit, site):
    study = Study(scenario=Scenario(antennas=2), sweep={"relay_power_db": [1, 2, 7]}, trials=90)
    page = visit(f"{site}/open")
    upload(page, "study.toml", cogtwr.study_to_toml(study).encode())
    click(page, "link", "Run this study")
    assert_table(page, study)
    table = download(page, "Download CSV")
    for name, data in (
        ("results.csv", table),
        ("run.json", result_to_json(cogtwr.simulate(study))),
    ):
        upload(go(page, f"{site}/open"), name, data)
        assert_table(page, study)


@slow
def test_a_request_over_the_limit_offers_its_study_file(visit, site):
    page = visit(f"{site}/?trials=9000000&antennas=5")
    expect(page.get_by_text("cogtwr run study.toml")).to_be_visible()
    expected = replace(DEFAULT, scenario=Scenario(antennas=5), trials=9_000_000)
    assert cogtwr.read_study(download(page, "study.toml")) == expected
