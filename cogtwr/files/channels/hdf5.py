"""HDF5 files, which MATLAB, Octave and NetCDF write too. Nothing outside the file is opened."""

import math
from functools import partial
from typing import Any

import h5py
import numpy as np

from cogtwr.arrays import Array
from cogtwr.errors import InputError
from cogtwr.files.channels.data_file import DataFile
from cogtwr.files.channels.found import EMPTY, NOT_NUMBERS, SPARSE, Found, single, typed
from cogtwr.files.channels.netcdf import PACKING, unpacked
from cogtwr.files.channels.size_limit import SizeLimit
from cogtwr.files.channels.stacking import cell, group, natural_order
from cogtwr.files.channels.variable import Picks, Variable, take, transposed

_MATLAB_CLASSES = {"double", "single", "cell", "struct"}
_LONGEST_LIST = 1000  # HDF5 takes quadratic time over a list of indices
_FILTERS = {4: "szip", 307: "bzip2", 32001: "Blosc", 32004: "LZ4", 32015: "zstd", 32026: "Blosc2"}


_MATLAB_CLASSES |= {f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)}
_OCTAVE_NOT_NUMBERS = ("bool", "sparse", "diagonal", "permutation", "null")


def read_hdf5(source: DataFile, size_limit: SizeLimit) -> Found:
    with source.open() as stream, h5py.File(stream, "r") as file:
        # First, because a soft link could lead through one of these.
        outside = file.visititems_links(
            lambda name, link: name if isinstance(link, h5py.ExternalLink) else None
        )
        if outside:
            raise _points_outside(outside)
        return _Reader(source, file, size_limit).item(file, "", 0)


def _points_outside(name: str) -> InputError:
    return InputError(
        f"'{name}' is a link to data in another file, and such links are never followed. "
        "Save the values themselves."
    )


class _Reader:
    def __init__(self, source: DataFile, file: Any, size_limit: SizeLimit) -> None:
        self.source, self.file, self.size_limit = source, file, size_limit
        self.netcdf = "_NCProperties" in file.attrs

    def item(self, item: Any, name: str, depth: int) -> Found:
        self.size_limit.count_variable(depth)
        if not isinstance(item, h5py.Group | h5py.Dataset):
            return single(EMPTY)
        marks = set(item.attrs)
        if "MATLAB_sparse" in marks:
            return single(SPARSE)
        if marks & {"MATLAB_empty", "OCTAVE_EMPTY_MATRIX"}:
            return single(EMPTY)
        if "MATLAB_class" in marks:
            kind = _text_of(item.attrs["MATLAB_class"])
            if kind not in _MATLAB_CLASSES:
                return single(f"{NOT_NUMBERS} Its MATLAB class is {kind[:40]}.")
        if isinstance(item, h5py.Dataset):
            return self._dataset(item, name, marks, depth)
        if "OCTAVE_NEW_FORMAT" in marks and "type" in item and "value" in item:
            return self._octave(item, name, depth)
        keys = (key for key in item if not key.startswith("#"))  # MATLAB's stores for cells
        return group({key: self.item(item.get(key), key, depth + 1) for key in keys})

    def _dataset(self, item: Any, name: str, marks: set[str], depth: int) -> Found:
        if item.shape is None:
            return single(EMPTY)
        if item.is_virtual or item.external:
            raise _points_outside(name)
        if h5py.check_ref_dtype(item.dtype):
            references = self._values(item).ravel() if item.size else ()
            members = [self.item(self.file[to], name, depth + 1) for to in references]
            return cell(name, members, item.shape[::-1])
        found = _dataset_numbers(self.source, item, marks, self.netcdf)
        if "CLASS" in marks and item.is_scale:
            return Found(members=found.whole)  # the coordinates along some axis
        return _reversed_axes(found) if "MATLAB_class" in marks else found

    def _octave(self, item: Any, name: str, depth: int) -> Found:
        """Octave wraps each variable in a group, with its `type` beside its `value`."""
        self._dataset(item["type"], name, set(), depth)  # refuses a link to another file
        kind, value = _text_of(self._values(item["type"]).item()), item["value"]
        if kind == "cell" and isinstance(value, h5py.Group):
            self._dataset(value["dims"], name, set(), depth)
            keys = sorted((key for key in value if key != "dims"), key=natural_order)
            members = [self.item(value[key], name, depth + 1) for key in keys]
            return cell(name, members, tuple(self._values(value["dims"]).tolist()[::-1]))
        inner = self.item(value, name, depth + 1)
        if kind.endswith("struct"):
            found = Found(dict(inner.whole), dict(inner.members))
        elif kind.endswith(("matrix", "scalar")) and not any(
            x in kind for x in _OCTAVE_NOT_NUMBERS
        ):
            found = _reversed_axes(inner)
        else:
            found = single(f"{NOT_NUMBERS} Its Octave type is {kind[:40]}.")
        found.add(".value", inner, as_members=True)
        return found

    def _values(self, dataset: Any) -> Array:
        self.size_limit.reserve(dataset.shape)
        return _read_slice(dataset, (None,) * dataset.ndim, self.size_limit)


