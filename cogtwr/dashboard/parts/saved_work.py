"""What a file on the Open page holds."""

from contextlib import suppress
from typing import NamedTuple

import pandas as pd

from cogtwr.dashboard.hosting.limits import compared_rows_of, host_limits
from cogtwr.errors import InputError
from cogtwr.files.channels.reading import read_channels
from cogtwr.files.exports.code import CHANNELS_FILE
from cogtwr.files.stored.result_file import read_checked_result, unzipped
from cogtwr.files.stored.study_file import StudyFile, read_study_file
from cogtwr.files.stored.table_file import read_table
from cogtwr.model.channels import Channels
from cogtwr.study.result import Result

_TALLY_BYTES = 1000


class SavedRun(NamedTuple):
    result: Result
    channels: Channels | None  # if they came with it


def read_saved_work(
    name: str, data: bytes, max_bytes: int
) -> tuple[StudyFile | SavedRun | pd.DataFrame, int]:
    """The content, and about how many bytes it takes."""
    suffix = name.lower().rpartition(".")[2]
    if suffix == "toml":
        return read_study_file(data), len(data)
    if suffix == "csv":
        table = read_table(data, max_bytes)
        _check_size(len(table))
        return table, int(table.memory_usage(deep=True).sum())
    result = read_checked_result(
        data, max_bytes, lambda study: _check_size(compared_rows_of(study))
    )
    channels = _channels_in_zip(data, result.channels, max_bytes) if result.channels else None
    tallies = (tally for point in result.progress for tally in point if tally)
    size = sum(
        _TALLY_BYTES * (len(tally.pairs) + 2 * len(tally.strategies))
        + 8 * sum(len(part.histogram.counts) for part in tally.strategies)
        for tally in tallies
    )
    size += sum(link.nbytes for link in channels.links.values()) if channels else 0
    return SavedRun(result, channels), size


def _check_size(rows: int) -> None:
    if rows > (limit := host_limits().max_opened_rows):
        raise InputError(
            f"Its tables have {rows:,} rows, and this server opens up to {limit:,}, which its host "
            "sets with COGTWR_MAX_OPENED_ROWS. On your own machine, `cogtwr export` and "
            "`cogtwr.read_result` have no such limit."
        )


def _channels_in_zip(data: bytes, fingerprint: str, max_bytes: int) -> Channels | None:
    """The results stand without their channels, so a missing or damaged file is no error."""
    with suppress(InputError):
        channels = read_channels(unzipped(data, CHANNELS_FILE, max_bytes), max_bytes=max_bytes)
        return channels if channels.fingerprint == fingerprint else None
    return None
