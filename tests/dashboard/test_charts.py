"""Charts, the camera and print figures, in a real browser."""

import io
import re
from itertools import pairwise

import numpy as np
import pytest
from PIL import Image

from tests.browser import (
    CHART,
    NARROW,
    click,
    download,
    download_table,
    expect,
    go,
    serve,
    settle,
    upload,
)

pytestmark = pytest.mark.slow
FAMILY = "/?family=antennas&family_values=2,4,8&trials=200&exact=true"
LONG_NAME = "Measured on the testbed at 2.4 GHz with four antennas as in Table II of [12]"
BOXES = """(root, selector) => [...root.querySelectorAll(selector)]
    .map(each => each.getBoundingClientRect().toJSON())"""


def overlap(a, b):
    across = min(a["right"], b["right"]) - max(a["left"], b["left"])
    return across > 0 and min(a["bottom"], b["bottom"]) > max(a["top"], b["top"])


def inside(a, b):
    ends = (a["left"] - b["left"], a["top"] - b["top"])
    return min(*ends, b["right"] - a["right"], b["bottom"] - a["bottom"]) > -1


def test_narrow_charts_have_names_distinct_ticks_and_a_legend_that_nothing_covers(site, visit):
    page = visit(f"{site}/?antennas=1", size=NARROW)
    for query in ("", FAMILY, "/map?trials=50"):
        charts = (go(page, site + query) if query else page).locator(CHART).all()
        assert len(charts) == page.get_by_role("figure", name=re.compile("^(Chart|Map) of")).count()
        assert charts
        for chart in charts:
            ticks = chart.locator(".ytick text").all_text_contents()
            assert len(set(ticks)) == len(ticks) > 2
            keys = chart.evaluate(BOXES, ".legendtext")
            others = chart.evaluate(BOXES, ".modebar, .xtitle, .nsewdrag")
            frame = chart.evaluate(BOXES, ".main-svg")[0]
            shared = chart.evaluate("chart => !!chart.closest('.st-key-overview')")
            assert bool(keys) != shared
            assert len(others) == 3 and all(inside(key, frame) for key in keys)
            assert not any(overlap(key, other) for key in keys for other in others)


def test_compares_charts_stand_side_by_side_only_where_they_have_room(site, visit):
    page = visit(f"{site}/?trials=200&strategies=zf,af&sweep_values=0,1&rare_outage=false")
    overview = page.locator(".st-key-overview")
    rate, gaps, outage, share = overview.evaluate(BOXES, ".chart")
    assert rate["right"] < gaps["left"] and rate["top"] == gaps["top"]
    assert rate["bottom"] < outage["top"] == share["top"] and outage["right"] < share["left"]
    assert outage["width"] == pytest.approx(share["width"], abs=1)
    page.set_viewport_size({"width": 800, "height": 900})
    settle(page)
    boxes = overview.evaluate(BOXES, ".chart")
    assert all(above["bottom"] <= below["top"] for above, below in pairwise(boxes))
    assert min(box["width"] for box in boxes) > 350


def test_a_chart_drawn_again_quotes_its_new_numbers_and_keeps_its_buttons(site, visit):
    page = visit(f"{site}/?trials=300&strategies=af&sweep_values=0,10,20")
    for _ in range(2):
        page.get_by_role("slider", name="Rate factor").press("ArrowRight")
        settle(page)
    chart = page.locator(CHART).first
    rate, low, high = download_table(page).loc[1, ["su_rate", "su_rate_low", "su_rate_high"]]
    chart.locator(".scatterlayer .point").nth(1).hover(force=True)
    expect(chart.locator(".hovertext")).to_have_text(f"AF10: {rate:#.4g} [{low:#.4g}, {high:#.4g}]")
    expect(chart.get_by_role("button", name="Fullscreen")).to_be_visible()


@pytest.mark.parametrize("path", ["/", "/map"])
def test_a_chart_drawn_again_looks_like_one_drawn_once(site, visit, path):
    def pictures():
        charts = page.locator(CHART).all()[:2]
        return [Image.open(io.BytesIO(chart.screenshot())).convert("L") for chart in charts]

    page = visit(f"{site}{path}?trials=50&x_points=3&y_points=3")
    before = pictures()
    page.get_by_role("slider", name="Relay antennas").press("ArrowLeft")
    settle(page)
    again = pictures()
    go(page, page.url)
    assert before != again == pictures()


