"""C's MMSE estimate of a link whose antennas are correlated (docs/theory/model.md).

At a mean gain of 1, C observes y = g + n, with noise of variance v = ε/(1 − ε), and its estimate
is R·(R + v·I)⁻¹·y. It does not know the bearing of the line of sight, and takes that part as
white, as it does without correlation. So R = (κ·I + S)/(κ + 1), where S_ij = r^|i−j|.
"""

from functools import lru_cache

import numpy as np

from cogtwr.arrays import Array

# Stored with results. Raise it whenever this estimate changes, so that no run mixes two.
ESTIMATE_METHOD = 2


def is_correlated(antennas: int, r: float, measured: bool) -> bool:
    """C has no model of the correlation in measured channels, and takes them as white."""
    return antennas > 1 and r > 0 and not measured


def mmse_estimate(observed: Array, error: float, r: float, kappa: float) -> Array:
    """From y, of shape (n, M).

    The scattered part is a first-order Markov chain along the array, so a Kalman smoother finds it
    exactly. Unlike a matrix product, that rounds a row the same way in a batch of any size.
    """
    noise, sight, scatter = error / (1 - error), kappa / (kappa + 1), 1 / (kappa + 1)
    white, y = noise + sight, observed.T
    smoothed, backward = np.empty_like(y, order="C"), []
    predicted, variance = 0.0, scatter
    for m in range(len(y)):
        gain = variance / (variance + white)
        smoothed[m] = predicted + gain * (y[m] - predicted)
        predicted, variance = r * smoothed[m], r * r * gain * white + (1 - r * r) * scatter
        backward.append(variance and r * gain * white / variance)
    for m in reversed(range(len(y) - 1)):
        smoothed[m] += backward[m] * (smoothed[m + 1] - r * smoothed[m])
    return (sight / white * y + noise / white * smoothed).T


@lru_cache(256)
def largest_error(antennas: int, error: float, r: float, kappa: float) -> float:
    """The largest eigenvalue of the error's covariance, v·R·(R + v·I)⁻¹."""
    lags = np.arange(antennas)
    strongest = (kappa + np.linalg.eigvalsh(r ** np.abs(lags - lags[:, None]))[-1]) / (kappa + 1)
    noise = error / (1 - error)
    return float(noise * strongest / (strongest + noise))
