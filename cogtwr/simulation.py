"""Running a study from Python and keeping its result, as the commands and the dashboard do."""

import os
from contextlib import ExitStack, closing
from pathlib import Path

from cogtwr.errors import InputError, check_switch, check_type, is_nothing, quoted
from cogtwr.files.exports.tables import to_npz
from cogtwr.files.source import file_to_write, write_atomically
from cogtwr.files.stored.result_file import result_to_json
from cogtwr.files.stored.run_folder import RunFolder, open_run_folder
from cogtwr.model.channels import Channels
from cogtwr.progress import late_progress_bar
from cogtwr.study.result import Result
from cogtwr.study.running.choose_workers import open_workers
from cogtwr.study.running.evaluator import Evaluator, evaluator_of
from cogtwr.study.running.run import Run
from cogtwr.study.study import Study
from cogtwr.user_warnings import warn
from cogtwr.wording import listed

_SUFFIXES = (".zip", ".xlsx", ".mat", ".npz", ".csv", ".json", ".tex")


def simulate(
    study: Study,
    channels: Channels | None = None,
    *,
    folder: str | os.PathLike[str] | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: bool | None = None,
    evaluator: Evaluator | None = None,
) -> Result:
    """Run a Monte Carlo study: design and score every strategy, in every trial at every point.

    The result does not depend on the number of workers.

    Parameters
    ----------
    study : Study
        What to run.
    channels : Channels, optional
        Measured channels to use in place of random ones, each realisation once. They replace the
        study's `trials` and `antennas`, and its geometry and fading are ignored.
    folder : str or path-like, optional
        Save the progress there about every second, as `cogtwr run` does (docs/guides/long-runs.md).
        The same call then resumes it, and a study with more trials, sweep values or strategies
        extends it.
    workers : int, default 1
        The number of local cores to use, from 1 to 256.
    scheduler : str, optional
        The address of a Dask scheduler, such as "tcp://HOST:8786", in place of `workers`.
    progress : bool, optional
        Whether to show a progress bar. By default, one appears after two seconds in a terminal or
        a notebook.
    evaluator : Evaluator, optional
        Advanced: a hook by which a server shares its cache and its cores. Leave it out.

    Returns
    -------
    Result
        The averages and their confidence intervals, in `table`.

    Raises
    ------
    InputError
        If an argument has the wrong type or range, `workers` and `scheduler` are both given, a
        swept field is one that measured channels fix, or a link's SNR is above 200 dB. Also if
        `folder` holds a different study, or another process is running in it.
    RuntimeError
        If the workers or the scheduler fail.

    Warns
    -----
    UserWarning
        If a precoder of your own often misses a limit only narrowly, or cannot run on the workers
        as it is. Also if the run in `folder` has to start again, as when a precoder has changed.

    Examples
    --------
    >>> import cogtwr
    >>> study = cogtwr.Study(sweep={"relay_power_db": [0, 10]}, strategies=["af"], trials=500)
    >>> cogtwr.simulate(study).table[["relay_power_db", "su_rate"]].round(1)
       relay_power_db  su_rate
    0             0.0      0.8
    1            10.0      3.5
    """
    run = Run(study, channels)
    if progress is not None:
        check_switch("progress", progress)
    evaluator = None if is_nothing(evaluator) else evaluator_of(evaluator)
    if evaluator:  # a host, which has its own way to show progress
        progress = progress or False
    with ExitStack() as stack:
        pool = stack.enter_context(open_workers(workers, scheduler, run.study))
        job: Run | RunFolder = run
        if folder is not None:
            job = stack.enter_context(open_run_folder(_folder(folder), study, channels))
            run = job.run
        bar = stack.enter_context(late_progress_bar(run.total, "trials", progress, run.done))
        for _ in stack.enter_context(closing(job.steps(pool, evaluator))):
            bar.update(run.done - bar.n)
    return run.completed()


def _folder(folder: object) -> Path:
    name = os.fsdecode(folder) if isinstance(folder, str | os.PathLike) else ""
    if not name or "\0" in name or Path(name).is_file():
        raise InputError(f"folder must name a folder, not {quoted(folder)}.")
    return Path(name)


def save_result(result: Result, path: str | os.PathLike[str]) -> None:
    """Save a result, in the format that the file's suffix names.

    A .zip or a .json holds the whole result. `read_result` and the dashboard's Open page open it in
    this and every later release, without your precoder's code. A pickle lasts for one release.

    Parameters
    ----------
    result : Result
        From `simulate` or `read_result`. It may be unfinished.
    path : str or path-like
        A file in a folder that exists. A file of that name is replaced. It ends in one of these:

        - .zip: the whole result, with every table as CSV, the study file, and charts as a web page.
        - .json: the whole result alone, as in a run's folder.
        - .xlsx: every table, a sheet each.
        - .csv, .mat or .npz: `result.table`. The last two have an array for each column.
        - .tex: the main columns, as a LaTeX table.

    Raises
    ------
    InputError
        If `result` is not a `Result`, the folder is missing, or the suffix is not one of these.
    OSError
        If the file cannot be written. An earlier file of that name is then left as it was.

    Warns
    -----
    UserWarning
        If a table is too large for Excel, and is left out.

    Examples
    --------
    >>> import cogtwr, tempfile
    >>> result = cogtwr.simulate(cogtwr.Study(trials=50))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     cogtwr.save_result(result, f"{folder}/mine.zip")
    ...     cogtwr.read_result(f"{folder}/mine.zip") == result
    True
    """
    check_type("result", result, Result)
    file = file_to_write(path, "result")
    if (suffix := file.suffix.lower()) not in _SUFFIXES:
        raise InputError(f"path must end in {listed(_SUFFIXES, ' or ')}, not {quoted(file.name)}.")
    write_atomically(file, _content(result, suffix))


def _content(result: Result, suffix: str) -> bytes:
    if suffix == ".json":
        return result_to_json(result)
    if suffix == ".npz":
        return to_npz(result.table)
    from cogtwr.charts.bundles import result_export  # loads Plotly
    from cogtwr.charts.bundles.export import FORMATS

    export = result_export(result)
    if suffix == ".xlsx" and (names := export.too_large_for_excel()):
        warn(f"Too large for Excel, and left out: {listed(names)}. A .zip has every table.")
    return next(kind for kind in FORMATS.values() if kind.suffix == suffix).write(export)
