"""Paths, folders, bytes and a zip's members, as named files that can be opened again and again."""

import io
import os
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from itertools import takewhile
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from cogtwr.errors import InputError, quoted
from cogtwr.files.channels.size_limit import SizeLimit
from cogtwr.files.source import Source, read_bytes

_NOT_DATA = re.compile(
    r"(.*/)?(\.|__MACOSX|~\$|readme|licen[cs]e|thumbs\.db|desktop\.ini).*"
    r"|.*\.(md|pdf|png|jpe?g|svg|fig|html?|py|m|ipynb|json|toml|ya?ml|log)",
    re.IGNORECASE,
)


class DataFile(NamedTuple):
    """`peek` gives the first bytes, where that is cheaper than to `open` the file."""

    name: str
    size: int
    open: Callable[[], AbstractContextManager[IO[bytes]]]
    peek: Callable[[int], bytes] | None = None

    def head(self, count: int) -> bytes:
        if self.peek:
            return self.peek(count)
        with self.open() as file:
            file.seek(0)
            return file.read(count)

    def whole(self, size_limit: SizeLimit) -> bytes:
        size_limit.check(self.size)
        return self.head(self.size)


Sources = Source | Sequence[Source | DataFile]


def in_memory(name: str, data: bytes) -> DataFile:
    return DataFile(name, len(data), lambda: io.BytesIO(data))


def is_data(name: str) -> bool:
    """False for what sits beside the data in a folder or a zip: hidden files, notes and code."""
    return not name.endswith("/") and not _NOT_DATA.fullmatch(name)


def stems(names: Sequence[str]) -> list[str]:
    """Short names that still tell the files apart."""
    paths = [PurePosixPath(name.replace("\\", "/")) for name in names]
    for short in ([path.stem for path in paths], [str(p.parent / p.stem) for p in paths], names):
        if len(set(short)) == len(names):
            folders = zip(*(name.split("/")[:-1] for name in short), strict=False)
            shared = len(list(takewhile(lambda level: len(set(level)) == 1, folders)))
            return [name.split("/", shared)[-1] for name in short]
    repeated = next(name for name in names if names.count(name) > 1)
    raise InputError(f"The file {quoted(repeated)} is given twice.")


def list_files(sources: Sources, max_bytes: int) -> list[DataFile]:
    several = isinstance(sources, list | tuple)
    files: list[DataFile] = []
    for number, source in enumerate(sources if several else [sources], start=1):  # type: ignore[arg-type]
        if isinstance(source, str | os.PathLike) and os.path.isdir(source):  # noqa: PTH112 (never raises)
            files += _in_folder(Path(source), max_bytes)
        else:
            files.append(_data_file(source, f"file {number}", max_bytes))
    if not files:
        raise InputError("There are no data files to read.")
    return files


def _in_folder(folder: Path, max_bytes: int) -> Iterator[DataFile]:
    for path in folder.rglob("*"):
        if is_data(path.relative_to(folder).as_posix()) and path.is_file():
            yield _data_file(path, "", max_bytes)


def _data_file(source: object, name: str, max_bytes: int) -> DataFile:
    if isinstance(source, DataFile):
        return source
    if isinstance(source, bytes):
        return in_memory(name, source)
    if isinstance(source, str | os.PathLike):
        if os.path.isfile(path := Path(source)):  # noqa: PTH113 (never raises)
            return DataFile(path.as_posix(), path.stat().st_size, lambda: _opened(path))
        return in_memory(name, read_bytes(path, max_bytes))  # a pipe, or the reason why not
    if not hasattr(source, "read"):
        raise InputError(
            f"Channels are read from paths, bytes or open files, not {quoted(source)}."
        )
    file: IO[bytes] = source  # type: ignore[assignment]
    name = own if isinstance(own := getattr(file, "name", None), str) and own else name
    is_open = isinstance(file, io.BytesIO | io.BufferedReader) and not file.closed
    if is_open and file.seekable() and not file.tell():
        return DataFile(name, file.seek(0, os.SEEK_END), lambda: nullcontext(file))
    return in_memory(name, read_bytes(file, max_bytes))


def _opened(path: Path) -> IO[bytes]:
    try:
        return path.open("rb")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


@contextmanager
def damage_named(kind: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has its own errors for a damaged file
        raise InputError(f"This {kind} file is damaged or cut short. Save it again.") from error


class Archive:
    def __init__(self, file: DataFile, size_limit: SizeLimit) -> None:
        self._file, self._budget = file, size_limit
        self._stream = _Lent()
        with self._opened():
            # The directory is parsed once, or thousands of members would take quadratic time.
            self._zip = zipfile.ZipFile(self._stream)  # type: ignore[call-overload]
        self.items: list[zipfile.ZipInfo] = self._zip.infolist()

    def member(self, item: zipfile.ZipInfo) -> DataFile:
        def start(count: int) -> bytes:
            with self._opened(), self._zip.open(item) as stream:
                return stream.read(count)

        @cache
        def whole() -> bytes:
            self._budget.unpack(item.file_size)
            return start(item.file_size)

        return DataFile(item.filename, item.file_size, lambda: io.BytesIO(whole()), start)

    @contextmanager
    def _opened(self) -> Iterator[None]:
        with self._file.open() as self._stream.file:
            yield


class _Lent:
    """Stands for a file that is open only while it is read, so that none is left open."""

    file: IO[bytes]

    def __getattr__(self, name: str) -> object:
        return getattr(self.file, name)
