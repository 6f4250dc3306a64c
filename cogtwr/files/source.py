"""Getting bytes and text from a path or an upload, and writing files atomically."""

import codecs
import math
import os
import re
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np

from cogtwr.errors import InputError, check_number, quoted
from cogtwr.user_warnings import warn

Source = str | os.PathLike[str] | bytes | IO[bytes]
MEGABYTE = 2**20
_NO_LIMIT = 2**56  # bytes
_NOT_ASCII = re.compile(r"\w{0,20}[^\0-\x7f][^\s,;\"]{0,20}")
_REPLACE_WAITS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6)  # seconds


class TooLarge(InputError):
    """A size limit was met. Whoever set the limit can add how to raise it."""


class MissingFolder(InputError, FileNotFoundError):
    """A program may catch it as either."""


def check_max_bytes(given: Any) -> int:
    with suppress(TypeError, ValueError, OverflowError):  # any kind of number will do
        given = int(np.asarray(given).item())
    return int(min(check_number("max_bytes", given, 0, math.inf), _NO_LIMIT))


def read_bytes(source: Source, max_bytes: int) -> bytes:
    if isinstance(source, str | os.PathLike):
        if "\0" in str(source):
            raise InputError(f"{quoted(source)} is not the name of a file.")
        try:
            if Path(source).stat().st_size > max_bytes:
                raise too_large(max_bytes)
            with Path(source).open("rb") as file:
                return read_bytes(file, max_bytes)
        except OSError as error:
            raise InputError(f"Cannot read {source}: {error.strerror}.") from None
    data = source if isinstance(source, bytes) else _read_up_to(source, max_bytes)
    if len(data) > max_bytes:
        raise too_large(max_bytes)
    if not data:
        raise InputError("The file is empty.")
    return data


def _read_up_to(file: IO[bytes], max_bytes: int) -> bytes:
    data = bytearray()
    try:
        while len(data) <= max_bytes and (piece := file.read(MEGABYTE)):
            data += piece
    except (AttributeError, TypeError, ValueError):
        raise InputError(
            f"Cannot read {quoted(file)}. Give a path, bytes, or a file that is open in mode 'rb'."
        ) from None
    return bytes(data)


def too_large(max_bytes: int) -> TooLarge:
    return TooLarge(f"The file unpacks to more than the limit of {max_bytes / MEGABYTE:,.4g} MB.")


def decode_text(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32. Anything else is read as Windows-1252, with a warning."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    else:
        encoding = "utf-8"
    try:
        return _tidied(data.decode(encoding))
    except UnicodeDecodeError:
        text = _tidied(data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace"))
    # Code pages agree on ASCII, and so on numbers. Nothing in a file tells which one it is in.
    if "\0" not in text and (word := _NOT_ASCII.search(text)):
        line = text.count("\n", 0, word.start()) + 1
        warn(
            f"The file is not UTF-8, so it was read as Windows-1252. Line {line:,} then has "
            f"{quoted(word[0])}. If that is garbled, save the file as UTF-8."
        )
    return text


def _tidied(text: str) -> str:
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def file_to_write(path: Any, what: str) -> Path:
    try:
        file = Path(path)
        if not file.parent.is_dir():
            raise MissingFolder(f"There is no folder {file.parent} to save the {what} in.")
        if file.is_dir() or "\0" in file.name:
            raise InputError(f"path must name a file, not {quoted(path)}.")
    except InputError:
        raise
    except (TypeError, OSError):
        raise InputError(f"path must name a file, not {quoted(path)}.") from None
    return file


def write_atomically(path: Path, data: bytes) -> None:
    """Whatever happens, `path` holds either its old content or all of the new."""
    draft = path.with_name(f".{path.name}.draft")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        _replace(draft, path)
    finally:
        with suppress(OSError):
            draft.unlink()


def _replace(draft: Path, path: Path) -> None:
    """Windows refuses while a viewer, a backup or a virus scanner has the file open, so wait."""
    for seconds in _REPLACE_WAITS:
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(seconds)
    try:
        draft.replace(path)
    except PermissionError as error:
        advice = "Cannot replace the file. Close any program that has it open"
        raise PermissionError(error.errno, advice, str(path)) from error
