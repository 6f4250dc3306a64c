"""NumPy's .npy and .npz files. Nothing is unpickled."""

import io
import zipfile
from typing import IO

from numpy.lib import format as npy

from cogtwr.errors import InputError
from cogtwr.files.channels.contents import Contents


def read_npy(data: bytes, contents: Contents) -> None:
    _read(io.BytesIO(data), "array", contents)
    if contents.unreadable:
        raise InputError(f"The array cannot be used: {contents.unreadable.popitem()[1]}.")


def read_npz(data: bytes, contents: Contents) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [name for name in archive.namelist() if name.endswith(".npy")]
        if not members:
            raise InputError(
                "This is a zip file with no NumPy arrays. Save a spreadsheet as CSV and a PyTorch "
                "tensor with np.savez, and unpack an archive first."
            )
        for member in members:
            # Other methods unpack without a bound on each read.
            if archive.getinfo(member).compress_type > zipfile.ZIP_DEFLATED:
                raise ValueError("NumPy does not compress like this")
            with archive.open(member) as file:
                _read(file, member.removesuffix(".npy"), contents)


def _read(file: IO[bytes], name: str, contents: Contents) -> None:
    start = io.BytesIO(file.read(20_000))  # more than the longest header that NumPy accepts
    old = npy.read_magic(start) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(start)
    if min(shape, default=0) < 0:
        raise ValueError("a negative size")
    # A record array with a field per link is read as those arrays.
    records = dtype.names and not dtype.hasobject and len(dtype.names) > 2
    if records or contents.accepts(name, dtype):
        contents.reserve((*shape, -(-dtype.itemsize // 16)))
        file.seek(0)
        values = npy.read_array(file, allow_pickle=False)
        if not records:
            contents.add(name, values)
            return
        for field in dtype.names or ():
            if contents.accepts(field, values[field].dtype):
                contents.add(field, values[field])
                if values.ndim == 1:
                    contents.by_rows.add(field)
