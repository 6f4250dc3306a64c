"""A disk without file locks, as some clusters have."""

import errno
import os


def refusing(code):
    """A stand-in for `fcntl.flock`."""

    def flock(*_):
        raise OSError(getattr(errno, code), os.strerror(getattr(errno, code)))

    return flock


def without_locks(code):
    """A line that puts another Python process on such a disk."""
    return f"import fcntl, runpy; fcntl.flock = runpy.run_path({__file__!r})['refusing']({code!r})"
