"""A real server on loopback and a real Chromium, for the browser tests and the benchmarks."""

import io
import json
import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).parents[1]
CHART = ".js-plotly-plot"
STREAMLIT = (sys.executable, "-m", "streamlit", "run", "app.py")
WIDE, NARROW = {"width": 1400, "height": 1500}, {"width": 390, "height": 844}
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # Loopback only, whatever a page asks for. `Traffic` still records the request.
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]
_IDLE = """() => document.querySelector('[data-test-script-state="notRunning"]')
    && document.querySelector('h1') && !document.querySelector('[data-stale="true"]')
    && !document.querySelector('[data-testid="stSkeleton"]')
    && [...document.querySelectorAll('.chart')].every(chart => chart.drawn || !chart.offsetWidth)"""


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serve(command=STREAMLIT, cwd=ROOT, port=None, **environment):
    """Yields the address and the process. No page has been requested yet."""
    port = port or free_port()
    address = f"http://127.0.0.1:{port}"
    flags = ["--server.address=127.0.0.1", f"--server.port={port}", "--server.headless=true"]
    process = subprocess.Popen(
        [*command, *flags], cwd=cwd, env=os.environ | environment, stdout=subprocess.DEVNULL
    )
    base = environment.get("STREAMLIT_SERVER_BASE_URL_PATH")
    health = "/".join(filter(None, (address, base, "_stcore/health")))
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        for _ in range(1200):
            with suppress(OSError), direct.open(health, timeout=1):
                break
            assert process.poll() is None, "the server ended"
            time.sleep(0.05)
        yield address, process
    finally:
        process.kill()
        process.wait()


def expect(actual):
    """Playwright's, loaded late: the other tests must run without it."""
    from playwright.sync_api import expect as playwrights

    return playwrights(actual)


def figures_in(components):
    """The Plotly specifications that these component messages carry."""
    data = (json.loads(each.json or each.mixed.json) for each in components)
    return [json.loads(each["figure"]) for each in data]


def settle(page):
    """Wait until the script has run and the page has stayed as it is for a moment."""
    for _ in range(2):
        page.wait_for_timeout(200)
        page.wait_for_function(_IDLE, timeout=90_000, polling=50)


def click(page, role, name):
    page.get_by_role(role, name=name).first.click()
    settle(page)


def upload(page, name, data):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    page.locator("input[type=file]").set_input_files(file)
    settle(page)


def go(page, address):
    """Load an address in this tab. The server sees a new visitor."""
    page.goto(address)
    settle(page)
    return page


def download(page, label, index=0):
    with page.expect_download() as started:
        page.get_by_role("button", name=label).nth(index).click()
    return Path(started.value.path()).read_bytes()


def download_table(page, index=0):
    return table_in(download(page, "Download CSV", index))


def table_in(data):
    """A downloaded CSV, less the column that names the outage in the charts."""
    table = pd.read_csv(io.BytesIO(data))
    if "outage_estimate" in table:
        assert set(table.pop("outage_plotted")) == {"outage_estimate"}
    return table


class Traffic:
    """What a page asks for from now on. Playwright's own events would leave out its icon."""

    def __init__(self, page):
        self.addresses, self.fetched_bytes, self.streamed_bytes = [], 0, 0
        tools = page.context.new_cdp_session(page)
        tools.on("Network.requestWillBeSent", lambda sent: self._asked(sent["request"]))
        tools.on("Network.webSocketCreated", self._asked)
        tools.on("Network.loadingFinished", self._fetched)
        tools.on("Network.webSocketFrameReceived", self._streamed)
        tools.send("Network.enable")

    def _asked(self, request):
        self.addresses.append(request["url"])

    def _fetched(self, event):
        self.fetched_bytes += event["encodedDataLength"]

    def _streamed(self, event):
        self.streamed_bytes += len(event["response"]["payloadData"]) * 3 // 4  # from base 64
