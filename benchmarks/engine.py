"""The engine on one core."""

import os
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

import cogtwr
from benchmarks.cone import ecos_solves
from benchmarks.measure import SDP_DRAWS, Row, at_least, at_most, medians, one_core, tuned_cvxpy
from cogtwr import Scenario, Study
from cogtwr.precoding.strategies import PAPER_STRATEGIES, label_of
from cogtwr.study.fading import BLOCK, Block
from cogtwr.user_warnings import warnings_to
from tests.scenarios import allowed_problems

DRAWS, DASHBOARD_DRAWS, LONE_CALLS = 60_000, 2000, 500
_LOAD = "from cogtwr.compiled.kernels import load_kernels; load_kernels()"


def _design(channels: cogtwr.Channels, *strategies: str) -> list[cogtwr.Beams]:
    return [cogtwr.design(channels, Scenario().system, name).beams for name in strategies]


def _draw(scenario: Scenario) -> None:
    for index in range(DRAWS // BLOCK):
        deque(Block(1, index, BLOCK).slices(scenario), maxlen=0)


def _micro(seconds: float) -> str:
    return f"{seconds / DRAWS * 1e6:.2f} µs"


def against_cvxpy() -> Iterator[Row]:
    many, few = (cogtwr.draw_channels(Scenario(), count) for count in (DRAWS, DASHBOARD_DRAWS))
    for name in PAPER_STRATEGIES:
        with one_core():
            fast, short, lone, slow = medians(
                partial(_design, many, name),
                lambda name=name: [len(_design(few, name)) for _ in range(DRAWS // len(few))],
                _lone_calls(name),
                tuned_cvxpy(name),
                repeats=9,
            )
        label, slow, lone = label_of(name), slow / SDP_DRAWS, lone / LONE_CALLS
        basis = f"{slow * 1e3:.1f} ms against {_micro(fast)}"
        yield at_least(f"{label}: times faster than tuned CVXPY", slow * DRAWS / fast, 5000, basis)
        yield at_most(
            f"{label}: a design in 2,000 over one in 60,000", short / fast, 1.3, _micro(short)
        )
        basis = f"{lone * 1e6:.0f} µs"
        yield at_least(
            f"{label}: a lone call, times faster than tuned CVXPY", slow / lone, 20, basis
        )


def _lone_calls(name: str) -> Callable[[], object]:
    system, drawn = Scenario().system, cogtwr.draw_channels(Scenario(), LONE_CALLS)
    each = [cogtwr.Channels(**drawn.take(slice(n, n + 1)).links) for n in range(LONE_CALLS)]
    return lambda: [cogtwr.design(channels, system, name).beams for channels in each]


def against_ecos() -> Iterator[Row]:
    system, many = Scenario().system, cogtwr.draw_channels(Scenario(), DRAWS)
    few = many.take(slice(LONE_CALLS))
    peer, ours = ecos_solves(few, system), cogtwr.design(few, system, "df-sup")
    if not np.allclose(np.array(peer())[ours.feasible], ours.sinr_d[ours.feasible], rtol=1e-5):
        raise RuntimeError("ECOS solved another problem")
    with one_core():
        fast, lone, slow = medians(
            partial(_design, many, "df-sup"), _lone_calls("df-sup"), peer, repeats=9
        )
    slow, lone = slow / LONE_CALLS, lone / LONE_CALLS
    basis = f"{slow * 1e6:.0f} µs against {_micro(fast)}"
    yield Row("DF-SUP: times faster than ECOS", f"{slow * DRAWS / fast:.0f}", "", basis)
    basis = f"{slow * 1e6:.0f} µs against {lone * 1e6:.0f} µs"
    yield at_least("DF-SUP: a lone call, times faster than ECOS", slow / lone, 1, basis)


def scaling() -> Iterator[Row]:
    usual, wide, strong = Scenario(), Scenario(antennas=64), Scenario(relay_power_db=60)
    channels = cogtwr.draw_channels(usual, DRAWS)
    with one_core():
        designs, draw, wide_draw, base, wide_study, strong_study = medians(
            partial(_design, channels, *PAPER_STRATEGIES),
            *(partial(_draw, scenario) for scenario in (usual, wide)),
            *(
                partial(cogtwr.simulate, Study(scenario=s, trials=DRAWS))
                for s in (usual, wide, strong)
            ),
            repeats=3,
        )
    for measure, first, second, target in (
        ("`simulate` over its `design` calls", base, designs, 1.5),
        (
            "A trial at 64 antennas over one at 4, less the draws",
            wide_study - wide_draw,
            base - draw,
            3,
        ),
        ("A trial at 60 dB over one at 5 dB", strong_study, base, 3),
    ):
        yield at_most(measure, first / second, target, f"{_micro(first)} against {_micro(second)}")


def quickest_alone() -> Iterator[Row]:
    """Antennas cost the same under every strategy, so they weigh most on the quickest."""
    scenarios = Scenario(), Scenario(antennas=64)
    with one_core():
        draw, wide_draw, base, wide = medians(
            *(partial(_draw, scenario) for scenario in scenarios),
            *(
                partial(cogtwr.simulate, Study(scenario=s, strategies=["df-sup"], trials=DRAWS))
                for s in scenarios
            ),
            repeats=15,  # the result is a small difference of large times
        )
    basis = f"{_micro(wide - wide_draw)} against {_micro(base - draw)}"
    yield at_most(
        "64 antennas over 4 for DF-SUP alone", (wide - wide_draw) / (base - draw), 3, basis
    )


def robust_cost() -> Iterator[Row]:
    plain = Scenario(csi_error=0.05)
    sweep = {"relay_power_db": range(0, 21, 2)}
    studies = (Study(scenario=s, sweep=sweep) for s in (replace(plain, csi_design="robust"), plain))
    with one_core():
        robust, trusting = medians(*(partial(cogtwr.simulate, study) for study in studies))
    basis = f"{robust * 1e3:.0f} ms against {trusting * 1e3:.0f} ms"
    yield at_most("A robust study over a non-robust one", robust / trusting, 10, basis)


def optimal_split_cost() -> Iterator[Row]:
    channels, fixed = cogtwr.draw_channels(Scenario(), DRAWS), Scenario().system
    for name in ("df-xor", "df-sup", "tdma"):
        with one_core():
            optimal, equal = medians(
                *(
                    lambda system=system, name=name: cogtwr.design(channels, system, name).beams
                    for system in (replace(fixed, phase_design="optimal"), fixed)
                ),
                repeats=9,
            )
        basis = f"{_micro(optimal)} against {_micro(equal)}"
        yield at_most(
            f"{label_of(name)}: an optimal split over a fixed one", optimal / equal, 2, basis
        )


def limits_cost() -> Iterator[Row]:
    channels = cogtwr.draw_channels(Scenario(), DRAWS)
    for phases in ("fixed", "optimal"):
        given = channels, Scenario(phase_design=phases).system
        with one_core():
            xor, *others = medians(
                lambda given=given: cogtwr.design(*given, "df-xor").beams,
                lambda given=given: cogtwr.design(*given, "dpc").beams,
                partial(cogtwr.cut_set_bound, *given),
                repeats=9,
            )
        for label, seconds in zip(("A DPC design", "The cut-set bound"), others, strict=True):
            basis = f"{_micro(seconds)} against {_micro(xor)}"
            yield at_most(f"{label} over a DF-XOR design, {phases} phases", seconds / xor, 4, basis)


def fallbacks() -> Iterator[Row]:
    designs = fallen = unsolved = 0
    for channels, system in allowed_problems(range(12_000), 250):
        for name in (*PAPER_STRATEGIES, "df-joint", "dpc"):
            with warnings_to(lambda _: None):  # of unsolved designs, which the row counts
                design = cogtwr.design(channels, system, name)
            designs += len(channels)
            fallen += np.count_nonzero(design.method != "search")
            unsolved += np.count_nonzero(design.unsolved)
    basis = f"{fallen} of {designs:,}, and {unsolved} unsolved"
    yield at_most("Fallbacks in a million designs, up to 200 dB", fallen / designs * 1e6, 1, basis)


def compiling() -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        seconds = []
        for _ in range(2):
            start, environment = perf_counter(), os.environ | {"NUMBA_CACHE_DIR": folder}
            subprocess.run([sys.executable, "-c", _LOAD], env=environment, check=True)
            seconds.append(perf_counter() - start)
    basis = (
        f"a process takes {seconds[0]:.1f} s on a cold cache and {seconds[1]:.1f} s on a warm one"
    )
    yield Row("Seconds to compile every kernel", f"{seconds[0] - seconds[1]:.0f}", "", basis)
