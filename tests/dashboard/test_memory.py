"""The memory of a real server, with visitors who come and go."""

import sys
import time

import psutil
import pytest

from tests.browser import serve
from tests.stress import channel_file, peak_megabytes, stress_test, use_upload
from tests.tab import Tab

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="The figures are for Linux"),
]


def test_the_default_limits_keep_the_server_under_a_gigabyte():
    with serve() as (site, process):
        for step in stress_test(site):
            assert peak_megabytes(process.pid) < 1e9 / 2**20, step


def test_uploads_are_refused_when_full_and_their_memory_returns_when_their_tabs_close():
    command = (sys.executable, "-m", "cogtwr", "app")
    with serve(command, COGTWR_KEEP_SECONDS="4") as (site, process):

        def megabytes():
            return psutil.Process(process.pid).memory_info().rss / 2**20

        with Tab(site) as tab:  # several whole blocks, so that what a job sets up once is counted
            use_upload(tab, channel_file(3)).open("compare")
        before = megabytes()
        with Tab(site) as first, Tab(site) as second:
            use_upload(first, channel_file(45)).open("compare")
            assert "within 4 seconds of this tab closing" in second.go("channels").text
            second.upload("more.npz", channel_file(45, seed=1))
            assert "COGTWR_ALL_UPLOADS_MB" in second.text
            assert megabytes() > before + 90
        for _ in range(300):
            if megabytes() < before + 25:
                break
            time.sleep(0.1)
        assert megabytes() < before + 25
