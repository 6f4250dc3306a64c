"""Theorem 1: from an SDP solution of any rank to one of rank one."""

import numpy as np

from cogtwr.arrays import Array


def factor(matrix: Array, tolerance: float) -> Array:
    """V with V·Vᴴ = matrix, leaving out eigenvalues below `tolerance` times the largest."""
    values, vectors = np.linalg.eigh(matrix)
    keep = values > tolerance * max(values[-1], 0)
    return vectors[:, keep] * np.sqrt(values[keep])


def reduce_rank(
    blocks: list[Array], constraints: list[list[Array]], tolerance: float = 1e-7
) -> list[Array]:
    """A vector for each block X_k, keeping Σ_k Tr(A_k·X_k) for every constraint (A_1, A_2, …).

    Each round finds Hermitian M_k that no constraint sees, and steps to V_k(I − M_k/δ)V_kᴴ.
    One δ serves all blocks: the eigenvalue of largest magnitude, with its sign. Such M_k exist
    while the squared ranks add up to more than the number of constraints.
    """
    factors = [factor(block, tolerance) for block in blocks]
    while sum(v.shape[1] ** 2 for v in factors) > len(constraints):
        seen = np.array([_as_seen(constraint, factors) for constraint in constraints])
        seen /= np.maximum(np.linalg.norm(seen, axis=1, keepdims=True), np.finfo(float).tiny)
        unseen = np.linalg.svd(seen)[2][-1]
        ends = np.cumsum([v.shape[1] ** 2 for v in factors])[:-1]
        spectra = [
            np.linalg.eigh(_hermitian(part.reshape(v.shape[1], v.shape[1])))
            for part, v in zip(np.split(unseen, ends), factors, strict=True)
        ]
        step = max(np.concatenate([values for values, _ in spectra]), key=abs)
        for index, (values, vectors) in enumerate(spectra):
            left = 1 - values / step
            factors[index] = factors[index] @ vectors[:, left > 1e-12] * np.sqrt(left[left > 1e-12])
    return [_principal(v) for v in factors]


def _as_seen(constraint: list[Array], factors: list[Array]) -> Array:
    """The real row r with r·m = Σ_k Tr(V_kᴴA_kV_k·M_k), where M_k is `_hermitian` of m's part."""
    parts = [v.conj().T @ matrix @ v for matrix, v in zip(constraint, factors, strict=True)]
    return np.concatenate([(part.real + part.imag).ravel() for part in parts])


def _hermitian(real: Array) -> Array:
    return (real + real.T) / 2 + 1j * (real - real.T) / 2


def _principal(v: Array) -> Array:
    if v.shape[1] == 0:
        return np.zeros(len(v), dtype=complex)
    left, sizes, _ = np.linalg.svd(v, full_matrices=False)
    return left[:, 0] * sizes[0]
