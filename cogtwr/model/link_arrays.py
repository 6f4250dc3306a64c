"""A caller's arrays as complex NumPy arrays: lists, masked arrays, labelled arrays and tensors.

PyTorch and xarray are known by their attributes, so neither is imported.
"""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from cogtwr.arrays import Array, Mask
from cogtwr.errors import InputError
from cogtwr.model.axis_roles import ANTENNA, REALISATION, Role, role_of
from cogtwr.user_warnings import warn

# Of two named axes, the one with the higher rank gives the columns.
_COLUMN_RANKS: dict[Role | None, int] = {ANTENNA: 1, REALISATION: -1}


class LinkArray(NamedTuple):
    """`mask` is None if no value is masked, and `dims` is empty if the axes have no names."""

    values: Array
    mask: Mask | None
    dims: tuple[Hashable, ...]

    @classmethod
    def of(cls, name: str, given: Any) -> "LinkArray":
        """A copy of `given`, in which every value is finite or masked."""
        array = as_array(name, given)
        if array.dtype.kind not in "iufc":
            raise InputError(f"{name} must hold real or complex numbers.")
        mask = np.ma.getmaskarray(array) if np.ma.is_masked(array) else None
        # Column-major: the engine works antenna by antenna, across all realisations at once.
        values = np.array(array, dtype=np.complex128, order="F")
        if mask is not None:
            values[mask] = 0
        if bad := np.count_nonzero(~np.isfinite(values)):
            raise InputError(f"{name} has {bad:,} values that are NaN or infinite.")
        dims = getattr(given, "dims", ())
        return cls(values, mask, dims if isinstance(dims, tuple) else ())

    def as_matrix(self, first_dims: tuple[Hashable, ...]) -> "LinkArray":
        """With a row per realisation, by the names of the axes or else in the order of h_a's."""
        dims = (None, *self.dims) if len(self.dims) == 1 else self.dims
        ranks = [_COLUMN_RANKS.get(role_of(str(dim)), 0) for dim in dims]
        turned = ranks > ranks[::-1] or (ranks == ranks[::-1] and dims[::-1] == first_dims != dims)

        def matrix(array: Array) -> Array:
            return np.atleast_2d(array).T if turned else np.atleast_2d(array)

        mask = None if self.mask is None else matrix(self.mask)
        return LinkArray(matrix(self.values), mask, dims[::-1] if turned else dims)

    @property
    def contradicts_names(self) -> bool:
        """Whether the names of a matrix's axes speak against a row per realisation."""
        if not self.dims:
            return False
        rows, columns = (
            role_of(str(dim)) if length > 1 else None
            for dim, length in zip(self.dims, self.values.shape, strict=True)
        )
        return rows == ANTENNA or columns not in (None, ANTENNA)


def unmasked(links: dict[str, LinkArray]) -> dict[str, Array]:
    """The values, without the realisations in which any link is masked."""
    masks = {name: link.mask for name, link in links.items() if link.mask is not None}
    if not masks:
        return {name: link.values for name, link in links.items()}
    masked = np.asarray(np.column_stack(list(masks.values())).any(axis=1))
    told = f"{masked.sum():,} of {len(masked):,} realisations are masked in {', '.join(masks)}"
    if masked.all():
        raise InputError(f"{told}, which leaves none.")
    warn(f"{told}. They were dropped.")
    return {name: np.asfortranarray(link.values[~masked]) for name, link in links.items()}


def as_array(name: str, given: Any) -> Array:
    """`given` as a NumPy array, which keeps any mask. Errors call it `name`."""
    try:
        given = _detached(given)
        if isinstance(given, list | tuple):
            given = [_detached(row) for row in given]
            if any(map(np.ma.isMaskedArray, given)):
                return np.ma.stack(given)
        return given if np.ma.isMaskedArray(given) else np.asarray(given)
    except (ValueError, TypeError, RuntimeError) as error:
        if isinstance(error, ValueError) and isinstance(given, list):
            raise InputError(f"{name} has rows of different lengths.") from None
        raise InputError(f"{name} cannot be converted to a NumPy array: {error}") from None


def _detached(given: Any) -> Any:
    """A tensor refuses conversion while it records gradients, or is a conjugate or negated view."""
    if hasattr(given, "resolve_conj"):
        return given.detach().resolve_conj().resolve_neg()
    return given
