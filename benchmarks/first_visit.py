"""A first visit on a cold cache beside release 0.2.0's, and what a returning visitor fetches."""

import io
import subprocess
import tarfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser

from benchmarks.dashboard import chromium
from benchmarks.measure import Row, at_most
from tests.browser import CHART, ROOT, Traffic, go, serve

_RELEASE = "10b2e92"  # 0.2.0
_REPEATS = 3


def _first_chart(browser: Browser, checkout: Path) -> float:
    """Seconds from the first request to a server whose kernel cache is empty."""
    with (
        TemporaryDirectory() as cache,
        serve(cwd=checkout, NUMBA_CACHE_DIR=cache, PYTHONPATH=str(checkout)) as (address, _),
        browser.new_context(viewport={"width": 1366, "height": 900}) as visitor,
    ):
        page, start = visitor.new_page(), time.perf_counter()
        page.goto(address)
        curves = page.locator(f"{CHART} .scatterlayer .trace")
        curves.first.wait_for(state="attached", timeout=600_000)
        return time.perf_counter() - start


def cold_cache() -> Iterator[Row]:
    archive = subprocess.run(["git", "archive", _RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise SystemExit("This benchmark needs a git checkout that holds release 0.2.0.")
    with TemporaryDirectory() as folder, chromium() as browser:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        # They alternate, so that drift in the machine hits both sides.
        pairs = [
            (_first_chart(browser, ROOT), _first_chart(browser, Path(folder)))
            for _ in range(_REPEATS)
        ]
    now, before = map(median, zip(*pairs, strict=True))
    yield at_most(
        "First chart on a cold cache, over 0.2.0's time",
        median(ours / released for ours, released in pairs),
        0.7,
        f"{now:.1f} s against {before:.1f} s",
    )


def returning_visitor() -> Iterator[Row]:
    with chromium() as browser, serve() as (address, _):
        visitor, kilobytes = browser.new_context(), []
        for _ in range(2):
            with visitor.new_page() as page:
                traffic = Traffic(page)
                go(page, address)
                kilobytes.append(traffic.fetched_bytes / 1000)
    basis = (
        f"{kilobytes[0]:,.0f} kB at the first visit; the page itself is "
        f"{traffic.streamed_bytes / 1000:.0f} kB on the WebSocket"
    )
    yield at_most("kB that a returning visitor fetches", kilobytes[1], 100, basis)
