"""Failure probabilities in independent Rayleigh fading, by quadrature.

An SNR over M antennas is Gamma(M) times its `mean` per antenna, and the squared cosine between two
links is Beta(1, M − 1). Every integral runs over the failing side, so a tiny result keeps its
digits. Most use the trapezoid rule in a logarithm, which converges geometrically on these
smooth, decaying integrands.
"""

import math
from functools import cache
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import special

from cogtwr.arrays import Array
from cogtwr.model.relaying import Relaying

_DEPTH = 18.0  # a tail is cut where it has fallen by e to this power


class Snr(NamedTuple):
    antennas: int
    mean: float

    @classmethod
    def pair(cls, antennas: int, means: tuple[float, float]) -> tuple[Self, Self]:
        return cls(antennas, means[0]), cls(antennas, means[1])

    def below(self, level: Array | float) -> Array:
        return special.gammainc(self.antennas, level / self.mean)

    def density(self, level: Array) -> Array:
        x, m = level / self.mean, self.antennas
        return np.exp((m - 1) * np.log(x) - x - math.lgamma(m)) / self.mean

    @property
    def top(self) -> float:
        """The level that is exceeded with probability 1e-12."""
        return self.mean * float(special.gammainccinv(self.antennas, 1e-12))

    def nodes(self, low: float) -> tuple[Array, Array]:
        """Quadrature nodes from well under `low` up to `top`, and their weights."""
        step = min(0.4, 0.5 / math.sqrt(self.antennas))
        start = math.log(min(low, self.mean)) - _DEPTH
        nodes = np.exp(np.arange(start, math.log(self.top) + step, step))
        return nodes, nodes * step


def either(first: Any, second: Any) -> Any:
    """The probability of at least one of two independent events."""
    return first + second * (1 - first)


def undecodable(a: Snr, b: Snr, need_a: Any, need_b: Any) -> Any:
    """C cannot decode: the rates lie outside the MAC region. The thresholds may be arrays.

    If the SNRs exceed their thresholds by w in all, the sum rate fails when the squared sine is
    under (T − w)/(X_A·X_B), where T is the product of the thresholds. That probability cancels the
    densities' powers of X, which leaves one integral over w.
    """
    alone, m, span = either(a.below(need_a), b.below(need_b)), a.antennas, need_a * need_b
    if not np.any(span):
        return alone
    slow, fast = sorted((1 / a.mean, 1 / b.mean))
    odds = np.arange(-_DEPTH - math.log(m + np.max(span) * fast), _DEPTH, 0.25)
    odds = odds.reshape(-1, *[1] * np.ndim(span))
    excess, rest = span * special.expit(odds), span * special.expit(-odds)
    logs = (
        m * (np.log(rest) - math.log(a.mean * b.mean))
        + np.log(excess**2 / span * special.exprel((slow - fast) * excess))
        - (slow * excess + need_a / a.mean + need_b / b.mean + 2 * math.lgamma(m))
    )
    return alone + 0.25 * np.exp(logs).sum(axis=0)


def downlinks_fail(relaying: Relaying, a: Snr, b: Snr, need_a: float, need_b: float) -> float:
    """No beams of a decoding relay give A and B these SINRs."""
    return (_one_beam_fails if relaying.multicasts else _two_beams_fail)(a, b, need_a, need_b)


def _two_beams_fail(a: Snr, b: Snr, need_a: float, need_b: float) -> float:
    """u_A + u_B > 1, where u is a threshold over its SNR."""
    if not need_a * need_b:
        return either(a.below(need_a), b.below(need_b))
    return float(a.below(need_a) + _two_beam_terms(a, b, need_a, need_b)[2].sum())


def _one_beam_fails(a: Snr, b: Snr, need_a: float, need_b: float) -> float:
    """A u exceeds 1, or the links' angle exceeds γ = arccos√u_A + arccos√u_B."""
    alone = either(a.below(need_a), b.below(need_b))
    if not need_a * need_b or a.antennas == 1:
        return alone
    excess, masses, terms = _two_beam_terms(a, b, need_a, need_b)
    matter = terms > 1e-10 * (alone + terms.sum())  # one beam fails only where two would
    excess, masses = excess[matter, None], masses[matter]
    # B's SNR runs up to where γ is a right angle. Its nodes lie in √log(SNR/need), which is
    # proportional to B's angle at the start.
    high = np.maximum(np.minimum(need_b * (1 + need_a / excess), b.top), need_b)
    low = np.maximum(b.mean * special.gammaincinv(b.antennas, 1e-8 * b.below(high)), need_b)
    start, end = np.sqrt(np.log(low / need_b)), np.sqrt(np.log(high / need_b))
    places, weights = legendre()
    root = start + (end - start) * places
    snr = need_b * np.exp(root**2)
    reach = np.arctan(np.sqrt(excess / need_a)) + np.arctan(np.sqrt(np.expm1(root**2)))
    wider = 1 - np.sin(reach) ** (2 * a.antennas - 2)
    inner = (b.density(snr) * snr * 2 * root * (end - start) * wider) @ weights
    return alone + float(masses @ inner)


def forwarding_fails(up: Snr, other: Snr, down: Snr, need: float) -> float:
    """One-way AF, where the `other` user sends too but demands nothing.

    With X split across and along the other's uplink, and Y the downlink's SNR, the message is
    lost if X⊥/(1 + Y) + X∥/(1 + Y + X_other) < need/(Y − need).
    """
    excess, widths = down.nodes(min(need, need * (need + 1) / up.top))
    snr = need + excess
    level = need * (1 + snr) / excess
    # Over X∥ and X_other, the probability of that integrates in closed form.
    shadow = level * other.mean / (up.mean * (1 + snr))
    lost = up.below(level) + up.density(level) * up.mean * shadow / (1 + shadow)
    return float(down.below(need) + (down.density(snr) * widths) @ lost)


def _two_beam_terms(a: Snr, b: Snr, need_a: float, need_b: float) -> tuple[Array, Array, Array]:
    """A's excess SNRs, their probability masses, and those times P(B then fails)."""
    excess, widths = a.nodes(min(need_a, need_a * need_b / b.top))
    masses = a.density(need_a + excess) * widths
    return excess, masses, masses * b.below(need_b * (1 + need_a / excess))


@cache
def legendre() -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on (0, 1)."""
    nodes, weights = np.polynomial.legendre.leggauss(64)
    return (nodes + 1) / 2, weights / 2
