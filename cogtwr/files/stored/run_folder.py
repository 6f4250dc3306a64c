"""A run's folder: its saved progress, and what that is worth to the study asked for now."""

import sys
import time
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from itertools import combinations, count
from pathlib import Path

import numpy as np

from cogtwr.errors import InputError
from cogtwr.files.exports.tables import to_csv
from cogtwr.files.source import write_atomically
from cogtwr.files.stored.result_file import RESULT_FILE, read_result, result_to_json
from cogtwr.files.stored.run_lock import run_lock
from cogtwr.interrupts import ctrl_c_ignored
from cogtwr.model.channels import Channels
from cogtwr.precoding.strategies import find_strategy
from cogtwr.study.fading import streams_digest
from cogtwr.study.point_progress import Progress
from cogtwr.study.result import Result
from cogtwr.study.running.evaluator import Evaluator
from cogtwr.study.running.probe import Probe, probe_precoders
from cogtwr.study.running.run import Run
from cogtwr.study.running.snr_check import check_snr_ahead
from cogtwr.study.running.versions import log, method_versions, other_methods, with_versions
from cogtwr.study.running.workers import Workers
from cogtwr.study.statistics.tally import Tally
from cogtwr.study.study import Study
from cogtwr.study.tables import Probed
from cogtwr.user_warnings import warn
from cogtwr.wording import listed

_MUST_MATCH = ("seed", "stop", "rare_outage")
TABLE_FILE = "results.csv"
STREAMS = "numpy_streams"
_NEW_STRATEGY = (
    "A new strategy, or the cut-set bound, needs the same trials as the other strategies, so they "
    "are worked out again beside it."
)
_SAVE_SECONDS = 1.0
# What a run that is told to stop may still write within a second, in rows of the table.
_ROWS_TO_SAVE, _ROWS_TO_TABULATE = 15_000, 4000


def carried_over(earlier: Result, wanted: Result, path: Path) -> list[Progress] | None:
    """The progress of each wanted point. Refuses a study that would drop any earlier work.

    None means that the points must start again, for a new strategy or the cut-set bound. Each
    needs every trial again, and only totals are stored.
    """
    old, new = earlier.study, wanted.study
    if changed := _differences(earlier, wanted):
        raise InputError(
            f"{path} holds a different study: it differs in {', '.join(changed)}. A run can gain "
            "trials, sweep values and strategies, but lose none. Nothing was changed. Choose "
            "another folder."
        )
    if (done := max(point.trials for point in earlier.progress)) > new.trials:
        raise InputError(
            f"{path} already holds {done:,} trials, so trials cannot go down to "
            f"{new.trials:,}. Nothing was changed. Choose another folder."
        )
    if len(new.strategies) > len(old.strategies) or new.cut_set > old.cut_set:
        return None
    progress = dict(zip(old.points, earlier.progress, strict=True))
    order = [old.strategies.index(name) for name in new.strategies]
    return [
        Progress(*(tally and _reordered(tally, order) for tally in progress.get(point, ())))
        for point in new.points
    ]


def _differences(earlier: Result, wanted: Result) -> list[str]:
    old, new = earlier.study, wanted.study
    changed = [name for name in _MUST_MATCH if getattr(old, name) != getattr(new, name)]
    if earlier.channels != wanted.channels:
        changed.append("channels")
    if not set(old.strategies) <= set(new.strategies):
        changed.append("strategies")
    if old.cut_set > new.cut_set:
        changed.append("cut_set")
    if not set(old.points) <= set(new.points):
        changed += _fields_that_differ(old, new) or ["sweep"]
    return changed


def _fields_that_differ(old: Study, new: Study) -> list[str]:
    return [
        f"scenario.{name}"
        for name, value in vars(old.scenario).items()
        if name not in (*old.sweep, *new.sweep) and value != getattr(new.scenario, name)
    ]


def _reordered(tally: Tally, order: list[int]) -> Tally:
    return Tally(
        tuple(tally.strategies[i] for i in order),
        tuple(tally.pair(i, j) for i, j in combinations(order, 2)),
        tally.cut_set,
    )


