"""Long jobs on several cores, and large files one at a time."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

from pandas.testing import assert_frame_equal

import cogtwr
from cogtwr.dashboard.hosting import jobs
from cogtwr.dashboard.hosting.server import GATED_BYTES, memory_gate, server
from cogtwr.study.running.evaluator import Evaluator
from tests.dashboard.scripted import show


def test_a_long_job_is_spread_over_the_hosts_cores_and_gives_the_same_table(host_sets, monkeypatch):
    host_sets(CORES=3)
    monkeypatch.setattr(jobs, "MEDIUM_DESIGNS", 0)
    threads, tally = set(), Evaluator.tally

    def noted(*arguments):
        threads.add(threading.current_thread().name)
        time.sleep(0.01)
        return tally(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(Evaluator, "tally", noted)
        app = show("compare", trials="10001", sweep_points="3", seed="14")
    (result,) = app.session_state["visitor"].results.values()
    assert len(threads) == 3
    assert_frame_equal(result.table, cogtwr.simulate(result.study).table, check_exact=True)


def test_a_visitor_keeps_the_results_on_the_page_and_few_others(monkeypatch):
    monkeypatch.setattr(jobs, "_EARLIER_ROWS", 7)
    app = show("compare", sweep_points="2", rare_outage="false")
    own = app.session_state["visitor"]
    for seed in (2, 3):
        own.change(seed=seed)
        app.run()
    assert [result.study.seed for result in own.results.values()] == [2, 3]


def test_large_exports_go_one_at_a_time_and_hold_up_nothing_else():
    finish, begun = threading.Event(), []

    def export():
        with memory_gate(GATED_BYTES, server().export_gate):
            begun.append(True)
            finish.wait(30)

    with ThreadPoolExecutor(2) as pool:
        for _ in range(2):
            pool.submit(export)
        while not begun:
            time.sleep(0.01)
        with memory_gate(0, server().export_gate), memory_gate(GATED_BYTES):
            assert len(begun) == 1
        finish.set()
    assert len(begun) == 2
