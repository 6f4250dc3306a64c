"""Sets of tilts on the four links, and the choice of a mixture from them."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from cogtwr.arrays import Array, ratio

UP, DOWN = 0, 2  # where A's and B's rows start, in the order h_a, h_b, g_a, g_b
# A mixture's components: by their chance, evenly among the ways, weakened, and untilted.
_LIKELY, _EVEN, _WEAKENED, _PLAIN = 32, 12, 5, 1
COMPONENTS = _LIKELY + _EVEN + _WEAKENED + _PLAIN
_MINOR = 1e-4  # a way with less of the outage than this may go without a component
_WEAKENINGS = np.resize([0.7, 1.8], _WEAKENED)  # in the energy's relative spreads
_MOST_ALIGNED = 1e22  # links any more parallel would be so by rounding
_MOST_CROSSED = 40
_IS_B = np.array([False, True, False, True])[:, None]


class Tilts(NamedTuple):
    """n candidates. `values` is (3, 4, n): each link's tilt along, tilt across, and cost.

    Along and across refer to the other user's link, and are equal for a link that just fades.
    `steps` is how much of a candidate's probability its neighbours do not share.
    """

    values: Array
    steps: Array

    @classmethod
    def none(cls, count: int) -> Self:
        return cls(np.zeros((3, 4, count)), np.ones(count))

    @property
    def costs(self) -> Array:
        return self.values[2].sum(axis=0)

    def tighten(self, link: int, along: Array, across: Array, cost: Array) -> None:
        np.maximum(self.values[:, link], (along, across, cost), out=self.values[:, link])

    def traced(self) -> "Tilts":
        """The same candidates as points in order along a curve."""
        costs, steps = self.values[2], np.zeros(len(self.steps))
        steps[1:] = np.minimum(np.abs(costs[:, 1:] - costs[:, :-1]).sum(axis=0) / 2, 1)
        steps[self.costs.argmin()] += 0.5
        return Tilts(self.values, steps)

    def crossed(self, other: "Tilts") -> "Tilts":
        """Candidates for failing in both ways at once."""
        first, second = self._thinned(), other._thinned()
        values = np.maximum(first.values[..., None], second.values[..., None, :]).reshape(3, 4, -1)
        chances = np.exp(values[2].sum(axis=0).min() - values[2].sum(axis=0))
        return Tilts(values, np.full(len(chances), 1 / chances.sum()))

    def at(self, index: int) -> "Tilts":
        return Tilts(self.values[..., [index]], np.ones(1))

    def _thinned(self) -> "Tilts":
        stride = -(-len(self.steps) // _MOST_CROSSED)
        return Tilts(self.values[..., ::stride], self.steps[::stride])


def choose_mixture(modes: Sequence[Tilts], spread: float) -> tuple[Array, Array]:
    """Equally likely components: each link's tilt θ and its extra tilt φ across, both (4, K).

    In a component, at most one uplink and one downlink have a φ.
    """
    found = Tilts(*(np.concatenate(parts, axis=-1) for parts in zip(*modes, strict=True)))
    gains = found.costs.min() - found.costs
    likely = found.steps * np.exp(gains)
    # A minor way left out would show as a rare draw of great weight. The costs are rough, too.
    sizes = [len(mode.steps) for mode in modes]
    starts, flatter = np.cumsum([0, *sizes[:-1]]), found.steps * np.exp(gains / 2)
    claims = np.minimum(np.add.reduceat(likely, starts) / (_MINOR * likely.sum()), 1) ** 0.25
    even = flatter * np.repeat(ratio(claims, np.add.reduceat(flatter, starts)), sizes)
    picks = [
        _quantiles(likely, _LIKELY),
        _quantiles(even, _EVEN),
        _quantiles(likely, _WEAKENED),
        np.zeros(_PLAIN, dtype=int),
    ]
    weakened = np.exp(-spread * _WEAKENINGS)
    strengths = np.concatenate([np.ones(_LIKELY + _EVEN), weakened, np.zeros(_PLAIN)])
    along, across = found.values[:2, :, np.concatenate(picks)] * strengths
    scale = 1 + np.abs(along)
    extra = np.minimum(across - along, _MOST_ALIGNED * scale)
    need = np.abs(extra / scale)
    follows = np.repeat(need[1::2] > need[::2], 2, axis=0) == _IS_B
    return np.where(follows, along, across), extra * follows


def _quantiles(chances: Array, count: int) -> Array:
    """`count` indices, at evenly spaced quantiles."""
    totals = chances.cumsum()
    return totals.searchsorted((np.arange(count) + 0.5) * (totals[-1] / count))
