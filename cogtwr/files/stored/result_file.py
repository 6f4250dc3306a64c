"""run.json: a study with its running totals, from which every table follows."""

import io
import json
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from cogtwr.errors import InputError, check_integer
from cogtwr.files.source import MEGABYTE, Source, check_max_bytes, decode_text, read_bytes
from cogtwr.files.stored import study_file
from cogtwr.model.channels import Resampling
from cogtwr.precoding.strategies import own_names, own_names_in_format, strategy_names
from cogtwr.study.old_results import by_name
from cogtwr.study.result import Result
from cogtwr.study.stored_tallies import read_progress, stored_progress
from cogtwr.study.study import PastStudy, Study
from cogtwr.study.tables import Probed

RESULT_FORMAT = 4
RESULT_FILE = "run.json"
MAX_BYTES = 256 * MEGABYTE
_COMMA, _END = re.compile(r"\s*,\s*"), re.compile(r"\s*\]\s*\}\s*\Z")


def result_to_json(result: Result) -> bytes:
    compact = partial(json.dumps, separators=(",", ":"))
    head = {
        "format": RESULT_FORMAT,
        "versions": result.versions,
        "study": study_file.to_document(result.study, result.channels),
        "resampling": result.resampling and result.resampling.to_dict(),
        "probes": {name: probed._asdict() for name, probed in result.probes.items()},
        "own": result.own,
    }
    names = result.study.strategies
    # One by one, so that Ctrl-C is seen.
    points = ",".join(compact(stored_progress(point, names)) for point in result.progress)
    return f'{compact(head)[:-1]},"progress":[{points}]}}'.encode()


def read_result(source: Source, max_bytes: int = MAX_BYTES) -> Result:
    """Read a stored result, of this or any earlier release.

    The run may be unfinished, and precoders of your own in it need not be registered.

    Parameters
    ----------
    source : str, path, bytes or binary file
        A folder that `cogtwr run` wrote, its run.json, or an exported zip.
    max_bytes : int, default 256·2²⁰
        The largest size to accept, both as stored and unpacked.

    Returns
    -------
    Result
        With every table that the original had.

    Raises
    ------
    InputError
        If the file cannot be read, is too large, is damaged, or is of a newer format.

    Examples
    --------
    `main` here does what `cogtwr run study.toml --out FOLDER` does in a shell.

    >>> import cogtwr.cli, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:  # doctest: +ELLIPSIS
    ...     study = pathlib.Path(folder, "study.toml")
    ...     _ = study.write_text("trials = 50")
    ...     _ = cogtwr.cli.main(["run", str(study), "--out", f"{folder}/run"])
    ...     result = cogtwr.read_result(f"{folder}/run")
    DF-...
    >>> result.study.trials, result.finished
    (50, True)
    """
    return read_checked_result(source, max_bytes, lambda study: None)


def read_checked_result(source: Source, max_bytes: int, check: Callable[[Study], None]) -> Result:
    """`check` may refuse the study, before its tallies take any memory."""
    max_bytes = check_max_bytes(max_bytes)
    if isinstance(source, str | os.PathLike) and Path(source).is_dir():
        source = Path(source) / RESULT_FILE
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    try:
        if path and path.is_file() and not path.stat().st_size:
            raise _DamagedError("It is empty.")
        data = read_bytes(source, max_bytes)
        is_zip = data.startswith(b"PK")
        return _parsed(unzipped(data, RESULT_FILE, max_bytes) if is_zip else data, check)
    except _DamagedError as error:
        if path and path.suffix.lower() in (".csv", ".mat", ".tex"):
            raise InputError(f"{path} is a table. Only a .zip or a .json holds a result.") from None
        raise InputError(
            f"{path or 'This file'} is damaged, or is not cogtwr's {RESULT_FILE}. {error} "
            "Restore it from a copy, or run the study again in a new folder."
        ) from None
    except InputError as error:
        if not path or str(source) in str(error):
            raise
        raise InputError(f"{path}: {error}") from None


def _parsed(data: bytes, check: Callable[[Study], None]) -> Result:
    with _as_damage("It is not whole JSON."):
        document = load_lazily(decode_text(data), "progress", {"format", "versions", "study"})
    with _as_damage("It has no format."):
        found = check_integer("format", document["format"], 1, 1000)
    study_file.check_format("result", found, RESULT_FORMAT)
    with _as_damage("Its study is missing or malformed."):
        names = document["study"]["strategies"]
        own = own_names_in_format(found, names) if found < 4 else tuple(document.get("own", ()))
        known = set(names) <= set(strategy_names()) and own == own_names(names)
        study, channels = study_file.from_document(document["study"], Study if known else PastStudy)
        versions = {str(name): str(value) for name, value in document["versions"].items()}
        pool = document.get("resampling")
        resampling = None if pool is None else Resampling.from_dict(pool)
    with _as_damage("Its probes are malformed."):
        probes = {
            name: Probed(str(each["settings"]), list(map(float, each["response"])))
            for name, each in document.get("probes", {}).items()
        }
    check(study)
    with _as_damage("Its totals are missing or malformed."):
        stored = document["progress"]
        progress = read_progress(by_name(stored, study.strategies) if found < 3 else stored, study)
    return Result(study, progress, channels, versions, resampling, probes, own)


class _DamagedError(InputError):
    """The message is a sentence on what is wrong."""


@contextmanager
def _as_damage(otherwise: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise _DamagedError(error) from None
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RuntimeError):
        raise _DamagedError(otherwise) from None


def unzipped(data: bytes, name: str, max_bytes: int) -> bytes:
    """The zip's file of this name, in any folder. Every fault is an InputError."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            found = [item for item in archive.infolist() if Path(item.filename).name == name]
            if not found or found[0].compress_type > zipfile.ZIP_DEFLATED:
                raise InputError(f"The zip file has no {name} that cogtwr can open.")
            if found[0].flag_bits & 1:
                raise InputError("The zip file is encrypted. Unpack it first.")
            with archive.open(found[0]) as file:
                return read_bytes(file, max_bytes)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError):
        raise _DamagedError("The zip does not unpack.") from None


def load_lazily(text: str, key: str, needed: set[str]) -> Any:
    """As `json.loads`. If `key` ends the object, after those `needed`, its list is an iterator.

    Parsed whole, a run of many points takes over ten times the size of its file.
    """
    if found := re.search(rf',\s*"{key}"\s*:\s*\[\s*', text):
        with suppress(ValueError):
            head = json.loads(text[: found.start()] + "}")
            if needed <= head.keys() and _END.search(text[-100:]):
                return head | {key: _items(text, found.end())}
    return json.loads(text)


def _items(text: str, place: int) -> Iterator[Any]:
    decoder = json.JSONDecoder()
    while not _END.match(text, place):
        item, place = decoder.raw_decode(text, place)
        yield item
        place = comma.end() if (comma := _COMMA.match(text, place)) else place
