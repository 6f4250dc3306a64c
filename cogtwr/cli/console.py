"""What the commands print while they work."""

import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from cogtwr.progress import bar_class
from cogtwr.study.result import Result
from cogtwr.study.running.versions import log
from cogtwr.user_warnings import warnings_to


def report_unsolved(results: Iterable[Result]) -> None:
    if unsolved := sum(int(result.table["unsolved"].sum()) for result in results):
        note(f"Designs that no solver could certify: {unsolved:,}. See the unsolved column.")


def note(text: str) -> None:
    bar_class().write(text, file=sys.stderr)  # above any progress bar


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
