"""One HDF5 dataset as a variable: its axes' names, its packing, and reading a slice of it."""

import math
from functools import partial
from typing import Any

import h5py
import numpy as np

from cogtwr.arrays import Array
from cogtwr.errors import InputError
from cogtwr.files.channels.data_file import DataFile
from cogtwr.files.channels.found import Found, typed
from cogtwr.files.channels.netcdf import PACKING, unpacked
from cogtwr.files.channels.size_limit import SizeLimit
from cogtwr.files.channels.variable import Picks, Variable, take

_LONGEST_LIST = 1000  # HDF5 takes quadratic time over a list of indices
_FILTERS = {4: "szip", 307: "bzip2", 32001: "Blosc", 32004: "LZ4", 32015: "zstd", 32026: "Blosc2"}


def dataset_numbers(source: DataFile, dataset: Any, marks: set[str], netcdf: bool) -> Found:
    """`marks` are the names of its attributes."""
    load = partial(_load, source, dataset.ref)
    raw = Variable(dataset.shape, load, True, _axis_names(dataset, marks))
    attributes = {name: dataset.attrs[name] for name in PACKING if name in marks}
    return typed(*unpacked(raw, dataset.dtype, attributes, netcdf))


def text_of(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _axis_names(dataset: Any, marks: set[str]) -> tuple[str, ...]:
    names = [""] * dataset.ndim
    if "DIMENSION_LIST" in marks:
        for axis, scales in enumerate(dataset.attrs["DIMENSION_LIST"][: dataset.ndim]):
            if len(scales):
                names[axis] = (dataset.file[scales[0]].name or "").rpartition("/")[2]
    for mark in marks & {"DIMENSION_LABELS", "_ARRAY_DIMENSIONS"}:
        labels = map(text_of, np.ravel(dataset.attrs[mark]))
        for axis, label in zip(range(dataset.ndim), labels, strict=False):
            names[axis] = label[:80] or names[axis]
    return tuple(names)


def _load(source: DataFile, reference: Any, picks: Picks, size_limit: SizeLimit) -> Array:
    with source.open() as stream, h5py.File(stream, "r") as file:
        return read_slice(file[reference], picks, size_limit)


def read_slice(dataset: Any, picks: Picks, size_limit: SizeLimit) -> Array:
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
            name = _FILTERS.get(code) or text_of(label).partition(";")[0][:40] or "unnamed"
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
