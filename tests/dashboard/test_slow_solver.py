"""A server on which CVXPY must solve every design: no request stalls it, or outlives its use."""

import time

import psutil
import pytest

import cogtwr
from cogtwr import Study
from tests.browser import serve
from tests.stress import EXACT_LINES
from tests.tab import SLOW_SOLVER, Tab

# One point and one block, which is minutes of solving.
STALLING = {"sweep": "none", "trials": 5000}
LIGHT = {"sweep": "none", "trials": 3, "strategies": "df-sup", "rare_outage": "false"}
BUDGET_SECONDS = 8


@pytest.fixture(scope="module")
def server():
    limits = {"COGTWR_MAX_SECONDS": str(BUDGET_SECONDS), "COGTWR_CORES": "1"}
    with serve(SLOW_SOLVER, **limits) as (site, process):
        with Tab(site) as tab:  # so that no test pays for the imports
            tab.go(seed=99, **LIGHT)
        yield site, psutil.Process(process.pid)


def seconds_until_idle(process):
    """The processor time that the server uses before it falls quiet."""
    start = last = sum(process.cpu_times()[:2])
    for _ in range(200):
        time.sleep(0.4)
        before, last = last, sum(process.cpu_times()[:2])
        if last - before < 0.02:
            break
    return last - start


@pytest.mark.slow
def test_a_light_visitor_gets_by_and_work_ends_when_its_visitor_leaves(server):
    site, process = server
    with Tab(site) as slow, Tab(site) as light:
        slow.ask(**STALLING).wait_for("Designing precoders: 0%").wait_for("Stop")
        table = light.go(**LIGHT).table()
        assert slow.listen(0.1).running
    expected = cogtwr.simulate(Study(sweep={}, trials=3, strategies=["df-sup"])).table
    assert table["su_rate"][0] == pytest.approx(expected["su_rate"][0], 1e-5)
    assert seconds_until_idle(process) < BUDGET_SECONDS / 4


@pytest.mark.slow
def test_stop_works_in_the_middle_of_a_block(server):
    site, process = server
    with Tab(site) as tab:
        tab.ask(**STALLING).wait_for("Stop").click("Stop").settle()
        assert "Stopped. No trials were finished." in tab.text
        assert seconds_until_idle(process) < BUDGET_SECONDS / 4


@pytest.mark.slow
def test_a_request_stops_at_its_budget_keeps_its_work_and_can_go_on(server):
    site, process = server
    with Tab(site) as tab:
        start = sum(process.cpu_times()[:2])
        tab.go(trials=50, sweep_points=100)
        assert BUDGET_SECONDS < sum(process.cpu_times()[:2]) - start < 1.5 * BUDGET_SECONDS
        assert "COGTWR_MAX_SECONDS. It kept 50 of the 50 trials at" in tab.text
        assert 0 < len(tab.table()) < 300
        tab.click("Continue").wait_for("Designing precoders")


@pytest.mark.slow
def test_exact_lines_stop_at_the_budget_and_when_their_tab_closes(server):
    site, process = server
    with Tab(site) as tab:
        start = sum(process.cpu_times()[:2])
        tab.go(**EXACT_LINES | {"strategies": "mrt,tdma"})  # these need no solver
        assert sum(process.cpu_times()[:2]) - start < 1.5 * BUDGET_SECONDS
        assert "COGTWR_MAX_SECONDS" in tab.text and "Stopped" not in tab.text
        assert tab.click("Continue").listen(1).running
    assert seconds_until_idle(process) < BUDGET_SECONDS / 4
