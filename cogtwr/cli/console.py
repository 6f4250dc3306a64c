"""What the commands print while they work."""

import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from cogtwr.files.input_warnings import warnings_to
from cogtwr.study.result import Result
from cogtwr.study.running.versions import log


def progress_bar(total: int, done: int = 0) -> tqdm:
    # In a cluster's log file, a line every half minute is plenty.
    interval = 0.2 if sys.stderr.isatty() else 30
    return tqdm(
        total=total,
        initial=done,
        unit=" trials",
        unit_scale=True,
        mininterval=interval,
        maxinterval=60,
        smoothing=0,
    )


def report_unsolved(results: Iterable[Result]) -> None:
    if unsolved := sum(int(result.table["unsolved"].sum()) for result in results):
        note(f"Designs that no solver could certify: {unsolved:,}. See the unsolved column.")


def note(text: str) -> None:
    tqdm.write(text, file=sys.stderr)  # above any progress bar


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


@contextmanager
def warnings_as_notes() -> Iterator[None]:
    log.addHandler(handler := _Notes())
    try:
        with warnings_to(lambda text: note(f"Warning: {text}")):
            yield
    finally:
        log.removeHandler(handler)
