"""The address, the menu and the Back button, in Chromium."""

import pytest

from tests.browser import click, expect, settle

pytestmark = pytest.mark.slow


def travel(step):
    step()
    settle(step.__self__)


def test_back_and_forward_retrace_pages_and_settings(visit, site):
    page = visit(f"{site}/?antennas=2&trials=500")
    antennas = page.get_by_role("slider", name="Relay antennas")
    antennas.press("ArrowRight")
    page.wait_for_url("**antennas=3*")
    settle(page)
    click(page, "link", "Design")
    assert page.url == f"{site}/design?v=1&antennas=3&trials=500"
    for step, query, value, heading in [
        (page.go_back, "?v=1&antennas=3&trials=500", "3", "Compare"),
        (page.go_back, "?antennas=2&trials=500", "2", "Compare"),
        (page.go_forward, "?v=1&antennas=3&trials=500", "3", "Compare"),
        (page.go_forward, "design?v=1&antennas=3&trials=500", "3", "One design"),
    ]:
        travel(step)
        assert (page.url, antennas.input_value()) == (f"{site}/{query}", value)
        expect(page.locator("h1")).to_contain_text(heading)


def test_the_menu_marks_compare_at_both_of_its_addresses(visit, site):
    page = visit(f"{site}/compare?trials=50")
    marked = page.locator("[aria-current=page]")
    expect(marked).to_contain_text("Compare")
    click(page, "link", "Open")
    expect(marked).to_contain_text("Open")
    travel(page.go_back)
    assert page.url == f"{site}/compare?trials=50"
    expect(marked).to_contain_text("Compare")
    page.get_by_test_id("stSidebarLogo").click()
    page.wait_for_url(f"{site}/?trials=50")
    expect(marked).to_contain_text("Compare")
    click(page, "button", "Introduction and questions")
    click(page, "link", "Unequal rates")  # a link from Compare to itself
    assert page.url == f"{site}/?question=unequal-rates&sweep=rate_split"
    expect(page.locator("h1")).to_be_in_viewport()


def test_a_link_to_a_figure_opens_on_it_though_findings_are_added_above(visit, site):
    page = visit(f"{site}/paper?trials=10&rare_outage=false#figure-6")
    expect(page.get_by_role("heading", name="The nine findings")).to_be_attached()
    expect(page.locator("#figure-6")).to_be_in_viewport()
