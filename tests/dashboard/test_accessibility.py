"""Contrast, and the names that a screen reader is given."""

import re

import pytest

from tests.browser import expect, settle
from tests.dashboard.scripted import show

MARKUP = re.compile(r"[$\\*`]")
# Each caption's and expander's colour after its opacity, against the first background behind it.
CONTRASTS = """() => [...document.querySelectorAll("[data-testid*=Caption] p, summary p")]
  .map(p => {
    const parts = colour => colour.match(/[\\d.]+/g).map(Number);
    let [r, g, b, alpha = 1] = parts(getComputedStyle(p).color), back;
    for (let node = p; !back; node = node.parentElement) {
        const style = getComputedStyle(node), colour = parts(style.backgroundColor);
        alpha *= style.opacity;
        if (colour.length == 3) back = colour;
    }
    const light = rgb => rgb.map(x => x / 255)
        .map(x => x <= 0.04045 ? x / 12.92 : ((x + 0.055) / 1.055) ** 2.4)
        .reduce((sum, x, i) => sum + x * [0.2126, 0.7152, 0.0722][i], 0.05);
    const ratio = light([r, g, b].map((x, i) => alpha * x + (1 - alpha) * back[i])) / light(back);
    return Math.max(ratio, 1 / ratio);
})"""
NAMES = "() => [...document.querySelectorAll('[aria-label]')].map(node => node.ariaLabel)"


@pytest.mark.slow
def test_captions_can_be_read_and_names_hold_no_markup(visit, site):
    page = visit(f"{site}/?trials=20&sweep_points=2&tab=rate-distribution")
    assert not list(filter(MARKUP.search, page.evaluate(NAMES)))
    page.get_by_role("button", name="Print figure").first.click()
    page.get_by_text("Axes, names and legend").click()
    expect(page.get_by_role("textbox", name="Name of DF-XOR", exact=True)).to_be_visible()
    page.keyboard.press("Escape")
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        settle(page)
        assert min(page.evaluate(CONTRASTS)) >= 4.5, scheme


@pytest.mark.slow
def test_tabs_work_from_the_keyboard_and_one_is_always_open(visit, site):
    page = visit(f"{site}/?trials=20&sweep_points=2")
    page.get_by_role("tab", name="Rate distribution").press("ArrowRight")
    page.keyboard.press("Enter")
    settle(page)
    expect(page.get_by_role("tab", selected=True)).to_have_text("Outage causes")
    expect(page.get_by_role("tabpanel", name="Outage causes")).to_be_visible()
    assert "tab=outage-causes" in page.url


@pytest.mark.parametrize("page", ["compare", "map", "design"])
def test_no_control_has_markup_in_the_label_that_is_read_aloud(page):
    app = show(
        page, x_points="2", y_points="2", sweep_points="2", typed="true", h_a="1", h_b="1", g_d="1"
    )
    app.session_state[f"{page}-advanced"] = True
    app.run()
    controls = [*app.slider, *app.number_input, *app.text_input, *app.selectbox, *app.toggle]
    assert len(controls) > 20
    assert not [control.label for control in controls if MARKUP.search(control.label)]
