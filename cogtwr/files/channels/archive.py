"""The members of a zip as files. Each is unpacked only when its values are wanted."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import IO

from cogtwr.files.channels.data_file import DataFile
from cogtwr.files.channels.size_limit import SizeLimit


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
