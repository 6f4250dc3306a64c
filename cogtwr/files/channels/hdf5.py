"""HDF5 files, which include MATLAB's v7.3. Nothing outside the file is ever opened."""

import io
import math
from typing import Any

import h5py
import numpy as np

from cogtwr.errors import InputError
from cogtwr.files.channels.contents import Contents
from cogtwr.files.source import too_large


def read_hdf5(data: bytes, contents: Contents) -> None:
    with h5py.File(io.BytesIO(data), "r") as file:
        # First, because a soft link could lead through one of these.
        outside = file.visititems_links(
            lambda name, link: name if isinstance(link, h5py.ExternalLink) else None
        )
        if outside:
            raise _points_outside(outside)
        _read(file, "", 0, contents)


def _points_outside(name: str) -> InputError:
    return InputError(
        f"'{name}' is a link to data in another file, and such links are never followed. "
        "Save the values themselves."
    )


def _read(item: Any, name: str, depth: int, contents: Contents) -> None:
    contents.reserve((0,), depth)
    if isinstance(item, h5py.Group):
        if "MATLAB_sparse" in item.attrs:
            contents.unreadable[name] = "it is sparse; save it with full()"
            return
        for key in item:
            if not key.startswith("#"):  # MATLAB's stores for the members of cells
                _read(item.get(key), f"{name}.{key}" if name else key, depth + 1, contents)
    elif not isinstance(item, h5py.Dataset) or item.shape is None or "MATLAB_empty" in item.attrs:
        contents.unreadable[name] = "it is empty"
    elif item.is_virtual or item.external:
        raise _points_outside(name)
    elif item.attrs.get("MATLAB_class") in (b"char", "char"):
        contents.unreadable[name] = "it does not hold numbers"
    elif h5py.check_ref_dtype(item.dtype):
        members = []
        for index, reference in enumerate(_values(item, contents).ravel(), start=1):
            members.append(f"{name}{{{index}}}")
            _read(item.file[reference], members[-1], depth + 1, contents)
        contents.stack(name, members)
    elif contents.accepts(name, item.dtype):
        values = _values(item, contents)
        # MATLAB stores its axes in reverse.
        contents.add(name, values.T if "MATLAB_class" in item.attrs else values)


def _values(dataset: Any, contents: Contents) -> np.ndarray:
    words = -(-dataset.dtype.itemsize // 16)  # a compound type can be padded to any size
    contents.reserve((*dataset.shape, words))
    if math.prod(dataset.chunks or ()) * dataset.dtype.itemsize > contents.max_bytes:
        raise too_large(contents.max_bytes)
    return np.asarray(dataset[()])
