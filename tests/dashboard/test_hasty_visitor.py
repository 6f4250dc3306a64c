"""A visitor who acts at a person's speed, and does not wait for the page to settle."""

import re
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest

from tests.browser import click, expect, settle, table_in
from tests.tab import Tab

pytestmark = pytest.mark.slow
SMALL = "trials=20&sweep_points=2&rare_outage=false"


def saved_by(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label).first.click(delay=60)
    return Path(started.value.path()).read_bytes()


def type_in(page, role, name, text):
    """With no Enter, so the page learns of it only when the next click takes the focus."""
    page.get_by_role(role, name=name, exact=True).fill(text)


def query_of(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def test_a_file_has_what_was_typed_just_before_the_click(visit, site):
    page, saved = visit(f"{site}/?{SMALL}"), []
    page.on("download", lambda file: saved.append(file))
    type_in(page, "spinbutton", "Trials", "30")
    assert set(table_in(saved_by(page, "Download CSV"))["trials"]) == {30}
    type_in(page, "spinbutton", "Trials", "40")
    page.get_by_role("button", name="Export").click(delay=60)
    assert b"trials = 40" in saved_by(page, "Study file")
    page.keyboard.press("Escape")
    click(page, "button", "Print figure")
    page.get_by_text("Axes, names and legend").click()
    type_in(page, "textbox", "Label of x", "Typed just now")
    assert b"Typed just now" in saved_by(page, "pgfplots")
    settle(page)
    expect(page.get_by_role("dialog").get_by_text("inches wide")).to_be_visible()
    with page.expect_download() as started:
        page.get_by_role("button", name="PDF").click(delay=60)
        page.wait_for_timeout(300)
        page.keyboard.press("Escape")
    assert started.value.suggested_filename.endswith(".pdf")
    settle(page)
    assert query_of(page)["trials"] == "40"
    assert len(saved) == 4


def test_a_download_follows_a_slider_move_while_others_come_and_go(visit, site):
    page = visit(f"{site}/?trials=2000&sweep_points=3&antennas=2")
    slider = page.get_by_role("slider", name="Rate factor")
    before = table_in(saved_by(page, "Download CSV"))
    with Tab(site) as other:
        for _ in range(3):
            other.ask("how")
            slider.press("ArrowLeft")
            table = table_in(saved_by(page, "Download CSV"))
            assert table["su_rate"].sum() > before["su_rate"].sum()
            before = table
            other.settle()


def test_clicks_while_a_link_loads_change_none_of_its_settings(visit, site):
    link = "v=1&antennas=6&rate_factor=3&noise_db=-2&trials=900&seed=77&tab=rate-distribution"
    page, late = visit("about:blank", wait=False), []
    # As on a slow line, the code of these controls arrives after the clicks.
    page.route(re.compile(r"/(Slider|NumberInput)\.[^/]*js"), lambda route: late.append(route))
    page.goto(f"{site}/?{link}")
    page.get_by_text("Advanced", exact=True).click()
    page.get_by_text("Type exact values").click()
    page.get_by_role("tab").first.wait_for()
    for route in late:
        route.continue_()
    page.unroute_all()
    settle(page)
    click(page, "button", "Pin")
    assert query_of(page) == dict(parse_qsl(link))
    expect(page.get_by_role("spinbutton", name="Relay antennas")).to_have_value("6")
    expect(page.get_by_role("tab", selected=True)).to_have_text("Rate distribution")
