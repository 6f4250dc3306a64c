"""Many visitors on one server with the default limits, on loopback.

All but one have no browser, so that the figures measure the server and not Chromium.
"""

import io
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from statistics import median

import pandas as pd

import cogtwr
from benchmarks.dashboard import chromium
from benchmarks.measure import Row, at_least, at_most
from cogtwr.dashboard.hosting.limits import Limits, work_of
from cogtwr.dashboard.state.links import from_query
from cogtwr.dashboard.state.requests import study_of
from tests.browser import CHART, download_table, serve, settle
from tests.stress import EXACT_LINES, peak_megabytes, stress_test
from tests.tab import SLOW_SOLVER, Tab

VISITORS = 50
_VISITS = 9  # of a light visitor, for each median
_STUDY_SECONDS = 20  # for five tabs to be past their trials, and on to their formulas


def study_at(**query: object) -> cogtwr.Study:
    return study_of(from_query({name: str(value) for name, value in query.items()})[0], "sweep")


def is_exact(table: pd.DataFrame, **query: object) -> bool:
    """Whether a downloaded table is the library's own for that address, to the last digit."""
    expected = io.StringIO(cogtwr.simulate(study_at(**query)).table.to_csv(index=False))
    return table.equals(pd.read_csv(expected))


def _wait(tab: Tab, **query: object) -> float:
    start = time.perf_counter()
    tab.go(**query)
    assert tab.figures, tab.text
    return time.perf_counter() - start


def _light_wait(site: str, first_seed: int, **query: object) -> float:
    """A new seed each time, so that nothing is cached, and a breath between as a person takes."""
    with Tab(site) as tab:
        return median(
            _wait(tab.listen(0.2), seed=first_seed + visit, **query) for visit in range(_VISITS)
        )


def fifty_visitors() -> Iterator[Row]:
    """All arrive at the same moment, each with a study of the default size that nobody else has."""
    queries = [{"seed": seed, "antennas": 3 + seed % 4} for seed in range(VISITORS)]
    with serve() as (site, process), chromium() as browser, ExitStack() as stack:
        alone = _light_wait(site, 1000)
        page = browser.new_page()
        page.set_default_timeout(120_000)
        page.goto(f"{site}/open")
        settle(page)
        tabs = [stack.enter_context(Tab(site)) for _ in queries[1:]]
        with ThreadPoolExecutor(len(tabs)) as pool:
            others = pool.map(lambda tab, query: _wait(tab, **query), tabs, queries[1:])
            start = time.perf_counter()
            page.goto(f"{site}/?seed=0&antennas=3")
            page.locator(CHART).first.wait_for()
            waits = [time.perf_counter() - start, *others]
        settle(page)
        tables = [download_table(page), *(tab.table() for tab in tabs)]
        peak = peak_megabytes(process.pid)
    right = sum(is_exact(table, **query) for table, query in zip(tables, queries, strict=True))
    measure = f"Of {VISITORS} visitors at once, those with their own exact table"
    yield Row(measure, str(right), str(VISITORS), f"the server peaked at {peak:.0f} MB")
    for name, wait in (("median", median(waits)), ("longest", max(waits))):
        basis = f"{wait:.1f} s against {alone:.2f} s"
        yield Row(f"Their {name} wait over a lone visitor's", f"{wait / alone:.0f}", "", basis)


def beside_heavy_jobs() -> Iterator[Row]:
    """A light visitor's wait beside the largest allowed request of each kind, against alone."""
    kinds = {
        "the most trials": {},
        "256 antennas with a CSI error": {"antennas": 256, "csi_error": 0.05},
    }
    with serve() as (site, _):
        for index, (kind, query) in enumerate(kinds.items()):
            trials = Limits.max_designs * 2000 // work_of(study_at(trials=2000, **query))
            yield _beside(site, kind, query | {"trials": trials}, 1000 * index)
    with serve(SLOW_SOLVER) as (site, _):
        # Only baselines can be light here: they need no solver.
        yield _beside(site, "a job that CVXPY solves", {}, 0, strategies="mrt,zf")


def _beside(site: str, kind: str, heavy: dict[str, object], seed: int, **light: object) -> Row:
    alone = _light_wait(site, seed + 100, **light)
    waits: list[float] = []
    with Tab(site) as busy, Tab(site) as tab:
        for visit in range(seed + 200, seed + 200 + 5 * _VISITS):
            if not busy.running:  # even the largest job may end between two visits
                busy.ask(seed=visit, **heavy).wait_for("Designing precoders").listen(1)
            wait = _wait(tab.listen(0.2), seed=visit + 100, **light)
            if busy.listen(0.1).running:
                waits.append(wait)
            if len(waits) == _VISITS:
                break
    beside = median(waits)
    time.sleep(1)
    basis = f"{beside:.2f} s against {alone:.2f} s"
    return at_most(f"A light visitor's wait beside {kind}, over alone", beside / alone, 3, basis)


def beside_exact_lines() -> Iterator[Row]:
    """A light visitor's wait beside five tabs that draw exact lines, and once they are closed."""
    with serve() as (site, _):
        alone = _light_wait(site, 100)
        with ExitStack() as stack:
            tabs = [stack.enter_context(Tab(site)).ask(**EXACT_LINES) for _ in range(5)]
            time.sleep(_STUDY_SECONDS)
            waits = {"open": _light_wait(site, 200)}
            assert all(tab.listen(0.5).running for tab in tabs)
        waits["closed"] = _light_wait(site, 300)
    for state, wait in waits.items():
        measure = f"A light visitor's wait beside five {state} tabs of exact lines, over alone"
        yield at_most(measure, wait / alone, 3, f"{wait:.2f} s against {alone:.2f} s")


def two_cores() -> Iterator[Row]:
    """A lone visitor's long job, up to its charts."""
    waits = []
    for cores in "12":
        with serve(COGTWR_CORES=cores) as (site, _), Tab(site) as tab:
            tab.go()
            waits.append(median(_wait(tab, seed=seed, trials=30_000) for seed in (2, 3, 4)))
    basis = f"{waits[1]:.1f} s against {waits[0]:.1f} s"
    yield at_least(
        "A page's long job: speed on two cores, over one", waits[0] / waits[1], 1.5, basis
    )


def server_memory() -> Iterator[Row]:
    with serve() as (site, process):
        for name in stress_test(site):
            peak = peak_megabytes(process.pid)
            yield at_most(
                f"The server's peak memory after {name}, in GB", peak / 1024, 1, f"{peak:.0f} MB"
            )
