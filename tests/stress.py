"""What strains a server's memory, for a test and a benchmark."""

import io
import re
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import psutil

from cogtwr.dashboard.hosting.limits import Limits
from tests.tab import Tab

_UPLOADERS = 8


def peak_megabytes(pid: int) -> float:
    """Where the system keeps no peak, the present size."""
    status = Path(f"/proc/{pid}/status")
    if status.exists():
        return int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0]) / 1024
    return psutil.Process(pid).memory_info().rss / 2**20


def channel_file(megabytes: float, seed: int = 0, antennas: int = 16) -> bytes:
    shape = (3, int(megabytes * 2**20 / (48 * antennas)), 2 * antennas)
    h_a, h_b, g_d = np.random.default_rng(seed).standard_normal(shape).view(complex)
    np.savez(file := io.BytesIO(), h_a=h_a, h_b=h_b, g_d=g_d)
    return file.getvalue()


def use_upload(tab: Tab, data: bytes) -> Tab:
    return tab.go("channels").upload("channels.npz", data).click("Use these channels").settle()


def stress_test(site: str) -> Iterator[str]:
    """One strain after another. Yields each one's name as it ends."""
    with Tab(site) as tab:  # loads CVXPY
        tab.go(trials=20).click("Cross-check").settle()
        tab.go(trials=Limits.cache_mb * 2**20 // (18 * 33), rare_outage="false")
    yield "a full cache"
    wide = {"antennas": 256, "csi_error": 0.05, "trials": 5000}
    with ExitStack() as stack:
        tabs = [stack.enter_context(Tab(site)) for _ in range(5)]
        for seed, tab in enumerate(tabs[1:]):
            tab.ask(seed=seed, sweep="none", **wide)
        tabs[0].ask("map", x="relay_position", x_points=2, y_points=2, **wide)
        assert all(tab.settle().find("download_button", "Download CSV") for tab in tabs)
    yield "four jobs and a map at 256 antennas"
    for seed, megabytes in enumerate([21] * _UPLOADERS + [Limits.max_upload_mb - 1]):
        with Tab(site) as tab:
            use_upload(tab, channel_file(megabytes, seed)).open("compare")
            assert "channels.npz" in tab.text and tab.figures, tab.text
    yield f"{_UPLOADERS} visitors with 21 MB each, and one with the largest upload"
