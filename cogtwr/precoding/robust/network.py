"""One realisation as the beam search sees it, in the normalised units of docs/theory/solver.md.

The beams are one vector of nine entries: the two columns of w, and then q. A single stream is in
the second column. A `mix` is a pair that weighs the columns into one beam, and a `form` has the
entries (0, 0), (0, 1) and (1, 1) of a symmetric matrix F for the power tr(w·F·wᴴ).
"""

from typing import NamedTuple

from cogtwr.arrays import Array
from cogtwr.compiled.kernels import inlined
from cogtwr.compiled.lanes import (
    Real,
    Vector,
    as_complex,
    energy,
    full,
    join,
    larger,
    parts,
    smaller,
    sqrt,
    where,
)
from cogtwr.compiled.rows import load
from cogtwr.precoding.df_sup import inverse_or_zero
from cogtwr.precoding.robust.hermitian import Hermitian, outer, shifted
from cogtwr.precoding.search.kernel_parameters import User, read_links

# A CSI error counts as at least these shares of the noise and of the link's SNR. A smaller one
# would be lost in rounding.
_OF_NOISE, _OF_SNR = 1e-12, 1e-26


class Link(NamedTuple):
    """A primary user, who is served if |bᴴ·w·message|² − |bᴴ·w·relay_noise|² − |bᴴq|² ≥ 1."""

    b: Vector  # as estimated
    error: Real  # the variance of each entry of b
    message: Vector  # a mix, which is zero if the user needs nothing
    relay_noise: Vector  # a mix


class Network(NamedTuple):
    a: Link
    b: Link
    at_d: Hermitian  # the mean of b_D·b_Dᴴ, which is diagonal
    error_d: Real
    spent: Vector  # the form of the power that w takes
    uncancelled: Vector  # the form of what D cannot cancel


@inlined
def read_network(
    transmit: Array,
    parameters: Array,
    mixes: Array,
    left: Array,
    errors: Array,
    streams: int,
    amplifies: bool,
    row: int,
) -> Network:
    """`mixes` and `left` are for the messages to A and to B: their mix, and if D hears them."""
    a, b, snr_d = read_links(transmit, parameters, row)
    to_a = join(load(mixes, (row, 0)), load(mixes, (row, 1)))
    to_b = join(load(mixes, (row, 2)), load(mixes, (row, 3)))
    noise = 1.0 if amplifies else 0.0
    first, second = form_of(to_a), form_of(to_b) * (streams - 1)
    heard = where(load(left, (row, 0)), first, 0) + where(load(left, (row, 1)), second, 0)
    forwarded = join(noise, join(0, noise))
    return Network(
        _link(a, errors[0], to_a, noise),
        _link(b, errors[1], to_b, noise),
        shifted(snr_d, outer(as_complex(join(1, join(0, 0)))), errors[2]),
        full(errors[2]),
        first + second + forwarded,
        heard + forwarded,
    )


@inlined
def _link(user: User, error: float, mix: Vector, noise: float) -> Link:
    """The relay noise that comes in with a message fades with it. The rest is a beam of its own."""
    b, (one, two) = join(user.along, user.across), parts(mix)
    snr, with_message = energy(b), noise * inverse_or_zero(energy(mix))
    scale = sqrt(larger(inverse_or_zero(user.target) - with_message, 0))
    least = _OF_NOISE * smaller(snr, 1) + _OF_SNR * snr
    return Link(b, larger(error, least), mix * scale, join(two, -one) * sqrt(with_message))


@inlined
def power_gradient(network: Network, beams: Vector) -> Vector:
    """Its inner product with the beams is their power."""
    one, two, q = columns(beams)
    first, second = formed(one, two, network.spent)
    return join(join(first, second), q)


@inlined
def form_of(mix: Vector) -> Vector:
    one, two = parts(mix)
    return join(one * mix, two * two)


@inlined
def columns(beams: Vector) -> tuple[Vector, Vector, Vector]:
    x = parts(beams)
    return (
        join(x[0], join(x[1], x[2])),
        join(x[3], join(x[4], x[5])),
        join(x[6], join(x[7], x[8])),
    )


@inlined
def mixed(one: Vector, two: Vector, mix: Vector) -> Vector:
    return one * parts(mix)[0] + two * parts(mix)[1]


@inlined
def formed(one: Vector, two: Vector, form: Vector) -> tuple[Vector, Vector]:
    """The columns of w·F."""
    first, both, second = parts(form)
    return one * first + two * both, one * both + two * second
