"""`cogtwr run` as a whole process, start-up included."""

import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

import cogtwr
from benchmarks.measure import Row, at_least, at_most


def _run(trials: int, workers: int) -> tuple[float, float]:
    """Seconds and peak resident megabytes for the default sweep."""
    study = cogtwr.Study(sweep={"relay_power_db": range(0, 21, 2)}, trials=trials)
    with TemporaryDirectory() as folder:
        Path(folder, "study.toml").write_text(cogtwr.study_to_toml(study))
        command = ["-m", "cogtwr", "run", "study.toml", "--out", "out", "--workers", str(workers)]
        start, peak = time.perf_counter(), 0
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = psutil.Popen([sys.executable, *command], cwd=folder, **quiet)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
        if process.returncode:
            raise RuntimeError("cogtwr run failed")
        return time.perf_counter() - start, peak / 2**20


def two_workers() -> Iterator[Row]:
    one, two = (_run(400_000, workers)[0] for workers in (1, 2))
    yield at_least("Two workers over one", one / two, 1.7, f"{one:.1f} s against {two:.1f} s")


def memory() -> Iterator[Row]:
    short, long = (_run(trials, 1)[1] for trials in (20_000, 200_000))
    basis = f"{long:.0f} MB against {short:.0f} MB"
    yield at_most("Peak memory at ten times the trials", long / short, 1.2, basis)