def _reversed_axes(found: Found) -> Found:
    """MATLAB and Octave store their axes in reverse."""
    return Found({k: x if isinstance(x, str) else transposed(x) for k, x in found.whole.items()})


def _dataset_numbers(source: DataFile, dataset: Any, marks: set[str], netcdf: bool) -> Found:
    """`marks` are the names of its attributes."""
    load = partial(_load, source, dataset.ref)
    raw = Variable(dataset.shape, load, True, _axis_names(dataset, marks))
    attributes = {name: dataset.attrs[name] for name in PACKING if name in marks}
    return typed(*unpacked(raw, dataset.dtype, attributes, netcdf))


def _text_of(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _axis_names(dataset: Any, marks: set[str]) -> tuple[str, ...]:
    names = [""] * dataset.ndim
    if "DIMENSION_LIST" in marks:
        for axis, scales in enumerate(dataset.attrs["DIMENSION_LIST"][: dataset.ndim]):
            if len(scales):
                names[axis] = (dataset.file[scales[0]].name or "").rpartition("/")[2]
    for mark in marks & {"DIMENSION_LABELS", "_ARRAY_DIMENSIONS"}:
        labels = map(_text_of, np.ravel(dataset.attrs[mark]))
        for axis, label in zip(range(dataset.ndim), labels, strict=False):
            names[axis] = label[:80] or names[axis]
    return tuple(names)


def _load(source: DataFile, reference: Any, picks: Picks, size_limit: SizeLimit) -> Array:
    with source.open() as stream, h5py.File(stream, "r") as file:
        return _read_slice(file[reference], picks, size_limit)


def _read_slice(dataset: Any, picks: Picks, size_limit: SizeLimit) -> Array:
    """HDF5 takes a list on one axis only, so the sparsest gets it and the others are cut after."""
    spans = [
        range(length) if pick is None else range(int(pick[0]), int(pick[-1]) + 1)
        for length, pick in zip(dataset.shape, picks, strict=True)
    ]
    wanted: list[Any] = list(spans)
    rest = [None if pick is None else pick - pick[0] for pick in picks]
    sparse = [
        (len(pick) / len(span), axis)
        for axis, (pick, span) in enumerate(zip(picks, spans, strict=True))
        if pick is not None and len(pick) < len(span) and len(pick) <= _LONGEST_LIST
    ]
    if sparse:
        axis = min(sparse)[1]
        wanted[axis], rest[axis] = picks[axis], None
    size_limit.check(math.prod(map(len, wanted)) * dataset.dtype.itemsize)
    if dataset.chunks:
        _count_chunks(dataset, wanted, size_limit)
    index = tuple(slice(x.start, x.stop) if isinstance(x, range) else x for x in wanted)
    try:
        return take(np.asarray(dataset[index]), tuple(rest))
    except OSError:
        _check_filters(dataset)
        raise


def _check_filters(dataset: Any) -> None:
    """Only after a failure, since a filter may be optional and unused."""
    pipeline = dataset.id.get_create_plist()
    for code, _, _, label in map(pipeline.get_filter, range(pipeline.get_nfilters())):
        if not h5py.h5z.filter_avail(code):
            name = _FILTERS.get(code) or _text_of(label).partition(";")[0][:40] or "unnamed"
            raise InputError(
                f"The data is compressed with HDF5 filter {code} ({name}), which is not "
                "installed. Save it with gzip or without compression. In Python, you can instead "
                "install hdf5plugin and import it first."
            )


def _count_chunks(dataset: Any, wanted: list[Any], size_limit: SizeLimit) -> None:
    """A compressed chunk is unpacked whole, however little of it is wanted."""
    if dataset.id.get_create_plist().get_nfilters():
        chunk_bytes = math.prod(dataset.chunks) * dataset.dtype.itemsize
        size_limit.check(chunk_bytes)
        touched = (
            min(len(indices), int(indices[-1] // length - indices[0] // length) + 1)
            for indices, length in zip(wanted, dataset.chunks, strict=True)
        )
        size_limit.pass_through(math.prod(touched) * chunk_bytes)
