"""Telling a channel file's format from its first bytes, never from its name."""

from collections.abc import Callable

from cogtwr.errors import InputError
from cogtwr.files.channels.contents import Contents
from cogtwr.files.channels.csv_file import read_csv
from cogtwr.files.channels.matlab import read_matlab
from cogtwr.files.channels.numpy_files import read_npy, read_npz
from cogtwr.files.source import MEGABYTE, Source, read_bytes

MAX_BYTES = 1024 * MEGABYTE
_HDF5 = b"\x89HDF\r\n\x1a\n"
_OCTAVE = "In Octave, save it with: save -v7 channels.mat h_a h_b g_d"
_NUMPY = "Save the arrays with np.savez instead."
_NOT_READ: tuple[tuple[tuple[bytes, ...], str, str], ...] = (
    ((b"# Created by Octave", b"# name: "), "Octave's text format", _OCTAVE),
    ((b"Octave-1-",), "Octave's binary format", _OCTAVE),
    ((b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"), "a Python pickle", _NUMPY),
    ((b"\xd0\xcf\x11\xe0",), "an Excel workbook", "Save the sheet as CSV."),
    ((b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"7z\xbc\xaf"), "a compressed archive", "Unpack it first."),
    ((b"PAR1",), "a Parquet file", "Save the table as CSV."),
    ((b"CDF\x01", b"CDF\x02"), "a classic NetCDF file", _NUMPY),
    ((b"{", b"[[", b"[{"), "JSON", _NUMPY),
    ((b"version https://git-lfs",), "a Git LFS pointer", "Fetch the data with: git lfs pull"),
    (
        (b"\0\0\0\0", b"\x0a\0\0\0", b"\0\0\x03\xe8"),
        "MATLAB's v4 format, or raw binary",
        "In MATLAB, save it with: save('channels.mat', '-v7')",
    ),
)


def read_contents(source: Source, max_bytes: int = MAX_BYTES) -> Contents:
    """Every array in a file. `max_bytes` limits them once unpacked, at 16 bytes a number."""
    data = read_bytes(source, max_bytes)
    name, read = _reader(data)
    contents = Contents(name, max_bytes)
    try:
        read(data, contents)
    except InputError:
        raise
    except Exception as error:  # each library has its own errors for a damaged file
        raise InputError(f"This {name} file is damaged or cut short. Save it again.") from error
    contents.join_parts()
    return contents


def _reader(data: bytes) -> tuple[str, Callable[[bytes, Contents], None]]:
    if any(data.startswith(_HDF5, offset) for offset in (0, 512, 1024, 2048)):
        from cogtwr.files.channels.hdf5 import read_hdf5  # h5py is slow to load

        return "MATLAB v7.3" if data.startswith(b"MATLAB") else "HDF5", read_hdf5
    if data[124:128] in (b"\0\x01IM", b"\x01\0MI") or data.startswith(b"MATLAB 5.0"):
        return "MATLAB v5", read_matlab
    if data.startswith(b"\x93NUMPY"):
        return "NumPy .npy", read_npy
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "NumPy .npz", read_npz
    for starts, name, advice in _NOT_READ:
        if data.startswith(starts):
            raise InputError(f"This is {name}, which cogtwr does not read. {advice}")
    return "CSV", read_csv
