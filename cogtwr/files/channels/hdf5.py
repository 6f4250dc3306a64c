"""HDF5 files, which MATLAB, Octave and NetCDF write too. Nothing outside the file is opened."""

from typing import Any

import h5py

from cogtwr.arrays import Array
from cogtwr.errors import InputError
from cogtwr.files.channels.data_file import DataFile
from cogtwr.files.channels.found import EMPTY, NOT_NUMBERS, SPARSE, Found, single
from cogtwr.files.channels.hdf5_values import dataset_numbers, read_slice, text_of
from cogtwr.files.channels.size_limit import SizeLimit
from cogtwr.files.channels.stacking import cell, group, natural_order
from cogtwr.files.channels.variable import transposed

_MATLAB_CLASSES = {"double", "single", "cell", "struct"}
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
            kind = text_of(item.attrs["MATLAB_class"])
            if kind not in _MATLAB_CLASSES:
                return single(f"{NOT_NUMBERS}, since its MATLAB class is {kind[:40]}")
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
        found = dataset_numbers(self.source, item, marks, self.netcdf)
        if "CLASS" in marks and item.is_scale:
            return Found(members=found.whole)  # the coordinates along some axis
        return _reversed_axes(found) if "MATLAB_class" in marks else found

    def _octave(self, item: Any, name: str, depth: int) -> Found:
        """Octave wraps each variable in a group, with its `type` beside its `value`."""
        self._dataset(item["type"], name, set(), depth)  # refuses a link to another file
        kind, value = text_of(self._values(item["type"]).item()), item["value"]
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
            found = single(f"{NOT_NUMBERS}, since its Octave type is {kind[:40]}")
        found.add(".value", inner, as_members=True)
        return found

    def _values(self, dataset: Any) -> Array:
        self.size_limit.reserve(dataset.shape)
        return read_slice(dataset, (None,) * dataset.ndim, self.size_limit)


def _reversed_axes(found: Found) -> Found:
    """MATLAB and Octave store their axes in reverse."""
    return Found({k: x if isinstance(x, str) else transposed(x) for k, x in found.whole.items()})
