"""The host's limits, read from the environment, and the measure of work that they apply to."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, fields
from functools import cache
from pathlib import Path

from cogtwr.errors import InputError
from cogtwr.files.source import MEGABYTE
from cogtwr.model.channels import Channels
from cogtwr.precoding.strategies import find_strategy
from cogtwr.study.scenario import Scenario
from cogtwr.study.study import Study

# Below these, a point's fixed costs outweigh those of its trials and its antennas.
_LEAST_TRIALS, _LEAST_ANTENNAS = 2000, 16
_ROBUST_COST, _TARGET_COST, _RARE_OUTAGE_COST = 5, 8, 3  # in plain designs
_MOST_CORES = 4  # unless the host asks: each takes working memory
# An upload is held as its file, as its arrays, and as channels in double precision.
_COPIES_OF_AN_UPLOAD = 4


def usable_cores(root: Path = Path("/")) -> int:
    """A container sees all of its machine's cores, but is throttled beyond its quota."""
    affinity = getattr(os, "sched_getaffinity", None)  # Linux only
    visible = len(affinity(0)) if affinity else os.cpu_count() or 1
    return max(1, math.floor(min([visible, *_quotas(root)])))


def _quotas(root: Path) -> Iterator[float]:
    """In cores, of this process's control groups and their parents, under cgroup v2 or v1."""
    groups = {Path()}
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            own = Path(line.split(":", 2)[2].lstrip("/"))
            groups |= {own, *own.parents}
    mount = root / "sys/fs/cgroup"
    for group in groups:
        old = [mount / "cpu" / group / f"cpu.cfs_{name}_us" for name in ("quota", "period")]
        for files in ([mount / group / "cpu.max"], old):
            with suppress(OSError, ValueError):  # no quota is "max" in v2, and -1 in v1
                quota, period = map(int, " ".join(file.read_text() for file in files).split())
                if quota > 0:
                    yield quota / period


@dataclass(frozen=True)
class Limits:
    """Each is set by COGTWR_ and its name in capitals. docs/guides/hosting.md describes them."""

    max_designs: int = 40_000_000
    max_rows: int = 5000
    max_opened_rows: int = 160_000
    max_seconds: int = 120
    max_jobs: int = 2
    cores: int = field(default_factory=lambda: min(usable_cores(), _MOST_CORES))
    cache_mb: int = 128
    max_upload_mb: int = 50
    all_uploads_mb: int = 200
    keep_seconds: int = 60

    @property
    def max_upload_bytes(self) -> int:
        return self.max_upload_mb * MEGABYTE


@cache
def host_limits() -> Limits:
    values = {}
    for limit in fields(Limits):
        name = f"COGTWR_{limit.name.upper()}"
        if (text := os.environ.get(name)) is not None:
            if not text.strip().isdecimal() or int(text) < 1:
                raise InputError(f"The host must set {name} to a whole number of 1 or more.")
            values[limit.name] = int(text)
    largest = _COPIES_OF_AN_UPLOAD * values.get("max_upload_mb", 0)
    return Limits(**{"all_uploads_mb": max(Limits.all_uploads_mb, largest)} | values)


def work_of(study: Study, channels: Channels | None = None) -> int:
    """The study's size in plain designs at up to 16 antennas."""
    strategies = [find_strategy(name) for name in study.strategies]
    designs = {part for s in strategies for part in s.parts}

    def per_trial(point: Scenario) -> float:
        sampled = study.rare_outage and not channels and not point.csi_error
        robust = _TARGET_COST if point.outage_target else _ROBUST_COST
        count = len(designs) * (robust if point.is_robust else 1) + study.cut_set
        count += len(strategies) * (_RARE_OUTAGE_COST if sampled else 0)
        return count * max((channels or point).antennas / _LEAST_ANTENNAS, 1)

    trials = max(len(channels) if channels else study.trials, _LEAST_TRIALS)
    return round(trials * sum(map(per_trial, study.points)))


def rows_of(study: Study) -> int:
    """Of its results table. Memory, charts and exports grow with these, whatever the trials."""
    return len(study.points) * len(study.strategies)


def compared_rows_of(study: Study) -> int:
    """Of its results table and its paired differences together."""
    return rows_of(study) * len(study.strategies)