class RunFolder:
    """`run` carries on from whatever the folder already holds that applies to it."""

    def __init__(self, path: Path, run: Run) -> None:
        self.path, self.run, self._next_save = path, run, 0.0
        run.versions = run.versions | {STREAMS: streams_digest()}
        self._probed = {name: _stored(name, probe) for name, probe in run.probes.items()}
        if (path / RESULT_FILE).exists():
            self._resume(read_result(path / RESULT_FILE, max_bytes=sys.maxsize))
        elif (path / TABLE_FILE).exists():
            raise InputError(f"{path} has a {TABLE_FILE} from elsewhere. Choose another folder.")

    def steps(self, workers: Workers | None, evaluator: Evaluator | None = None) -> Generator[None]:
        """As `Run.steps`, saving on the way. However it ends, the folder keeps what was done."""
        try:
            self.save()
            with closing(self.run.steps(workers, evaluator)) as steps:
                for _ in steps:
                    self.save_if_due()
                    yield
            self._save_with_table()
        except BaseException:
            # The error that stopped the run is the one to report, and a second Ctrl-C is not.
            with ctrl_c_ignored(), suppress(OSError):
                self._leave()
            log.warning("The same command resumes from the last save.")
            raise

    def save_if_due(self) -> None:
        if time.monotonic() >= self._next_save:
            self.save()

    def save(self) -> Result:
        start = time.monotonic()
        result = replace(self.run.result(), probes=self._probed)
        write_atomically(self.path / RESULT_FILE, result_to_json(result))
        end = time.monotonic()
        self._next_save = end + max(_SAVE_SECONDS, 20 * (end - start))
        return result

    def _save_with_table(self) -> None:
        write_atomically(self.path / TABLE_FILE, to_csv(self.save().table))

    def _leave(self) -> None:
        """Save as much as is quick."""
        rows = sum(map(any, self.run.progress)) * len(self.run.study.strategies)
        if rows <= _ROWS_TO_TABULATE:
            self._save_with_table()
            log.warning(f"The table so far is in {self.path / TABLE_FILE}.")
            return
        if rows <= _ROWS_TO_SAVE:
            self.save()
        log.warning(f"For the table so far, use: cogtwr export {self.path} --out DIR")

    def _resume(self, earlier: Result) -> None:
        fresh = self.run
        progress = carried_over(earlier, fresh.result(), self.path)
        if progress is None:
            self._set_aside(_NEW_STRATEGY)
            return
        resumed = Run(fresh.study, fresh.channels, progress)
        resumed.probes = fresh.probes
        methods, changes = other_methods(earlier), self._changed_precoders(earlier)
        if methods and resumed.done < resumed.total:
            changes.append(f"This run began with the {listed(methods)} of another release.")
        if changes:
            self._set_aside(f"{' '.join(changes)} One table must not mix two, so it starts again.")
            return
        if methods:
            log.warning(f"This finished run keeps the {listed(methods)} of an earlier release.")
            resumed.versions = earlier.versions
        else:
            used = with_versions(fresh.versions, earlier.versions, "This run began with")
            resumed.versions = used | method_versions(fresh.study, fresh.channels is not None)
        self.run = resumed
        if warning := _about_streams(earlier, fresh.versions):
            log.warning(warning)

    def _changed_precoders(self, earlier: Result) -> list[str]:
        """A sentence for each that is not known to be the one whose trials the folder holds."""
        run, changes = self.run, []
        if not any(point.trials for point in earlier.progress):
            return []
        same = earlier.study == run.study
        probes = run.probes if same else probe_precoders(earlier.study, run.channels)
        comparable = earlier.channels or earlier.versions.get(STREAMS) == streams_digest()
        for name in sorted({*probes, *earlier.probes}):
            probe, stored = probes.get(name), earlier.probes.get(name)
            if stored and stored.response and isinstance(error := run.probes.get(name), Exception):
                raise error  # as the run would, but before the folder is changed
            if not stored or not comparable:
                changes.append(f"The folder does not tell whether '{name}' has changed.")
            elif (
                probe is None
                or stored.settings != _stored(name, probe).settings
                or (isinstance(probe, Probe) and not probe.matches(stored.response))
            ):
                changes.append(f"The precoder '{name}' has changed since this run began.")
            elif isinstance(probe, Exception) or np.any(probe.spread):
                warn(
                    f"cogtwr cannot be sure that '{name}' is unchanged, because it fails in this "
                    "process or uses random numbers of its own. If it has changed, choose another "
                    "folder."
                )
        return changes

    def _set_aside(self, reason: str) -> None:
        names = (self.path / f"run.before-{number}.json" for number in count(1))
        copy = next(name for name in names if not name.exists())
        write_atomically(copy, (self.path / RESULT_FILE).read_bytes())
        if (table := self.path / TABLE_FILE).exists():  # it must not pass for the new run's
            table.replace(copy.with_suffix(".csv"))
        warn(f"{reason} The earlier result is kept in {copy}.")


def _stored(name: str, probe: Probe | Exception) -> Probed:
    (strategy,) = find_strategy(name).parts
    settings = f"{strategy.relaying}, tolerance {strategy.tolerance}"
    if isinstance(probe, Exception):
        return Probed(f"{settings}, not probed", [])
    settings += ", own random numbers" * probe.own_random_numbers
    return Probed(settings, probe.response.ravel().tolist())


def _about_streams(earlier: Result, now: dict[str, str]) -> str:
    numpy, streams = earlier.versions.get("numpy", "unknown"), earlier.versions.get(STREAMS)
    drawn = not earlier.channels or any(point.csi_error for point in earlier.study.points)
    if not drawn or streams == now[STREAMS] or (not streams and numpy == now["numpy"]):
        return ""
    return (
        f"The random streams of NumPy {now['numpy']} {'differ' if streams else 'may differ'} from "
        f"those that this run used (NumPy {numpy}). Its estimates stay valid, but its seed alone "
        "will not reproduce them. For that, go back to that NumPy or choose another folder."
    )


@contextmanager
def open_run_folder(path: Path, study: Study, channels: Channels | None) -> Iterator[RunFolder]:
    """Hold the folder against other processes."""
    run = Run(study, channels)  # first, so that a bad study makes no folder and changes none
    check_snr_ahead(run.study, channels)
    path.mkdir(parents=True, exist_ok=True)
    with run_lock(path):
        yield RunFolder(path, run)
