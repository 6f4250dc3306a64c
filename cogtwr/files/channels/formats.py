"""Telling each file's format from its first bytes, never from its name, and listing its arrays."""

import zipfile
from collections.abc import Callable, Sequence

from cogtwr.errors import InputError
from cogtwr.files.channels.contents import Contents
from cogtwr.files.channels.data_file import (
    Archive,
    DataFile,
    Sources,
    damage_named,
    is_data,
    list_files,
    stems,
)
from cogtwr.files.channels.found import Found, single
from cogtwr.files.channels.matlab import read_matlab
from cogtwr.files.channels.netcdf import read_classic_netcdf
from cogtwr.files.channels.numpy_files import read_npy
from cogtwr.files.channels.size_limit import MAX_BYTES, SizeLimit
from cogtwr.files.channels.stacking import group
from cogtwr.files.channels.tables import read_csv, read_excel
from cogtwr.files.source import TooLarge
from cogtwr.user_warnings import warnings_to

_HEAD = 128
_MOST_WARNINGS = 3  # a folder may have thousands of files with the same fault
_HDF5 = b"\x89HDF\r\n\x1a\n"
_OCTAVE = "In Octave, save it with: save -v7 channels.mat h_a h_b g_d"
_NUMPY = "Save the arrays with np.savez instead."
_NOT_READ: tuple[tuple[tuple[bytes, ...], str, str], ...] = (
    ((b"# Created by Octave", b"# name: "), "Octave's text format", _OCTAVE),
    ((b"Octave-1-",), "Octave's binary format", _OCTAVE),
    ((b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"), "a Python pickle", _NUMPY),
    ((b"\xd0\xcf\x11\xe0",), "an old Excel workbook", "Save it as .xlsx or CSV."),
    ((b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"7z\xbc\xaf"), "a compressed archive", "Unpack it first."),
    ((b"PAR1",), "a Parquet file", "Save the table as CSV."),
    ((b"CDF\x05",), "NetCDF's CDF-5 format", "Convert it with: nccopy -k nc4"),
    ((b"{", b"[[", b"[{"), "JSON", _NUMPY),
    ((b"version https://git-lfs",), "a Git LFS pointer", "Fetch the data with: git lfs pull"),
    (
        (b"\0\0\0\0", b"\x0a\0\0\0", b"\0\0\x03\xe8"),
        "MATLAB's v4 format, or raw binary",
        "In MATLAB, save it with: save('channels.mat', '-v7')",
    ),
)


def read_contents(sources: Sources, max_bytes: int = MAX_BYTES) -> Contents:
    """List every array in the files. Formats that cannot be read in slices are read now."""
    size_limit, files = SizeLimit(max_bytes), list_files(sources, max_bytes)
    warnings: list[str] = []
    with warnings_to(warnings.append):
        kind, found = (
            _read_file(files[0], size_limit, 0)
            if len(files) == 1
            else _read_files(files, size_limit, 0)
        )
    whole, members = (
        {name.removeprefix(".") or "array": entry for name, entry in part.items()}
        for part in (found.whole, found.members)
    )
    return Contents(kind, size_limit, whole, members, warnings[:_MOST_WARNINGS])


def _read_files(
    files: Sequence[DataFile], size_limit: SizeLimit, depth: int, npz: bool = False
) -> tuple[str, Found]:
    """A file that cannot be read keeps its place, so that the others do not move up unseen."""
    kinds, children = set(), {}
    for name, file in zip(stems([file.name for file in files]), files, strict=True):
        size_limit.count_variable(depth)
        try:
            kind, children[name] = _read_file(file, size_limit, depth)
            kinds.add(kind)
        except TooLarge:
            raise
        except InputError as error:
            children[name] = single(str(error))
    return " and ".join(sorted(kinds)) or "unknown", group(children, files=not npz)


def _read_file(file: DataFile, size_limit: SizeLimit, depth: int) -> tuple[str, Found]:
    with damage_named("zip"):
        head = file.head(_HEAD)
        if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return _read_zip(file, size_limit, depth)
        kind, read = _reader(file, head, size_limit)
    with damage_named(kind):
        return kind, read(file, size_limit)


def _read_zip(file: DataFile, size_limit: SizeLimit, depth: int) -> tuple[str, Found]:
    archive = Archive(file, size_limit)
    items = archive.items
    # Other methods unpack without a bound on each read.
    if any(item.compress_type > zipfile.ZIP_DEFLATED or item.flag_bits & 1 for item in items):
        raise InputError("This zip is encrypted or unusually compressed. Unpack it first.")
    names = [item.filename for item in items]
    if "xl/workbook.xml" in names:
        size_limit.check(sum(item.file_size for item in items))
        with damage_named("Excel"):
            return "Excel", read_excel(file, size_limit)
    if any(name.endswith("/data.pkl") for name in names):
        raise InputError(f"This is a PyTorch file, which cogtwr does not read. {_NUMPY}")
    # In an .npz, any name is a variable's.
    npz = all(name.endswith(".npy") and "/" not in name for name in names)
    members = [archive.member(item) for item in items if npz or is_data(item.filename)]
    if not members:
        raise InputError("This zip holds no data files.")
    kind, found = _read_files(members, size_limit, depth + 4, npz)
    return "NumPy .npz" if npz else f"zipped {kind}", found


def _reader(
    file: DataFile, head: bytes, size_limit: SizeLimit
) -> tuple[str, Callable[[DataFile, SizeLimit], Found]]:
    if not head:
        raise InputError("The file is empty.")
    if head.startswith(b"\x93NUMPY"):
        return "NumPy .npy", read_npy
    if _is_hdf5(file, size_limit):
        from cogtwr.files.channels.hdf5 import read_hdf5  # h5py is slow to load

        return "MATLAB v7.3" if head.startswith(b"MATLAB") else "HDF5", read_hdf5
    if head[124:128] in (b"\0\x01IM", b"\x01\0MI") or head.startswith(b"MATLAB 5.0"):
        return "MATLAB v5", read_matlab
    if head.startswith((b"CDF\x01", b"CDF\x02")):
        return "NetCDF", read_classic_netcdf
    for starts, name, advice in _NOT_READ:
        if head.startswith(starts):
            raise InputError(f"This is {name}, which cogtwr does not read. {advice}")
    return "CSV", read_csv


def _is_hdf5(file: DataFile, size_limit: SizeLimit) -> bool:
    """Its signature may follow a user block of any content, of 512 bytes times a power of two."""
    # A member of a zip is not opened, which would unpack it and keep it.
    end = min(file.size, size_limit.max_bytes) if file.peek else file.size
    offsets = [0, *(2**power for power in range(9, end.bit_length()))]
    if file.peek:
        size_limit.pass_through(2 * offsets[-1])
        return any(file.peek(offset + len(_HDF5)).endswith(_HDF5) for offset in offsets)
    with file.open() as stream:
        for offset in offsets:
            stream.seek(offset)
            if stream.read(len(_HDF5)) == _HDF5:
                return True
    return False
