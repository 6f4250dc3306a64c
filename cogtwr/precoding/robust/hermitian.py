"""Vectors of three entries and Hermitian 3 × 3 matrices, for use inside kernels."""

from typing import NamedTuple

from cogtwr.compiled.kernels import inlined
from cogtwr.compiled.lanes import Real, Vector, conj, join, larger, parts, power, real, total
from cogtwr.precoding.df_sup import inverse_or_zero

# A pivot below this share of its diagonal entry is rounding error.
_LEAST_PIVOT = 1e-14


class Hermitian(NamedTuple):
    diagonal: Vector
    cyclic: Vector  # the entries (0, 1), (1, 2) and (2, 0)


@inlined
def rolled(x: Vector) -> tuple[Vector, Vector]:
    """The entries in the orders 1, 2, 0 and 2, 0, 1."""
    first, second, third = parts(x)
    return join(second, join(third, first)), join(third, join(first, second))


@inlined
def cross(x: Vector, y: Vector) -> Vector:
    """Its energy is the determinant of the Gram matrix, without the cancellation."""
    (x_1, x_2), (y_1, y_2) = rolled(x), rolled(y)
    return x_1 * y_2 - x_2 * y_1


@inlined
def inner(x: Vector, y: Vector) -> Real:
    """Re xᴴy."""
    return real(total(conj(x) * y))


@inlined
def outer(x: Vector) -> Hermitian:
    return Hermitian(power(x), x * conj(rolled(x)[0]))


@inlined
def weighted(a: Real, x: Hermitian, b: Real, y: Hermitian) -> Hermitian:
    """a·X + b·Y."""
    return Hermitian(a * x.diagonal + b * y.diagonal, a * x.cyclic + b * y.cyclic)


@inlined
def shifted(a: Real, x: Hermitian, b: Real) -> Hermitian:
    """a·X + b·I."""
    return Hermitian(a * x.diagonal + b, a * x.cyclic)


@inlined
def times(matrix: Hermitian, x: Vector) -> Vector:
    following, preceding = rolled(x)
    below = conj(rolled(matrix.cyclic)[1])
    return matrix.diagonal * x + matrix.cyclic * following + below * preceding


@inlined
def inverse(matrix: Hermitian) -> Hermitian:
    """Of a positive definite matrix, from its LDLᴴ factors. That of zero is zero."""
    (h_00, h_11, h_22), (h_01, h_12, h_20) = parts(matrix.diagonal), parts(matrix.cyclic)
    p_0 = inverse_or_zero(h_00)
    l_10, l_20 = conj(h_01) * p_0, h_20 * p_0
    p_1 = inverse_or_zero(larger(h_11 - power(h_01) * p_0, _LEAST_PIVOT * h_11))
    rest = conj(h_12) - l_20 * h_01
    l_21 = rest * p_1
    p_2 = inverse_or_zero(larger(h_22 - power(h_20) * p_0 - power(rest) * p_1, _LEAST_PIVOT * h_22))
    corner = l_21 * l_10 - l_20  # the entry (2, 0) of L⁻¹
    return Hermitian(
        join(p_0 + power(l_10) * p_1 + power(corner) * p_2, join(p_1 + power(l_21) * p_2, p_2)),
        join(-conj(l_10) * p_1 - conj(corner) * l_21 * p_2, join(-conj(l_21), corner) * p_2),
    )


@inlined
def sandwiched(outside: Hermitian, inside: Hermitian) -> Hermitian:
    """X·Y·X."""
    (h_00, h_11, h_22), (h_01, h_12, h_20) = parts(outside.diagonal), parts(outside.cyclic)
    x_0, x_1 = join(h_00, join(conj(h_01), h_20)), join(h_01, join(h_11, conj(h_12)))
    x_2 = join(conj(h_20), join(h_12, h_22))
    y_0, y_1, y_2 = times(inside, x_0), times(inside, x_1), times(inside, x_2)
    return Hermitian(
        join(inner(x_0, y_0), join(inner(x_1, y_1), inner(x_2, y_2))),
        join(total(conj(x_0) * y_1), join(total(conj(x_1) * y_2), total(conj(x_2) * y_0))),
    )
