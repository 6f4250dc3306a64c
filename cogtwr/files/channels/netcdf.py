"""NetCDF's packing and missing values, and its classic format. NetCDF-4 is HDF5."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np

from cogtwr.arrays import Array
from cogtwr.files.channels.data_file import DataFile
from cogtwr.files.channels.found import Found, typed
from cogtwr.files.channels.size_limit import SizeLimit
from cogtwr.files.channels.stacking import group
from cogtwr.files.channels.variable import Variable, converted, held

PACKING = (
    *("scale_factor", "add_offset", "_Unsigned"),
    *("_FillValue", "missing_value", "valid_range", "valid_min", "valid_max"),
)
# What the library leaves where nothing was written, if no _FillValue is set.
_DEFAULT_FILLS = {"i2": -32767, "u2": 65535, "i4": -2147483647, "u4": 4294967295}
_DEFAULT_FILLS |= {"i8": -9223372036854775806, "u8": 18446744073709551614}
_DEFAULT_FILLS |= dict.fromkeys(("f4", "f8"), 9.969209968386869e36)  # type: ignore[arg-type]


def unpacked(
    raw: Variable, dtype: np.dtype, attributes: Mapping[str, Any], netcdf: bool
) -> tuple[Variable, np.dtype]:
    """The values that the attributes stand for, with NaN for missing ones, and their type."""
    kind = dtype.base
    if netcdf and "_FillValue" not in attributes and kind.str[1:] in _DEFAULT_FILLS:
        attributes = {**attributes, "_FillValue": _DEFAULT_FILLS[kind.str[1:]]}
    kinds = [kind[name].kind for name in kind.names] if kind.names else [kind.kind]
    if not attributes or not set(kinds) <= set("iufc"):
        return raw, dtype
    if not kind.names:
        wide = np.result_type(kind, float)
        return converted(raw, lambda x: _unpack(x, attributes)), np.dtype((wide, dtype.shape))

    def unpack_fields(values: Array) -> Array:
        result = np.empty(values.shape, wide)
        for name in kind.names or ():
            own = {k: x[name] if np.asarray(x).dtype.names else x for k, x in attributes.items()}
            result[name] = _unpack(values[name], own)
        return result

    wide = np.dtype([(name, np.result_type(kind[name], float)) for name in kind.names])
    return converted(raw, unpack_fields), np.dtype((wide, dtype.shape))


def _unpack(stored: Array, attributes: Mapping[str, Any]) -> Array:
    unsigned = stored.dtype.kind == "i" and "true" in str(attributes.get("_Unsigned")).lower()

    def given(name: str) -> Array:
        """An attribute in the stored type, as the conventions compare them."""
        numbers = np.ravel(attributes.get(name, []))
        if numbers.dtype.kind not in "iufc":
            return np.empty(0)
        if stored.dtype.kind == "f":
            with np.errstate(over="ignore"):
                return numbers.astype(stored.dtype)
        return (
            np.where(numbers < 0, numbers + 256.0**stored.itemsize, numbers)
            if unsigned
            else numbers
        )

    packed = stored.view(stored.dtype.str.replace("i", "u")) if unsigned else stored
    # One by one, since a common type for both could round a 64-bit integer.
    missing = np.isin(packed, given("_FillValue")) | np.isin(packed, given("missing_value"))
    for low in (*given("valid_min"), *given("valid_range")[:1]):
        missing |= packed < low
    for high in (*given("valid_max"), *given("valid_range")[1:2]):
        missing |= packed > high
    scale, offset = (
        float(np.ravel(attributes.get(name, default))[0])
        for name, default in (("scale_factor", 1), ("add_offset", 0))
    )
    with np.errstate(over="ignore", invalid="ignore"):
        return np.where(
            missing, np.nan, packed.astype(np.result_type(packed, float)) * scale + offset
        )


def read_classic_netcdf(file: DataFile, size_limit: SizeLimit) -> Found:
    from scipy.io import netcdf_file  # slow to load

    variables = {}
    with netcdf_file(io.BytesIO(file.whole(size_limit)), mmap=False) as classic:
        for name, item in classic.variables.items():
            size_limit.count_variable(0)
            size_limit.reserve(item.shape)
            if name not in classic.dimensions:
                attributes = {key: getattr(item, key) for key in PACKING if hasattr(item, key)}
                raw = held(item.data)._replace(dims=item.dimensions)
                variables[name] = typed(*unpacked(raw, item.data.dtype, attributes, netcdf=True))
    return group(variables)
