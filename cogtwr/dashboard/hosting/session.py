"""What Streamlit itself keeps for a browser tab. Only this module reaches into its runtime.

None of that is public, so each use has a fallback that keeps the pages working.
"""

import logging
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import PurePosixPath
from typing import Any

import streamlit as st

DOWNLOAD_SECONDS = 10  # for the browser to begin fetching a file that it asked for
_FILES_STAY = "uploads may stay in memory"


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
        with _or_else("a download may fail on a busy server"):
            _hold_downloads(self._runtime.media_file_mgr)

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
        """Its uploads, and its download buttons, whose functions hold what they would write."""
        with _or_else(_FILES_STAY):
            self._runtime.uploaded_file_mgr.remove_session_files(self._id)
            self._runtime.media_file_mgr.clear_session_refs(self._id)
            self._runtime.media_file_mgr.remove_orphaned_files()

    def close(self) -> None:
        """Left to Streamlit, a session expires only when another ends, and its files never do."""
        with _or_else(_FILES_STAY):
            self._runtime.stopped.get_loop().call_soon_threadsafe(self._close_unless_back)

    def _close_unless_back(self) -> None:
        with _or_else(_FILES_STAY):
            if not self.connected:
                self._runtime.close_session(self._id)


@lru_cache(maxsize=1)
def _hold_downloads(files: Any) -> None:
    """Streamlit deletes a file made for a download once any two pages have run, fetched or not."""
    # Looked up now, so that Streamlit's method is replaced only if all of them exist.
    make, lock, holders = files.execute_deferred, files._lock, files._files_by_session_and_coord
    let_go, remove_orphans = files.clear_session_refs, files.remove_orphaned_files

    def release(holder: str) -> None:
        let_go(holder)
        for _ in range(2):
            remove_orphans()

    def make_and_hold(*arguments: Any, **options: Any) -> str:
        url, holder = make(*arguments, **options), uuid.uuid4().hex
        with lock:
            holders[holder] = {"": PurePosixPath(url).stem}
        timer = threading.Timer(DOWNLOAD_SECONDS, release, [holder])
        timer.daemon = True
        timer.start()
        return url

    files.execute_deferred = make_and_hold