def test_a_dark_page_saves_light_images_and_prints_what_it_shows(site, visit):
    page = visit(site + FAMILY, scheme="dark")
    click(page, "button", "Add a curve")
    upload(page, "long.csv", f"x,{LONG_NAME}\n0,1\n20,2\n".encode())
    page.keyboard.press("Escape")
    chart = page.get_by_role("figure", name="rate (bit/s/Hz) against Relay power P C").first
    ink = chart.locator(".xtitle").first.evaluate("text => getComputedStyle(text).fill")
    assert min(map(int, re.findall(r"\d+", ink))) > 200
    # A chart that had to grow a margin was drawn again, which costs more than all the rest.
    assert not chart.locator(CHART).evaluate("c => c._fullLayout._redrawFromAutoMarginCount")
    chart.hover()
    svg = download(page, "Download plot").decode()

    click(page, "button", "Print figure")
    dialog = page.get_by_role("dialog")
    dialog.get_by_role("img", name="Preview of the figure").wait_for()
    for choice in ("Two columns", "Black and white"):
        dialog.get_by_text(choice).click()
        settle(page)
    assert "200 trials per point, seed 1" in dialog.inner_text()
    assert b"/MediaBox [ 0 0 515.52" in download(page, "PDF")
    assert not np.ptp(np.asarray(Image.open(io.BytesIO(download(page, "PNG"))))[..., :3], 2).any()
    source = download(page, "pgfplots")
    assert b"$M$ = 8" in source and b"testbed" in source
    click(page, "tab", "Cite")
    assert "@article" in dialog.inner_text()

    page.set_content(f"<body style='background: black; margin: 0'>{svg}")
    image = page.locator("svg").first
    pixels = np.asarray(Image.open(io.BytesIO(image.screenshot())).convert("L"))
    assert np.median(pixels) == 255 and pixels.min() < 60
    frame = page.locator("body").evaluate(BOXES, "svg")[0]
    assert len(image.evaluate(BOXES, ".legendtext")) == 7
    assert all(inside(text, frame) for text in image.evaluate(BOXES, ".legendtext, .xtitle"))
    assert min(map(float, re.findall(r"font-size: ([\d.]+)px", svg))) * 252 / frame["width"] >= 8


def test_a_chart_is_updated_in_place_follows_its_width_and_fills_the_screen(site, visit):
    page = visit(f"{site}/?trials=100")
    chart = page.locator(CHART).first
    drawn = "c => [c.mark, c._fullLayout.width, c._fullLayout.height, c.data.at(-1).y[0]]"
    chart.evaluate("c => { c.mark = 1 }")
    _, width, height, rate = chart.evaluate(drawn)
    page.get_by_role("slider", name="Rate factor").press("PageDown")
    page.wait_for_function(
        f"rate => ({drawn})(document.querySelector('{CHART}'))[3] > rate", arg=rate
    )
    assert chart.evaluate(drawn)[:3] == [1, width, height]
    chart.hover()
    page.get_by_role("button", name="Fullscreen").first.click()
    page.wait_for_function(
        f"h => document.querySelector('{CHART}')._fullLayout.height > h", arg=height
    )
    page.get_by_role("button", name="Fullscreen").first.click()
    page.wait_for_function("!document.fullscreenElement")
    page.set_viewport_size(NARROW)
    page.wait_for_function(f"document.querySelector('{CHART}')._fullLayout.width < 390")
    assert chart.evaluate(drawn)[2] == height


def test_charts_load_under_a_base_path(visit):
    with serve(STREAMLIT_SERVER_BASE_URL_PATH="tools/cogtwr") as (address, _):
        page = visit(f"{address}/tools/cogtwr?trials=50")
        assert page.locator(CHART).count() == 5
        assert go(page, f"{address}/tools/cogtwr/design/").locator(CHART).count()


def test_a_swipe_over_a_chart_scrolls_the_page(tabs, site):
    with tabs.browser.new_context(viewport=NARROW, has_touch=True, is_mobile=True) as phone:
        page = go(phone.new_page(), f"{site}/?trials=20&sweep_points=3")
        plot, screen = page.locator(CHART).first, phone.new_cdp_session(page)
        plot.scroll_into_view_if_needed()
        box = plot.bounding_box()
        for step, kind in enumerate(["touchStart", *["touchMove"] * 6]):
            finger = {"x": box["x"] + 200 + 3 * step, "y": box["y"] + 180 - 15 * step}
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [finger]})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        settle(page)
        assert plot.bounding_box()["y"] < box["y"] - 40
