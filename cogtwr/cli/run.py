"""cogtwr run"""

from argparse import ArgumentParser, Namespace
from contextlib import closing
from pathlib import Path

from cogtwr import interrupts
from cogtwr.cli.channels import add_study_and_channels, measured_channels, study_path
from cogtwr.cli.compiling import compile_once
from cogtwr.cli.console import report_unsolved
from cogtwr.compiled.kernels import load_kernels
from cogtwr.errors import InputError
from cogtwr.files.stored.run_folder import TABLE_FILE, open_run_folder
from cogtwr.files.stored.study_file import read_study_file
from cogtwr.progress import progress_bar
from cogtwr.study.result import summarise
from cogtwr.study.running.choose_workers import open_workers
from cogtwr.study.summary.cut_set import cut_set_caveats


def add_arguments(parser: ArgumentParser) -> None:
    add_study_and_channels(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the run's folder")
    parser.add_argument("--workers", type=int, default=1, metavar="N", help="local cores")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler to run on")


def execute(options: Namespace) -> None:
    """Run a study file into DIR/results.csv. The same command resumes or extends it."""
    study, needed = read_study_file(study_path(options))
    measured = measured_channels(options)
    if needed and (not measured or measured.fingerprint != needed):
        raise InputError(
            "This study was made on measured channels. Give the same ones with --channels, or "
            "remove the study file's channels line."
        )
    with (
        open_workers(options.workers, options.scheduler, study) as workers,
        open_run_folder(options.out, study, measured) as folder,
    ):
        with interrupts.ctrl_c_kills():
            compile_once()
            load_kernels()
        run = folder.run
        with progress_bar(run.total, run.done) as bar, closing(folder.steps(workers)) as steps:
            for _ in steps:
                bar.update(run.done - bar.n)
    result = run.result()
    report_unsolved([result])
    print(*summarise(result, measured).lines, *cut_set_caveats(study), sep="\n")
    print(f"Wrote {options.out / TABLE_FILE}")
