"""The bearings of A and B in Rician fading, tilted towards those at which a link fades easily.

With correlated antennas, a few bearings cause most outages. And two uplinks are nearly parallel
mostly when their bearings nearly agree.
"""

import numpy as np

from cogtwr.arrays import Array
from cogtwr.study.outage.distribution import (
    BEARING_CENTRES,
    BEARING_EDGES,
    BEARING_MASSES,
    LinkDistribution,
)
from cogtwr.study.outage.tilts import DOWN

_UNTILTED = 0.1  # the share of a component's bearings that keep their true distribution
_NEAR = 0.5  # the share of an aligned uplink's bearings that are drawn near the other's


class Bearings:
    """`tilts` and `across` are (4, K), as in a `Mixture`."""

    def __init__(self, distribution: LinkDistribution, tilts: Array, across: Array) -> None:
        # Near bearings differ in phase step, π·sin(bearing), by a wrapped Cauchy of this scale.
        energy = distribution.sight * distribution.antennas / distribution.variances.mean()
        self._scale = min(3 / (distribution.antennas * np.sqrt(energy)), 2.0)
        self._near = _NEAR * (across[:DOWN] > 0)
        lost = distribution.sight_lost((tilts + across)[..., None], distribution.bin_powers)
        lost = lost[:DOWN] + lost[DOWN:]
        masses = BEARING_MASSES * np.exp(lost.min(axis=2, keepdims=True) - lost)
        # Phase steps crowd together along the array's axis, so bearings agree more often there.
        crowding = 1 / (np.cos(BEARING_CENTRES) + 0.5 * np.sqrt(self._scale))
        masses[:, self._near.any(axis=0)] *= crowding
        masses *= (1 - _UNTILTED) / masses.sum(axis=2, keepdims=True)
        self._masses = masses + _UNTILTED * BEARING_MASSES  # (user, component, bin)

    def draw(self, uniforms: Array) -> Array:
        """Bearings, (2, K, n), from uniform numbers, (4, K, n)."""
        bearings = np.empty_like(uniforms[:2])
        totals = np.pad(self._masses.cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
        for place in np.ndindex(totals.shape[:2]):
            bearings[place] = np.interp(uniforms[place], totals[place], BEARING_EDGES)
        shift = self._scale * np.tan(np.pi * (uniforms[2] - 0.5))
        near = np.arcsin((np.sin(bearings[::-1]) + shift / np.pi + 1) % 2 - 1)
        return np.where(uniforms[3] < self._near[..., None], near, bearings)

    def log_ratio(self, bearings: Array) -> Array:
        """Each component's density over the true one, (K, n), at bearings (2, n)."""
        bins = BEARING_EDGES[1:-1].searchsorted(bearings)
        steps, scale = np.pi * np.sin(bearings), self._scale
        cauchy = np.sinh(scale) / (np.cosh(scale) - np.cos(steps[0] - steps[1])) / (2 * np.pi)
        total = np.zeros((self._near.shape[1], bearings.shape[1]))
        for user, near in enumerate(self._near[..., None]):
            binned = (self._masses[user] / BEARING_MASSES)[:, bins[user]]
            total += np.log((1 - near) * binned + near * cauchy * np.pi**2 * np.cos(bearings[user]))
        return total
