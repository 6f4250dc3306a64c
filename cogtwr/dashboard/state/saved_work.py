"""What a file on the Open page holds."""

import io
import zipfile
import zlib
from contextlib import suppress
from typing import NamedTuple

import pandas as pd
import streamlit as st

from cogtwr.dashboard.parts.display import plain
from cogtwr.errors import InputError
from cogtwr.files.channels.reading import read_channels
from cogtwr.files.exports.code import CHANNELS_FILE
from cogtwr.files.source import read_bytes
from cogtwr.files.stored.result_file import read_result
from cogtwr.files.stored.study_file import read_study_file
from cogtwr.files.stored.table_file import read_table
from cogtwr.model.channels import Channels
from cogtwr.study.result import Result
from cogtwr.study.study import Study
from cogtwr.user_warnings import warnings_to


class StudyFile(NamedTuple):
    study: Study
    fingerprint: str | None


class SavedRun(NamedTuple):
    result: Result
    channels: Channels | None  # if they came with it


def read_saved_work(
    name: str, data: bytes, max_bytes: int
) -> tuple[StudyFile | SavedRun | pd.DataFrame, int]:
    """The content, and about how many bytes it takes. The page shows any warning about it."""
    with warnings_to(_show):
        return _read(name, data, max_bytes)


def _show(warning: str) -> None:
    """A toast outlasts the rerun that follows an upload."""
    st.toast(plain(warning), icon=":material/warning:", duration="infinite")


def _read(
    name: str, data: bytes, max_bytes: int
) -> tuple[StudyFile | SavedRun | pd.DataFrame, int]:
    suffix = name.lower().rpartition(".")[2]
    if suffix == "toml":
        return StudyFile(*read_study_file(data)), len(data)
    if suffix == "csv":
        table = read_table(data, max_bytes)
        return table, int(table.memory_usage(deep=True).sum())
    result = read_result(data, max_bytes)
    channels = _channels_in_zip(data, result.channels, max_bytes) if result.channels else None
    tallies = (tally for point in result.progress for tally in point if tally)
    size = sum(1000 + 8 * len(part.histogram) for tally in tallies for part in tally.strategies)
    size += sum(link.nbytes for link in channels.links.values()) if channels else 0
    return SavedRun(result, channels), size


def _channels_in_zip(data: bytes, fingerprint: str, max_bytes: int) -> Channels | None:
    """The results stand without their channels, so a missing or damaged file is no error."""
    faults = (InputError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)
    with suppress(*faults), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if archive.getinfo(CHANNELS_FILE).compress_type <= zipfile.ZIP_DEFLATED:
            with archive.open(CHANNELS_FILE) as file:
                channels = read_channels(read_bytes(file, max_bytes), max_bytes=max_bytes)
            return channels if channels.fingerprint == fingerprint else None
    return None
