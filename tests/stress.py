"""What strains a server's memory, for a test and a benchmark."""

import io
import re
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

import cogtwr
from cogtwr.dashboard.hosting.limits import Limits
from cogtwr.files.stored.result_file import result_to_json
from tests.tab import Tab

_UPLOADERS = 8
# As many rows as a request may have, with rates that fill a thousand bins.
_MOST_BINS = {
    **{"noise_db": -90, "rate_a": 1, "rate_b": 1, "trials": 20, "rare_outage": "false"},
    **{"strategies": "af,df-xor,df-sup,df-joint,adaptive", "tab": "rate-distribution"},
    **{"family": "antennas", "family_values": "4,5,6,7,8"},
    **{"sweep_from": 70, "sweep_to": 80, "sweep_points": 200},
}
# A light study, whose 2,424 exact outages take minutes.
EXACT_LINES = {
    **{"phase_design": "optimal", "exact": "true", "antennas": 64, "rate_factor": 8},
    **{"strategies": "df-xor,df-joint,tdma", "trials": 20, "rare_outage": "false"},
    **{"family": "relay_position", "family_values": "0.46,0.47,0.48,0.49,0.5,0.51,0.52,0.53"},
    **{"sweep_from": 0, "sweep_to": 6, "sweep_points": 101},
}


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


def largest_run(strategies=("af", "df-xor", "df-sup", "adaptive")) -> bytes:
    """One point's tallies at 10,000 points, which is quicker than running them."""
    scenario = cogtwr.Scenario(noise_db=-90, rate_a=1, rate_b=1, relay_power_db=75)
    result = cogtwr.simulate(cogtwr.Study(scenario=scenario, strategies=strategies, trials=20))
    sweep = {"antennas": range(1, 9), "relay_power_db": np.linspace(70, 80, 1250)}
    study = replace(result.study, sweep=sweep)
    return result_to_json(replace(result, study=study, progress=result.progress * 10_000))


def use_upload(tab: Tab, data: bytes) -> Tab:
    return tab.go("channels").upload("channels.npz", data).click("Use these channels").settle()


def stress_test(site: str) -> Iterator[str]:
    """One load after another. Yields each one's name as it ends."""
    with Tab(site) as tab:  # loads CVXPY
        tab.go(trials=20).click("Cross-check").settle()
        tab.go(trials=Limits.cache_mb * 2**20 // (19 * 33), rare_outage="false")
    yield "a full cache"
    wide = {"antennas": 256, "csi_error": 0.05, "trials": 5000}
    with ExitStack() as stack:
        tabs = [stack.enter_context(Tab(site)) for _ in range(5)]
        for seed, tab in enumerate(tabs[1:]):
            tab.ask(seed=seed, sweep="none", **wide)
        tabs[0].ask("map", x="relay_position", x_points=2, y_points=2, **wide)
        assert all(tab.settle().find("button", "Download CSV") for tab in tabs)
    yield "four jobs and a map at 256 antennas"
    with Tab(site) as tab:
        assert tab.go(**_MOST_BINS).figures, tab.text
        assert len(tab.open_menu("Export").download("Everything, as a zip")) > 10**6
    yield "5,000 rows at 170 dB, their distribution and their zip"
    with Tab(site) as tab:
        assert tab.go("open").upload("run.json", largest_run()).figures, tab.text
    yield "a run of 10,000 points and four strategies on Open"
    for seed, megabytes in enumerate([21] * _UPLOADERS + [Limits.max_upload_mb - 1]):
        with Tab(site) as tab:
            use_upload(tab, channel_file(megabytes, seed)).open("compare")
            assert "channels.npz" in tab.text and tab.figures, tab.text
    yield f"{_UPLOADERS} visitors with 21 MB each, and one with the largest upload"
