"""The dashboard in Chromium, against a server of its own on loopback."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from statistics import mean, median

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.measure import SDP_DRAWS, Row, at_most, medians, tuned_cvxpy
from cogtwr.precoding.strategies import PAPER_STRATEGIES
from tests.browser import CHART, CHROMIUM_FLAGS, find_chromium, serve, settle

_SEEDS = (1, 2, 3)
_PLACES = (0.44, 0.53, 0.46, 0.55, 0.42, 0.48, 0.57)
# Notes the time from the next release of the mouse to the frame after every chart has changed.
_STOPWATCH = """selector => {
    const drawn = () => new Map([...document.querySelectorAll(selector)]
        .filter(chart => chart.querySelector(".scatterlayer .trace"))
        .map(chart => [
            chart.closest("[class*=st-key-]").className.match(/st-key-\\S+/)[0],
            JSON.stringify(chart.data.map(trace => trace.y)),
        ]));
    const before = [...drawn()];
    if (before.length != 5) throw Error(`${before.length} charts, not five`);
    window.waited = null;
    document.addEventListener("pointerup", () => {
        const start = performance.mark("moved").startTime;
        const finish = () => { window.waited = performance.mark("drawn").startTime - start };
        const look = () => {
            const now = drawn();
            const done = before.every(([key, old]) => now.has(key) && now.get(key) != old);
            requestAnimationFrame(done ? finish : look);
        };
        look();
    }, {once: true, capture: true});
}"""


@contextmanager
def chromium() -> Iterator[Browser]:
    if (path := find_chromium()) is None:
        raise SystemExit("The browser benchmarks need Chromium on PATH, or named by CHROMIUM.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)


def _new_visitor(browser: Browser) -> Page:
    page = browser.new_context(viewport={"width": 1366, "height": 900}).new_page()
    page.set_default_timeout(120_000)
    return page


def _move(page: Page, fraction: float) -> None:
    """Click the rate factor's slider this far along, with the stopwatch running."""
    slider = page.get_by_test_id("stSlider").filter(has_text="Rate factor")
    track, thumb = slider.bounding_box(), slider.get_by_role("slider").bounding_box()
    page.evaluate(_STOPWATCH, CHART)
    page.mouse.click(track["x"] + fraction * track["width"], thumb["y"] + thumb["height"] / 2)


def _waited(page: Page) -> float:
    return page.wait_for_function("window.waited", polling=200).json_value() / 1000


def latency() -> Iterator[Row]:
    yardsticks, solves = list(map(tuned_cvxpy, PAPER_STRATEGIES)), []
    first: list[float] = []
    again: list[float] = []
    optimal: list[float] = []
    with chromium() as browser:
        page, start = _new_visitor(browser), time.perf_counter()
        with serve() as (address, _):
            page.goto(address)
            page.locator(f"{CHART} .scatterlayer .trace").first.wait_for(state="attached")
            cold = time.perf_counter() - start
            visits = {"fixed": (first, again), "optimal": (optimal,)}
            for seed, phases in product(_SEEDS, visits):
                page.goto(f"{address}/?seed={seed}&phase_design={phases}")
                for waits, fraction in product(visits[phases], _PLACES):
                    settle(page)
                    # Beside each move, so that drift in the machine hits both sides.
                    solves.append(mean(medians(*yardsticks, repeats=1)) / SDP_DRAWS)
                    _move(page, fraction)
                    waits.append(_waited(page))
    fresh, cached = median(first), median(again)
    solve = median(solves)
    yield Row(
        "Cold start to the first chart, in CVXPY solves", f"{cold / solve:.0f}", "", f"{cold:.1f} s"
    )
    basis = f"{fresh:.2f} s against {solve * 1e3:.1f} ms"
    yield at_most("Slider move to all five new charts, in CVXPY solves", fresh / solve, 100, basis)
    yield at_most("The same for a cached view", cached / solve, 60, f"{cached:.2f} s")
    timed = median(optimal)
    yield at_most("The same slider move with optimal phases", timed / solve, 130, f"{timed:.2f} s")
