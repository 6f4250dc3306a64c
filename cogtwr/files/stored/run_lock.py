"""Keeping a second process out of a run's folder, on disks with and without file locks."""

import errno
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, SoftFileLock, Timeout

from cogtwr.errors import InputError

LOCK_FILE, MARKER_FILE = ".lock", ".running"
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP)


@contextmanager
def run_lock(folder: Path) -> Iterator[None]:
    """The system frees a file lock when its process dies. A marker may outlive it."""
    with ExitStack() as held:
        # A machine that has locks must still respect the marker of one that has none.
        if not _lock(folder, held) or (folder / MARKER_FILE).exists():
            _mark(folder, held)
        yield


def _lock(folder: Path, held: ExitStack) -> bool:
    """False if the disk has no file locks."""
    try:
        held.enter_context(FileLock(folder / LOCK_FILE, blocking=False, fallback_to_soft=False))
    except Timeout:
        raise InputError(f"Another cogtwr process is running in {folder}.") from None
    except NotImplementedError:
        return False
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
        return False
    return True


def _mark(folder: Path, held: ExitStack) -> None:
    """filelock takes over the marker of a process that has died on this machine."""
    try:
        held.enter_context(SoftFileLock(folder / MARKER_FILE, timeout=0.2))
    except Timeout:
        raise InputError(
            f"{folder} is marked as in use by another run. Without file locks on its disk, cogtwr "
            "cannot tell whether a run on another machine has ended. If no run is using the "
            f"folder, delete {folder / MARKER_FILE} and try again."
        ) from None
