"""The Print figure dialog and the charts' text, in a real browser."""

import pytest

from tests.browser import CHART, click, download, expect, settle, upload

pytestmark = pytest.mark.slow


def test_the_dialog_opens_on_the_open_tab(site, visit):
    page = visit(f"{site}/map?trials=30&x_points=3&y_points=3&tab=outage")
    click(page, "button", "Print figure")
    expect(page.get_by_role("img", name="Preview of the figure: Outage")).to_be_visible()


def test_a_name_stays_text_and_the_dialog_sets_axes_and_names(site, visit):
    def enter(label, text):
        dialog.get_by_label(label).fill(text)
        page.keyboard.press("Enter")
        settle(page)

    page = visit(f"{site}/?trials=50&sweep_values=0,10")
    click(page, "button", "Add a curve")
    upload(page, "mine.csv", b"x,a %{y} b\n0,1\n10,2\n")
    page.keyboard.press("Escape")
    chart = page.locator(CHART).first
    chart.locator(".scatterlayer .point").last.hover(force=True)
    expect(chart.locator(".hovertext")).to_contain_text("a %{y} b")
    expect(page.get_by_text("a %{y} b").locator("visible=true")).to_have_count(2)  # and the legend
    click(page, "button", "Print figure")
    dialog = page.get_by_role("dialog")
    dialog.get_by_text("Axes, names and legend").click()
    enter("Lowest y", "99")
    expect(dialog.get_by_text("The y axis must rise")).to_be_visible()
    enter("Highest y", "100")
    enter("Name of AF", "Baseline")
    source = download(page, "pgfplots")
    assert b"ymin=99, ymax=100" in source and b"{{Baseline}}" in source


def test_labels_limits_and_names_survive_a_change_of_the_study(site, visit):
    def enter(box, text):
        box.fill(text)
        page.keyboard.press("Enter")
        settle(page)

    def reopen():
        click(page, "button", "Print figure")
        dialog.get_by_text("Axes, names and legend").click()

    page = visit(f"{site}/?trials=20&sweep_values=0,10")
    dialog = page.get_by_role("dialog")
    reopen()
    typed = {"Label of y": r"$R_{\rm D}$", "Highest y": "9", "Name of AF": r"$\input{x}$"}
    for label, text in typed.items():
        enter(dialog.get_by_label(label), text)
    expect(dialog.get_by_text("is not among the maths commands")).to_be_visible()
    page.keyboard.press("Escape")
    enter(page.get_by_role("spinbutton", name="Trials"), "30")
    reopen()
    for label, text in typed.items():
        expect(dialog.get_by_label(label)).to_have_value(text)
    source = download(page, "pgfplots")
    assert all(x in source for x in (rb"ylabel={$R_{\mathrm{D}}$}", b"ymax=9", b"30 trials"))
    assert rb"\input" not in source
    click(page, "button", "Reset all figures")
    expect(dialog.get_by_label("Name of AF")).to_have_value("")
