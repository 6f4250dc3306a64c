"""Prints the table of docs/reference/performance.md. Name some parts to run only those."""

import argparse
import os
import platform
import re
from pathlib import Path

# Before NumPy loads, so that neither side of a ratio gets a second core through BLAS.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import psutil

from benchmarks import channel_files, cluster, dashboard, engine, first_visit, hosting, runs
from cogtwr.study.tables import current_versions

PARTS = {
    "design": engine.against_cvxpy,
    "ecos": engine.against_ecos,
    "scaling": engine.scaling,
    "antennas": engine.quickest_alone,
    "robust": engine.robust_cost,
    "split": engine.optimal_split_cost,
    "limits": engine.limits_cost,
    "fallbacks": engine.fallbacks,
    "compile": engine.compiling,
    "workers": runs.two_workers,
    "memory": runs.memory,
    "ctrl-c": runs.ctrl_c,
    "cluster": cluster.workers_fed,
    "browser": dashboard.latency,
    "first-visit": first_visit.cold_cache,
    "returning": first_visit.returning_visitor,
    "visitors": hosting.fifty_visitors,
    "beside": hosting.beside_heavy_jobs,
    "exact-lines": hosting.beside_exact_lines,
    "page-cores": hosting.two_cores,
    "server": hosting.server_memory,
    "slices": channel_files.three_users,
}


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    memory = psutil.virtual_memory().total / 2**30
    versions = ", ".join(f"{name} {number}" for name, number in current_versions().items())
    processor = named[1] if named else platform.processor()
    return (
        f"{processor}, {os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()}; {versions}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    names = parser.parse_args().parts or PARTS
    if unknown := set(names) - set(PARTS):
        parser.error(f"unknown part: {', '.join(unknown)}")
    print(f"{hardware()}\n\n| Measure | Result | Target | From |\n|---|---|---|---|")
    for name in names:
        for row in PARTS[name]():
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
