"""Sets of tilts on the four links, their pairs, and the choice of a mixture from them."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from cogtwr.arrays import Array, ratio
from cogtwr.study.outage.distribution import LinkDistribution

UP, DOWN = 0, 2  # where A's and B's rows start, in the order h_a, h_b, g_a, g_b
# A mixture's components: by probability, for minor failure modes, weakened, and untilted.
LIKELY, MINOR, WEAKENED, _PLAIN = 32, 12, 5, 1
COMPONENTS = LIKELY + MINOR + WEAKENED + _PLAIN
_NEGLIGIBLE = 1e-4  # a mode with a smaller share of the outages may go without a component
_WEAKENINGS = np.resize([0.7, 1.8], WEAKENED)  # in the energy's relative spreads
_MOST_ALIGNED = 1e22  # links any more parallel would be so by rounding
_MOST_CROSSED = 40
_STRONG = 4  # a tilt towards orthogonal links that shrinks the variance along by more than this
_EXPONENTS = np.resize([1, 0.5, 0], COMPONENTS)
_IS_B = np.array([False, True, False, True])[:, None]
_KEPT, _SEARCHED = 600, 10_000  # pairs
_UNCOVERED = 0.05  # the overlap that a candidate starts with, so that negligible ones get nothing
_AXES = np.sqrt([0.1, 0.4])[:, None, None]  # the weights of the tilts along and across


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


def components(
    values: Array, picks: Array, to_weaken: Array, spread: float, shared: bool = False
) -> tuple[Array, Array]:
    """θ and φ of the chosen candidates, of some at less strength, and of the true distribution.

    One beam fails most easily on orthogonal downlinks, and the tilt towards those assumes that the
    beam alone calls for the fade. If the links are `shared` with a second failure, any part of the
    fade may be that one's. So a strong tilt is used in full, by its root and not at all, in turn.
    """
    weakened = np.exp(-spread * _WEAKENINGS)
    strengths = np.concatenate([np.ones(LIKELY + MINOR), weakened, np.zeros(_PLAIN)])
    along, across = values[:2, :, np.concatenate([picks, to_weaken, [0] * _PLAIN])] * strengths
    if shared:
        shrink = (1 + along) / (1 + across)
        along = np.where(shrink > _STRONG, (1 + across) * shrink**_EXPONENTS - 1, along)
    scale = 1 + np.abs(along)
    extra = np.minimum(across - along, _MOST_ALIGNED * scale)
    need = np.abs(extra / scale)
    follows = np.repeat(need[1::2] > need[::2], 2, axis=0) == _IS_B
    return np.where(follows, along, across), extra * follows


def quantiles(masses: Array, count: int) -> Array:
    """`count` indices, at evenly spaced quantiles."""
    totals = masses.cumsum()
    return totals.searchsorted((np.arange(count) + 0.5) * (totals[-1] / count))


def pair_costs(first: Array, second: Array) -> Array:
    """Of every pair, from the links' costs. It is a lower bound where both tilt one link."""
    shared = first.any(axis=(1, 2)) & second.any(axis=(1, 2))
    costs = first[~shared].sum(axis=0)[..., None] + second[~shared].sum(axis=0)[:, None]
    for link in np.flatnonzero(shared):
        costs += np.maximum(first[link, ..., None], second[link, :, None])
    return costs


def paired(first: Tilts, second: Tilts, distribution: LinkDistribution, least: float = 0) -> Tilts:
    """One row of tilts for two failures that occur together.

    Both sets have the axes (row, candidate), and only those of one row are paired. There are too
    many pairs to keep, so they are resampled in proportion to the root of their probability, which
    keeps the minor modes. Costs under `least` count alike: give the least cost after a later
    pairing, which may raise any of them.
    """
    bounds = pair_costs(first.values[2], second.values[2])
    steps = first.steps[..., None] * second.steps[:, None]

    def pairs(least: float, count: int) -> Tilts:
        picks = _resampled(steps, bounds, least, count)
        row, one, two = np.unravel_index(picks, bounds.shape)
        one, two = first.values[:, :, row, one], second.values[:, :, row, two]
        along, across, costs = values = np.maximum(one, two)
        # A link that must both fade and align costs more than either.
        if (both := (one[0] - two[0]) * (one[1] - two[1]) < 0).any():
            costs[both] = np.maximum(costs[both], distribution.cost(along[both], across[both]))
        return Tilts(values[:, :, None], np.ones((1, len(picks))))

    found = pairs(least, _KEPT)
    if found.costs.min() < max(least, bounds.min()) + 2:
        return found
    # The bounds were loose, so search more widely, and choose by the costs themselves.
    found = pairs(found.costs.min(), _SEARCHED)
    picks = _resampled(found.steps, found.costs, least, _KEPT)
    return Tilts(found.values[..., picks], found.steps[:, picks])


def _resampled(steps: Array, costs: Array, least: float, count: int) -> Array:
    roots = np.exp(np.minimum(max(least, costs.min()) - costs, 0) / 2)
    return np.unique(quantiles((steps * roots).ravel(), count))


def covering_mixture(
    pairs: Tilts, distribution: LinkDistribution, reciprocal: bool
) -> tuple[Array, Array]:
    """As `choose_mixture`, for candidates that fill a surface, where quantiles would leave gaps.

    Each component goes to the candidate whose probability is highest for its overlap with those
    already chosen. For the components of minor modes, the root of the probability counts.
    """
    values = pairs.values[:, :, 0]
    places = (distribution.distance(values[:2]) * _AXES).reshape(8, -1)
    # With these, one product gives minus the squared distances from a candidate to all the others.
    norms, costs = np.square(places).sum(axis=0), pairs.costs[0]
    ones = np.ones_like(norms)
    left, right = np.vstack([2 * places, -norms, -ones]).T, np.vstack([places, ones, norms])
    likely = np.exp(costs.min() - costs)
    overlap, picks = np.full(len(costs), _UNCOVERED), []
    for claims in [likely] * LIKELY + [np.sqrt(likely)] * MINOR:
        picks.append(pick := (claims / overlap).argmax())
        overlap += np.exp(left[pick] @ right)
    chosen = np.array(picks)
    return components(values, chosen, chosen[:WEAKENED], distribution.spread, reciprocal)
