"""Sets of tilts on the four links, and the choice of a mixture from them."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from cogtwr.arrays import Array, ratio

UP, DOWN = 0, 2  # where A's and B's rows start, in the order h_a, h_b, g_a, g_b
# A mixture's components: by probability, for minor failure modes, weakened, and untilted.
LIKELY, MINOR, WEAKENED, _PLAIN = 32, 12, 5, 1
COMPONENTS = LIKELY + MINOR + WEAKENED + _PLAIN
_NEGLIGIBLE = 1e-4  # a mode with a smaller share of the outages may go without a component
_WEAKENINGS = np.resize([0.7, 1.8], WEAKENED)  # in the energy's relative spreads
_MOST_ALIGNED = 1e22  # links any more parallel would be so by rounding
_MOST_CROSSED = 40
_IS_B = np.array([False, True, False, True])[:, None]


class Tilts(NamedTuple):
    """n candidate tilts. `values` is (3, 4, n): each link's tilt along, tilt across, and cost.

    Along and across refer to the other user's link, and are equal for a link that just fades.
    `steps` is how much of a candidate's probability its neighbours do not share. While a mode is
    traced at several phase splits, n stands for two axes: (split, candidate).
    """

    values: Array
    steps: Array

    @classmethod
    def none(cls, shape: tuple[int, ...]) -> Self:
        return cls(np.zeros((3, 4, *shape)), np.ones(shape))

    @classmethod
    def stacked(cls, modes: Sequence["Tilts"]) -> Self:
        return cls(*(np.concatenate(parts, axis=-1) for parts in zip(*modes, strict=True)))

    @property
    def costs(self) -> Array:
        return self.values[2].sum(axis=0)

    def tighten(self, link: int, along: Array, across: Array, cost: Array) -> None:
        np.maximum(self.values[:, link], (along, across, cost), out=self.values[:, link])

    def traced(self) -> "Tilts":
        """The same candidates as points in order along a curve."""
        costs, total = self.values[2], self.costs
        steps = 0.5 * (np.arange(total.shape[-1]) == total.argmin(axis=-1, keepdims=True))
        steps[..., 1:] += np.minimum(np.abs(costs[..., 1:] - costs[..., :-1]).sum(axis=0) / 2, 1)
        return Tilts(self.values, steps)

    def crossed(self, other: "Tilts") -> "Tilts":
        """Candidates for both failure modes at once."""
        first, second = self._thinned(), other._thinned()
        values = np.maximum(first.values[..., None], second.values[..., None, :]).reshape(3, 4, -1)
        masses = np.exp(values[2].sum(axis=0).min() - values[2].sum(axis=0))
        return Tilts(values, np.full(len(masses), 1 / masses.sum()))

    def at(self, index: int) -> "Tilts":
        return Tilts(self.values[..., [index]], np.ones(1))

    def as_row(self) -> "Tilts":
        """With an axis for the split, of length 1."""
        return Tilts(self.values[:, :, None], self.steps[None])

    def _thinned(self) -> "Tilts":
        stride = -(-len(self.steps) // _MOST_CROSSED)
        return Tilts(self.values[..., ::stride], self.steps[::stride])


def choose_mixture(modes: Sequence[Tilts], spread: float) -> tuple[Array, Array]:
    """Equally likely components: each link's tilt θ and its extra tilt φ across, both (4, K).

    In a component, at most one uplink and one downlink have a φ.
    """
    found = Tilts.stacked(modes)
    gains = found.costs.min() - found.costs
    likely = found.steps * np.exp(gains)
    # A minor mode left out would show as a rare draw of great weight. Costs are rough, too.
    sizes = [len(mode.steps) for mode in modes]
    starts, flatter = np.cumsum([0, *sizes[:-1]]), found.steps * np.exp(gains / 2)
    claims = np.minimum(np.add.reduceat(likely, starts) / (_NEGLIGIBLE * likely.sum()), 1) ** 0.25
    even = flatter * np.repeat(ratio(claims, np.add.reduceat(flatter, starts)), sizes)
    picks = np.concatenate([quantiles(likely, LIKELY), quantiles(even, MINOR)])
    return components(found.values, picks, quantiles(likely, WEAKENED), spread)


def components(values: Array, picks: Array, to_weaken: Array, spread: float) -> tuple[Array, Array]:
    """θ and φ of the chosen candidates, of some at less strength, and of the true distribution."""
    weakened = np.exp(-spread * _WEAKENINGS)
    strengths = np.concatenate([np.ones(LIKELY + MINOR), weakened, np.zeros(_PLAIN)])
    along, across = values[:2, :, np.concatenate([picks, to_weaken, [0] * _PLAIN])] * strengths
    scale = 1 + np.abs(along)
    extra = np.minimum(across - along, _MOST_ALIGNED * scale)
    need = np.abs(extra / scale)
    follows = np.repeat(need[1::2] > need[::2], 2, axis=0) == _IS_B
    return np.where(follows, along, across), extra * follows


def quantiles(masses: Array, count: int) -> Array:
    """`count` indices, at evenly spaced quantiles."""
    totals = masses.cumsum()
    return totals.searchsorted((np.arange(count) + 0.5) * (totals[-1] / count))
