"""Where compiled kernels are kept.

Numba notices a change only in the file of a cached function, not in what that calls. So the
folder is named by a digest of every source that a kernel may use, and a stale one is never found.

Each kernel is one file with a checksum, because Numba would run damaged machine code. The file is
replaced in one step, so no lock is needed to keep it whole.
"""

import hashlib
import os
import pickle
import shutil
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import numba
from llvmlite import binding
from numba.core.codegen import get_host_cpu_features

PACKAGE = Path(__file__).resolve().parents[1]
KERNEL_FOLDERS = ("compiled", "model", "precoding")
_IN_PACKAGE = PACKAGE / "compiled" / "__pycache__"
# Numba's settings that change the machine code.
_SETTINGS = ("CPU_NAME", "CPU_FEATURES", "OPT", "BOUNDSCHECK", "DEBUGINFO_DEFAULT")
_CHECKSUM_BYTES = 32


def _sources() -> list[Path]:
    return sorted(path for name in KERNEL_FOLDERS for path in (PACKAGE / name).rglob("*.py"))


def kernel_modules() -> list[str]:
    paths = (
        path.relative_to(PACKAGE.parent) for path in _sources() if b"\n@kernel" in path.read_bytes()
    )
    return [".".join(path.with_suffix("").parts) for path in paths]


def _name() -> str:
    digest = hashlib.sha256(f"{sys.version} {numba.__version__}".encode())
    for path in _sources():
        digest.update(path.read_bytes())
    return f"kernel-{digest.hexdigest()[:16]}"


# Taken at import, so that it describes the code that was loaded and not a later edit.
_NAME = _name()


def sources_changed() -> bool:
    """If so, a module that was loaded late may not be what the folder's name stands for."""
    return _name() != _NAME


@cache
def kernel_folder() -> Path | None:
    """The first place that can be written to, or None if there is none."""
    user = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "cogtwr"  # noqa: PTH111
    chosen = [Path(path)] if (path := os.environ.get("NUMBA_CACHE_DIR")) else []
    for parent in (*chosen, _IN_PACKAGE, user):
        with suppress(OSError):
            (parent / _NAME).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=parent / _NAME).close()
            return parent / _NAME
    return None


def remove_outdated() -> None:
    """Only beside the package: other installs may share the other places."""
    if kernel_folder() != _IN_PACKAGE / _NAME:
        return
    for folder in _IN_PACKAGE.glob("kernel-*"):
        if folder.name != _NAME:
            shutil.rmtree(folder, ignore_errors=True)


def kernel_file(name: str) -> Path | None:
    """Each kind of processor has its own. The name is short, for Windows' limit on paths."""
    folder, digest = kernel_folder(), hashlib.sha256(f"{name} {_target()}".encode())
    return folder and folder / digest.hexdigest()[:16]


@cache
def _target() -> str:
    processor = binding.get_process_triple(), binding.get_host_cpu_name(), get_host_cpu_features()
    settings = [getattr(numba.config, name, None) for name in _SETTINGS]
    return f"{processor} {settings} {PACKAGE}"  # Numba's files are tied to the sources' path


def read_kernel(file: Path) -> dict[str, bytes]:
    """Numba's files by their relative paths, or nothing if `file` is missing or damaged."""
    with suppress(OSError):
        stored = file.read_bytes()
        checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if checksum == hashlib.sha256(content).digest():
            return pickle.loads(content)
    return {}


def unpack_kernel(file: Path, folder: Path) -> None:
    for name, data in read_kernel(file).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def pack_kernel(folder: Path, file: Path) -> None:
    paths = filter(Path.is_file, folder.rglob("*"))
    content = pickle.dumps({str(path.relative_to(folder)): path.read_bytes() for path in paths})
    draft = file.with_suffix(f".{os.urandom(4).hex()}")
    try:
        draft.write_bytes(hashlib.sha256(content).digest() + content)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
