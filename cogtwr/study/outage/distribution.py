"""The distribution of a link with unit mean gain, and its exponential tilting.

A tilt θ multiplies the density by exp(−θ·energy)/Z(θ), where Z is the energy's Laplace transform.
A `ceiling` is an upper limit on the energy. A `cost` approximates minus the logarithm of a
probability. Costs only allocate the draws, so an error in one cannot bias an estimate.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from cogtwr.arrays import Array, power

_LOG_TILTS = np.arange(-12, 160, 0.1)
# Bins of the bearing from broadside, finest there, where correlation makes fades likeliest.
BEARING_EDGES = np.pi / 2 * np.linspace(-1, 1, 129) * np.abs(np.linspace(-1, 1, 129))
BEARING_CENTRES = (BEARING_EDGES[1:] + BEARING_EDGES[:-1]) / 2
BEARING_MASSES = np.diff(BEARING_EDGES) / np.pi


class LinkDistribution:
    """In the eigenbasis of its covariance, strongest first, a link has independent entries."""

    def __init__(self, antennas: int, correlation: float, rician_factor: float) -> None:
        self.antennas, self.sight = antennas, rician_factor / (rician_factor + 1)
        self.variances, self._basis = _spectrum(antennas, correlation)
        self.variances = self.variances / (rician_factor + 1)
        self.isotropic = not (correlation or rician_factor)
        # About the relative spread of the energy, deep in a fade.
        self.spread = 1 / math.sqrt(len(self.variances) * (1 + rician_factor / 2))
        self.resolution = min(0.4, 0.8 * self.spread)  # in log energy: closer tilts overlap well
        tilts = np.exp(_LOG_TILTS)
        self._log_z_across = -np.log1p(tilts[:, None] * self.variances[1:]).sum(axis=1)
        self._log_z = self._log_z_across - np.log1p(tilts * self.variances[0])
        if self.sight:
            self.bin_powers = power(self.line_of_sight(BEARING_CENTRES))
            lost = self.sight_lost(tilts[:, None], self.bin_powers)
            self._log_z += special.logsumexp(-lost, axis=1, b=BEARING_MASSES)
        pull = -np.gradient(self._log_z, _LOG_TILTS, edge_order=2)  # θ times the tilted mean
        self._depths = _LOG_TILTS - np.log(pull)
        spreads = np.sqrt(np.maximum(pull - np.gradient(pull, _LOG_TILTS), 0))  # θ times its s.d.
        self._distances = spreads.cumsum() * (_LOG_TILTS[1] - _LOG_TILTS[0])
        self._costs = self._cost(-self._log_z - pull, pull)

    def line_of_sight(self, bearings: Array) -> Array:
        """The mean of a link at each bearing, (M, n). Its common phase never matters."""
        phases = np.pi * np.sin(bearings) * np.arange(self.antennas)[:, None]
        return math.sqrt(self.sight) * (self._basis.T @ np.exp(1j * phases))

    def sight_lost(self, tilts: Array, powers: Array) -> Array:
        """What a line of sight with these `powers`, (M, n), takes from log Z at each tilt."""
        return tilts / (1 + tilts * self.variances) @ powers

    def fade(self, ceiling: Array) -> tuple[Array, Array]:
        """The tilt that brings the mean energy down to `ceiling`, and its cost."""
        depth = -np.log(ceiling)
        tilt = np.exp(np.interp(depth, self._depths, _LOG_TILTS, left=-np.inf))
        return tilt, np.interp(depth, self._depths, self._costs, left=0)

    def align(self, along: Array, across: Array) -> tuple[Array, Array, Array]:
        """Tilts along and across another link, and their cost, by Chernoff's bound.

        The event is that the energies along and across, each over its argument, add up to under
        1. `across` is the smaller argument.
        """
        most = math.sqrt(self.antennas * (1 + 0.25 * self.sight / (1 - self.sight)))
        pulls = np.arange(0, most + 0.3, 0.3) ** 2
        column = pulls.reshape(-1, *[1] * along.ndim)
        gains = -column - self._log_z_split(column / along, column / across)
        pull = pulls[gains.argmax(axis=0)]
        return pull / along, pull / across, self._cost(gains.max(axis=0), pull)

    def cost(self, along: Array, across: Array) -> Array:
        """Of the event that these tilts, along and across another link, make typical."""
        lower, upper = (self._log_z_split(along * x, across * x) for x in np.exp([-0.1, 0.1]))
        pull = np.maximum(lower - upper, 0) / 0.2
        return self._cost(-(lower + upper) / 2 - pull, pull)

    def distance(self, tilts: Array) -> Array:
        """From the true distribution, in standard deviations of the energy: Fisher's metric."""
        return np.interp(np.log(np.maximum(tilts, 1e-300)), _LOG_TILTS, self._distances)

    def negative_tilt(self, along: Array, share: Array) -> Array:
        """A negative tilt, for a link whose energy is this `share` of another's ceiling along it.

        `along` is that other link's tilt.
        """
        strongest = self.variances[0]
        shrink = 1 / (1 + along * strongest)
        pull = along * shrink * (strongest + self.sight * self.antennas * shrink)
        return -np.minimum(pull * share / self.antennas, 0.4 / strongest)

    def _log_z_split(self, along: Array, across: Array) -> Array:
        """As if the other link lay along the strongest eigenvector."""
        strongest, logs = self.variances[0], np.log(across + 1e-300)
        scatter = -np.log1p(along * strongest)
        apart = np.interp(logs, _LOG_TILTS, self._log_z, left=0) + np.log1p(across * strongest)
        if not self.sight:
            return scatter + apart
        # The bearings may also coincide, and then both links' scatter lies across.
        energy = self.sight * self.antennas
        sharpness = energy * self.antennas**2 * across / (1 + across * self.variances[-1])
        together = (
            np.interp(logs + math.log(2), _LOG_TILTS, self._log_z_across, left=0)
            - along * energy / (1 + along * strongest)
            - 0.5 * np.log1p(sharpness)
        )
        return scatter + np.maximum(apart, together)

    def _cost(self, exponent: Array, pull: Array) -> Array:
        """Chernoff's exponent, with the factor of the saddlepoint approximation."""
        return exponent + np.log1p(2.5 * np.minimum(self.spread * pull, np.sqrt(pull)))


@lru_cache(64)
def link_distribution(antennas: int, correlation: float, rician_factor: float) -> LinkDistribution:
    return LinkDistribution(antennas, correlation, rician_factor)


def _spectrum(antennas: int, correlation: float) -> tuple[Array, Array]:
    if correlation == 1:
        return np.array([float(antennas)]), np.full((antennas, 1), antennas**-0.5)
    index = np.arange(antennas)
    values, vectors = np.linalg.eigh(correlation ** np.abs(index - index[:, None]))
    least = (1 - correlation) / (1 + correlation)  # a bound, which rounding can break
    return np.maximum(values[::-1], least), vectors[:, ::-1]
