"""What Streamlit itself keeps for a browser tab. Only this module reaches into its runtime.

None of that is public, so each use has a fallback that keeps the pages working.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import streamlit as st

_FILES_STAY = "files may stay in memory"


@contextmanager
def _or_else(consequence: str) -> Iterator[None]:
    """Skip the rest of the block if Streamlit has changed what it uses."""
    try:
        yield
    except (AttributeError, TypeError):
        _warn_once(consequence)


@cache
def _warn_once(consequence: str) -> None:
    logging.getLogger("cogtwr").warning(
        f"Streamlit {st.__version__} lacks something that cogtwr uses, so {consequence}.",
        exc_info=True,
    )


def _context() -> Any:
    return st.runtime.scriptrunner.get_script_run_ctx()


def _runtime() -> Any:
    return st.runtime.get_instance()


def went_back() -> bool:
    """Whether the browser's Back or Forward button started this run."""
    with _or_else("Back may keep the newer settings"):
        return _context().is_history_navigation
    return False


class Session:
    """That of the running script. Its methods may be called from any thread."""

    def __init__(self) -> None:
        with _or_else(_FILES_STAY):
            self._runtime, self._id = _runtime(), _context().session_id

    @property
    def connected(self) -> bool:
        with _or_else("a closed tab counts as idle"):
            return self._runtime.is_active_session(self._id)
        return True

    def drop_upload(self, file_id: str) -> None:
        """Streamlit would keep the file's bytes until the session ends."""
        with _or_else(_FILES_STAY):
            _context().uploaded_file_mgr.remove_file(self._id, file_id)

    def drop_files(self) -> None:
        with _or_else(_FILES_STAY):
            self._runtime.uploaded_file_mgr.remove_session_files(self._id)
        self.drop_downloads()

    def drop_downloads(self) -> None:
        """Streamlit would keep them until the page runs again."""
        with _or_else(_FILES_STAY):
            self._runtime.media_file_mgr.clear_session_refs(self._id)
            for _ in range(2):  # the first time only marks a download
                self._runtime.media_file_mgr.remove_orphaned_files()

    def close(self) -> None:
        """Left to Streamlit, a session expires only when another ends, and its files never do."""
        with _or_else(_FILES_STAY):
            self._runtime.stopped.get_loop().call_soon_threadsafe(self._close_unless_back)

    def _close_unless_back(self) -> None:
        with _or_else(_FILES_STAY):
            if not self.connected:
                self._runtime.close_session(self._id)
