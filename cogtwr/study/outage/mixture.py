"""Drawing the four links from a mixture of tilted distributions, and each draw's likelihood ratio.

Under a tilt θ a link stays Gaussian: each variance v, and each mean, shrinks by 1/(1 + θv). A
tilt φ across a unit vector u is the tilt θ + φ, undone along u. It scales the variance along u
by 1/d, where d = Σ|u_m|²(1 + θv_m)/(1 + (θ + φ)v_m).
"""

from typing import NamedTuple

import numpy as np

from cogtwr.arrays import Array, power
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
    """The bearings of A and B in Rician fading, tilted towards those at which a link fades easily.

    With correlated antennas, a few bearings cause most outages. And two uplinks are nearly parallel
    mostly when their bearings nearly agree. `tilts` and `across` are (4, K), as in a `Mixture`.
    """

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


class Draws(NamedTuple):
    """Links of unit mean gain in the covariance's eigenbasis. The last axis runs over the draws."""

    links: Array  # (4, M, n), or the uplinks alone if the downlinks equal them, or none at all
    energies: Array  # (4, n)
    splits: Array  # B's energy along A's and across it: (2 sides, 2, n)
    bearings: Array  # (2, n), or (0, n) in Rayleigh fading

    def take(self, columns: Array) -> "Draws":
        return Draws(*(values.take(columns, axis=-1) for values in self))


class Mixture:
    """K equally likely components: `tilts` is each link's θ and `across` its φ, both (4, K)."""

    def __init__(
        self, distribution: LinkDistribution, tilts: Array, across: Array, reciprocal: bool
    ) -> None:
        self.distribution, self.tilts, self.across = distribution, tilts, across
        self.links = DOWN if reciprocal else 2 * DOWN
        self._whole = tilts + across
        variances = distribution.variances[:, None]
        self._shrink = 1 / (1 + self._whole[:, None] * variances)  # (4, M, K)
        self._kept = self._shrink * (1 + tilts[:, None] * variances)
        tilted = (row.nonzero()[0] for row in across)
        self._aligned = [(link, parts) for link, parts in enumerate(tilted) if len(parts)]
        self._bearings = Bearings(distribution, tilts, across) if distribution.sight else None
        self._offsets = -np.log(self._shrink).sum(axis=(0, 1))
        if distribution.isotropic:  # d is then the same for every u
            self._offsets += np.log(self._kept[:, 0]).sum(axis=0)

    def draw(self, normals: Array, uniforms: Array) -> Draws:
        """n draws a component, from CN(0, 1) numbers (4, M, K, n) and uniform ones (4, K, n)."""
        shrink = self._shrink[: self.links, :, :, None]
        variances = shrink * self.distribution.variances[:, None, None]
        links = normals[: self.links] * np.sqrt(variances)
        bearings, means = uniforms[:0], None
        if self._bearings:
            bearings = self._bearings.draw(uniforms)
            sights = [self.distribution.line_of_sight(user.ravel()) for user in bearings] * 2
            means = np.reshape(sights[: self.links], links.shape) * shrink
            links += means
        for link, parts in self._aligned:
            lead, own = links[link ^ 1][:, parts], links[link][:, parts]
            unit = lead * (1 / np.sqrt(power(lead).sum(axis=0)))
            powers, spread = power(unit), variances[link][:, parts]
            kept = (powers * self._kept[link][:, parts, None]).sum(axis=0)
            along = (unit.conj() * own).sum(axis=0)
            centre = 0 if means is None else (unit.conj() * means[link][:, parts]).sum(axis=0)
            change = centre / kept + (along - centre) / np.sqrt(kept) - along
            links[link][:, parts] = own + unit * spread * (change / (powers * spread).sum(axis=0))
        count = links[0, 0].size
        links = links.reshape(self.links, -1, count)
        energies = _energy(links)
        a, b = links[::2], links[1::2]
        product = (a.conj() * b).sum(axis=1)
        rest = _energy(b - a * (product * (1 / energies[::2]))[:, None])
        splits = np.stack([power(product) / energies[::2], rest * (links.shape[1] > 1)], axis=1)
        return _both_hops(links, energies, splits, bearings.reshape(-1, count))

    def tilted(self, plain: Draws) -> Draws:
        """What `draw` gives on isotropic links, from its untilted draws, of shape (..., K, n).

        A tilt then only scales the energies along and across the other link. So the points of a
        sweep share the work on the antennas, and no link is formed.
        """
        sides, kept = self.links // 2, self._kept[: self.links, 0, :, None]
        along, across = plain.splits[:sides, 0], plain.splits[:sides, 1] * (kept[::2] * kept[1::2])
        total = along + across
        # The link that is not aligned has a d of 1, and keeps its energy but for its own tilt.
        aligned = self.across[: self.links, :, None] != 0
        change = np.where(aligned, np.repeat(total / plain.energies[1 : self.links : 2], 2, 0), 1)
        energies = plain.energies[: self.links] * change / (1 + self.tilts[: self.links, :, None])
        splits = np.stack([along, across], axis=1) * (energies[1::2] / total)[:, None]
        count = total[0].size
        nothing = np.empty((0, count))
        return _both_hops(
            nothing, energies.reshape(-1, count), splits.reshape(-1, 2, count), nothing
        )

    def log_weights(self, draws: Draws) -> Array:
        """The logarithm of the true density over the mixture's."""
        energies = draws.energies
        rests = energies * np.repeat(draws.splits[:, 1] / energies[1::2], 2, axis=0)
        logs = -np.vstack([self.tilts, self.across]).T @ np.vstack([energies, rests])
        logs += self._offsets[:, None]
        sights = [self.distribution.line_of_sight(user) for user in draws.bearings]
        if self._bearings:
            logs += self._bearings.log_ratio(draws.bearings)
            for link, tilts in enumerate(self._whole):
                logs += self.distribution.sight_lost(tilts[:, None], power(sights[link % DOWN]))
        for link, parts in () if self.distribution.isotropic else self._aligned:
            lead, gain = draws.links[link ^ 1], energies[link ^ 1]
            kept = self._kept[link][:, parts].T @ (power(lead) / gain)
            logs[parts] += np.log(kept)
            if sights:
                centre = self._shrink[link][:, parts].T @ (lead.conj() * sights[link % DOWN])
                logs[parts] -= self.across[link, parts, None] * power(centre) / (gain * kept)
        peak = logs.max(axis=0)
        # Single precision is ample for a sum whose largest term is 1, and much quicker.
        terms = np.maximum(np.subtract(logs, peak, out=logs), -60, out=logs).astype(np.float32)
        return -peak - np.log(np.exp(terms, out=terms).sum(axis=0) / len(terms), dtype=float)


def _both_hops(links: Array, energies: Array, splits: Array, bearings: Array) -> Draws:
    if len(energies) == DOWN:  # reciprocal
        energies, splits = np.concatenate([energies] * 2), np.concatenate([splits] * 2)
    return Draws(links, energies, splits, bearings)


def _energy(links: Array) -> Array:
    """Of contiguous links, (L, M, n), in one pass."""
    parts = links.view(float)
    squares = np.einsum("lmn,lmn->ln", parts, parts)
    return squares[:, ::2] + squares[:, 1::2]
