"""Timing, the CVXPY yardstick, and the rows of the report."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from statistics import median
from time import perf_counter
from typing import NamedTuple

import psutil

import cogtwr
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.paper import sdp
from cogtwr.precoding.paper.program import Program
from cogtwr.precoding.problem import Problem

SDP_DRAWS = 60


class Row(NamedTuple):
    measure: str
    result: str
    target: str
    basis: str


def at_least(measure: str, ratio: float, target: float, basis: str) -> Row:
    return _judged(measure, ratio, f"≥ {target:,}", ratio >= target, basis)


def at_most(measure: str, ratio: float, target: float, basis: str) -> Row:
    return _judged(measure, ratio, f"≤ {target:,}", ratio <= target, basis)


def _judged(measure: str, ratio: float, target: str, met: bool, basis: str) -> Row:
    shown = f"{ratio:,.0f}" if ratio >= 20 else f"{ratio:.2f}"
    return Row(measure, shown, target + ", **missed**" * (not met), basis)


def medians(*jobs: Callable[[], object], repeats: int = 5) -> list[float]:
    """Seconds for each job after a warm-up. They alternate, so drift in the machine hits all."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(repeats + 1):
        for job, seen in zip(jobs, times, strict=True):
            start = perf_counter()
            job()
            seen.append(perf_counter() - start)
    return [median(seen[1:]) for seen in times]


@contextmanager
def one_core() -> Iterator[None]:
    process = psutil.Process()
    if not hasattr(process, "cpu_affinity"):  # macOS has none
        yield
        return
    cores = process.cpu_affinity()
    process.cpu_affinity(cores[:1])
    try:
        yield
    finally:
        process.cpu_affinity(cores)


def tuned_cvxpy(strategy: str) -> Callable[[], object]:
    """Solves SDP_DRAWS default draws by the reduced, whitened, real, precompiled SDP.

    It is spared the recovery of beams, the checks and any retry, all of which `design` pays for.
    """
    scenario = cogtwr.Scenario()
    problem = Problem(cogtwr.draw_channels(scenario, SDP_DRAWS), scenario.system)
    return lambda: [
        sdp.relax(sdp.scale(Program.of(problem, Relaying(strategy), row)), {})
        for row in range(SDP_DRAWS)
    ]
