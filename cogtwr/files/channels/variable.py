"""An array of any shape in a file, of which any slice can be read without the rest."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import Literal, NamedTuple

import numpy as np

from cogtwr.arrays import Array
from cogtwr.files.channels.size_limit import SizeLimit

Shape = tuple[int, ...]
# For each axis, the indices wanted in rising order, or None for all. No axis is dropped.
Picks = tuple[Array | None, ...]
Load = Callable[[Picks, SizeLimit], Array]


class Variable(NamedTuple):
    """`load` reads a slice, and `real` says that the values have no imaginary part.

    `dims` are the file's names for the axes, with "" for none. `rows` is how surely the format
    makes each row a realisation. `flat` is the same values with the axes of a cell as one.
    `remark` says how the array was put together, and `guess` what was assumed in doing so.
    `ragged` are the axes on which a stack's members differ. They have the least of those lengths.
    """

    shape: Shape
    load: Load
    real: bool
    dims: tuple[str, ...] = ()
    rows: Literal["", "usually", "always"] = ""
    flat: "Variable | None" = None
    remark: str = ""
    guess: str = ""
    ragged: tuple[int, ...] = ()

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def axis_names(self) -> tuple[str, ...]:
        return self.dims or ("",) * len(self.shape)

    @property
    def long_axes(self) -> list[int]:
        """The axes of a length other than 1, in any member."""
        return [axis for axis, n in enumerate(self.shape) if n != 1 or axis in self.ragged]

    def read(self, picks: Picks, size_limit: SizeLimit) -> Array:
        size_limit.reserve(picked_shape(self.shape, picks))
        return self.load(picks, size_limit)


def picked_shape(shape: Shape, picks: Picks) -> Shape:
    return tuple(n if pick is None else len(pick) for n, pick in zip(shape, picks, strict=True))


def take(values: Array, picks: Picks, size_limit: SizeLimit | None = None) -> Array:
    for axis, pick in enumerate(picks):
        if pick is not None and len(pick) < values.shape[axis]:
            values = values[(slice(None),) * axis + (pick,)]
    return values


def held(values: Array) -> Variable:
    """An array that is in memory already."""
    return Variable(values.shape, partial(take, values), values.dtype.kind != "c")


def as_complex(real: Array, imaginary: Array) -> Array:
    values = np.array(real, dtype=complex)
    values.imag = imaginary
    return values


def converted(variable: Variable, convert: Callable[[Array], Array]) -> Variable:
    return variable._replace(
        load=lambda picks, size_limit: convert(variable.load(picks, size_limit))
    )


def transposed(variable: Variable) -> Variable:
    return variable._replace(
        shape=variable.shape[::-1],
        load=lambda picks, size_limit: variable.load(picks[::-1], size_limit).T,
        dims=variable.dims[::-1],
    )


def stacked(
    members: Sequence[Variable], outer: Shape, names: Sequence[str], last: bool
) -> Variable:
    """Members of one shape as one array. They fill the `outer` axes in column-major order."""
    first, count = members[0], len(outer)

    def load(picks: Picks, size_limit: SizeLimit) -> Array:
        own, inner = (picks[-count:], picks[:-count]) if last else (picks[:count], picks[count:])
        steps = [math.prod(outer[:axis]) for axis in range(count)]
        offsets = [
            ((np.arange(length) if pick is None else pick) * step).tolist()
            for length, pick, step in zip(outer, own, steps, strict=True)
        ]
        values = np.array([members[sum(at)].load(inner, size_limit) for at in product(*offsets)])
        values = values.reshape(picked_shape(outer, own) + values.shape[1:])
        return np.moveaxis(values, range(count), range(-count, 0)) if last else values

    return Variable(
        first.shape + outer if last else outer + first.shape,
        load,
        all(member.real for member in members),
        (*first.axis_names, *names) if last else (*names, *first.axis_names),
        guess=first.guess,
        ragged=tuple(axis + count * (not last) for axis in first.ragged),
    )


def cropped(members: Sequence[Variable]) -> list[Variable]:
    """Members with the indices that all of them have. MATLAB omits last axes of length 1."""
    count = max(len(member.shape) for member in members)
    lengths = list(zip(*(x.shape + (1,) * (count - len(x.shape)) for x in members), strict=True))
    shape = tuple(map(min, lengths))
    ragged = tuple(axis for axis, own in enumerate(lengths) if min(own) < max(own))

    def load(member: Variable, picks: Picks, size_limit: SizeLimit) -> Array:
        own = tuple(
            np.arange(shape[axis]) if picks[axis] is None and axis in ragged else picks[axis]
            for axis in range(len(member.shape))
        )
        return member.load(own, size_limit).reshape(picked_shape(shape, picks))

    dims = max((member.axis_names for member in members), key=len)
    return [
        Variable(shape, partial(load, x), x.real, dims, guess=x.guess, ragged=ragged)
        for x in members
    ]


def as_vector(variable: Variable) -> Variable:
    """A row, a column or a single number with just one axis."""
    long = variable.long_axes

    def load(picks: Picks, size_limit: SizeLimit) -> Array:
        own = tuple(picks[0] if axis in long else None for axis in range(len(variable.shape)))
        return variable.load(own, size_limit).ravel()

    return Variable((variable.size,), load, variable.real, ragged=(0,) * bool(variable.ragged))
