"""Tilts for two failures that occur together.

Both sets of candidates have the axes (row, candidate), and only those of one row are paired. There
are too many pairs to keep, so they are resampled.
"""

import numpy as np

from cogtwr.arrays import Array
from cogtwr.study.outage.distribution import LinkDistribution
from cogtwr.study.outage.tilts import LIKELY, MINOR, WEAKENED, Tilts, components, quantiles

_KEPT, _SEARCHED = 600, 10_000  # pairs
_UNCOVERED = 0.05  # the overlap that a candidate starts with, so that negligible ones get nothing
_AXES = np.sqrt([0.1, 0.4])[:, None, None]  # the weights of the tilts along and across


def pair_costs(first: Array, second: Array) -> Array:
    """Of every pair, from the links' costs. It is a lower bound where both tilt one link."""
    shared = first.any(axis=(1, 2)) & second.any(axis=(1, 2))
    costs = first[~shared].sum(axis=0)[..., None] + second[~shared].sum(axis=0)[:, None]
    for link in np.flatnonzero(shared):
        costs += np.maximum(first[link, ..., None], second[link, :, None])
    return costs


def paired(first: Tilts, second: Tilts, distribution: LinkDistribution, least: float = 0) -> Tilts:
    """One row of pairs, by systematic resampling in proportion to the root of their probability.

    The root keeps the minor modes. Costs under `least` count alike: give the least cost after a
    later pairing, which may raise any of them.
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


def covering_mixture(pairs: Tilts, distribution: LinkDistribution) -> tuple[Array, Array]:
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
    return components(values, np.array(picks), np.array(picks[:WEAKENED]), distribution.spread)
