"""The failure modes at given thresholds, each as a curve of tilts that make it typical.

A mode is traced along the boundary of the outage event, since a pilot run could miss one. X is an
uplink's SNR, Y a downlink's at full power, and τ a target.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import special

from cogtwr.arrays import Array, Mask
from cogtwr.study.outage.distribution import LinkDistribution
from cogtwr.study.outage.link_budget import LinkBudget, Pair, Thresholds
from cogtwr.study.outage.tilts import DOWN, UP, Tilts

_SLIGHT_COST = 1.0  # of a fade that the mixture covers without aiming at it
# Up to 8 antennas in Rayleigh fading, the modes of a single downlink also cover a fade of both.
_WIDE_SPREAD = 0.35
_USERS = (0, 1), (1, 0)
_MOST_GRID_STEPS = 300
_MOST_STEPS_PER_SPLIT = 60  # which bounds the memory of pairing the curves


def first_hop_modes(distribution: LinkDistribution, up: Pair, decoding: Thresholds) -> list[Tilts]:
    """Those in which C cannot decode. They do not depend on the downlinks."""
    tracer = ModeTracer(distribution, LinkBudget(up, up, decoding, decoding), reciprocal=False)
    return [*tracer.uplinks(), *tracer.sum_rate()]


class ModeTracer:
    """The DF modes also take columns of thresholds, and then give a curve for each row."""

    def __init__(
        self, distribution: LinkDistribution, budget: LinkBudget, reciprocal: bool
    ) -> None:
        self.distribution, self.budget, self.reciprocal = distribution, budget, reciprocal
        self.means = (*budget.up, *budget.down)

    def uplinks(self) -> Iterator[Tilts]:
        return self._alone(UP, self.budget.decoding)

    def sum_rate(self) -> Iterator[Tilts]:
        """X_i + X_j + X_i·X_j⊥ < T: both uplinks weak, nearly parallel, or some of each."""
        needs, up = self.budget.decoding, self.budget.up
        if not np.all(needs):
            return
        for lead, other in _USERS:
            span = needs[other] * (1 + needs[lead])  # T, less the lead's own need
            reach = np.log(self._typical(lead) / span)
            low = np.minimum(np.minimum(np.log(needs[lead] / span), reach), 0) - 2
            odds = self._log_grid(low, np.minimum(reach + 1, 3))
            snr, rest = needs[lead] + span * special.expit(odds), span * special.expit(-odds)
            tilts = self._under({lead: snr})
            tilts.tighten(
                other, *self.distribution.align(rest / up[other], rest / (1 + snr) / up[other])
            )
            yield tilts.traced()

    def downlinks(self, one_beam: bool | Mask) -> Iterator[Tilts]:
        """τ_A/Y_A + τ_B/Y_B > 1. One beam fails there too, if the links are nearly orthogonal."""
        need_a, need_b = self.budget.targets
        yield from self._alone(DOWN, self.budget.targets)
        if np.all(self.budget.targets):
            share = self._shares()
            tilts = self._under({DOWN: need_a / share, DOWN + 1: need_b / (1 - share)})
            if np.any(one_beam) and len(self.distribution.variances) > 1:
                # A cosine c between them pulls the edge in by 2c·√(share·(1 − share)).
                shift = 4 * np.sqrt(share * (1 - share) * len(self.distribution.variances))
                shift = shift * one_beam
                along, _, cost = tilts.values[:, 1 if self.reciprocal else DOWN + 1]
                along *= 1 + shift**2 / 12
                cost += np.log1p(0.6 * shift + shift**2 / 4)
            yield tilts.traced()

    def forwarding(self) -> list[Tilts]:
        """AF's modes."""
        targets = self.budget.targets
        modes = list(self._alone(DOWN, targets))
        for sender, receiver in _USERS:
            if targets[receiver]:
                mode = self._one_message(sender, receiver)
                modes += [mode, mode.at(-1)]  # at the end, the uplink fades alone
        if all(targets):
            modes.append(self._both_reciprocal() if self.reciprocal else self._both_messages())
        return modes

    def _one_message(self, sender: int, receiver: int) -> Tilts:
        """X⊥/(1 + Y) + X∥/(1 + Y + X_other) < τ/(Y − τ), split on the other user's uplink."""
        need, up, down = self.budget.targets[receiver], self.budget.up, self.budget.down
        excess = self._excesses(receiver)
        snr, level = need + excess, need / excess / up[sender]
        # Allow for the other uplink, and the other message's share, being larger than usual.
        larger = 1 + 2 * self.distribution.spread
        taken = larger * self._usual_share(receiver, sender) * (not self.reciprocal)
        full = snr / max(1 - taken, 0.5)
        other: Array | float = self._typical(receiver) * larger
        if self.reciprocal:
            other = np.minimum(snr * up[receiver] / down[receiver], other)
        tilts = self._under({DOWN + receiver: full})
        along, across, cost = self.distribution.align(level * (1 + snr + other), level * (1 + snr))
        tilts.tighten(sender, along, across, cost)
        if not self.reciprocal:
            tilts.values[:2, receiver] = self.distribution.negative_tilt(
                along, other / (1 + snr + other)
            )
        return tilts.traced()

    def _usual_share(self, sender: int, receiver: int) -> float:
        """The share of C's power that a message needs on unfaded, orthogonal links."""
        need, heard = self.budget.targets[receiver], self._typical(sender)
        return need * (heard + 1) / max(heard - need, 1e-9 * need) / self._typical(DOWN + receiver)

    def _both_messages(self) -> Tilts:
        """For each split of the power, the likeliest fades that make the messages need it."""
        share = self._shares()
        ceilings: dict[int, Array] = {}
        narrow = self.distribution.spread < _WIDE_SPREAD
        for (sender, receiver), part in zip(_USERS, (share, 1 - share), strict=True):
            need, excess = self.budget.targets[receiver], self._excesses(receiver)
            # On a strong uplink even the least excess means a fade, which this mode can do without.
            mildest = (need + need * (need + 1) / excess[:1]) / self.means[sender]
            if narrow and self.distribution.fade(mildest)[1][0] > _SLIGHT_COST:
                excess = np.append(excess, need * (need + 1) / self._typical(sender))
            heard, sent = need + need * (need + 1) / excess, (need + excess) / part[:, None]
            best = np.argmin(
                self.distribution.fade(heard / self.means[sender])[1]
                + self.distribution.fade(sent / self.means[DOWN + receiver])[1],
                axis=1,
            )
            ceilings |= {sender: heard[best], DOWN + receiver: (need + excess[best]) / part}
        return self._under(ceilings).traced()

    def _both_reciprocal(self) -> Tilts:
        """The same on two energies: for each of A's, the largest of B's that fails."""
        (at_a, at_b), up, down = self.budget.targets, self.budget.up, self.budget.down
        typical = self.distribution.antennas
        least = min(max(at_b / up[0], at_a / down[0]), typical)
        a = np.exp(self._log_grid(math.log(least), math.log(2 * typical)))
        heard, sent = a * up[0], a * down[0]
        # With b the energy of B, the messages need the shares first/b and
        # second·(1 + pole·(1 + 1/τ)/(b − pole)). Their sum is 1 at a quadratic's larger root.
        first = at_b * (heard + 1) / np.maximum(heard - at_b, 1e-9 * at_b) / down[1]
        second, pole = at_a / sent, at_a / up[1]
        free, middle = np.maximum(1 - second, 1e-9), first + pole + second / up[1]
        root = np.sqrt(np.maximum(middle**2 - 4 * free * first * pole, 0))
        return self._under({0: heard, 1: (middle + root) / (2 * free) * up[1]}).traced()

    def _alone(self, side: int, needs: Thresholds) -> Iterator[Tilts]:
        for user, need in enumerate(needs):
            if np.all(need):
                yield self._under({side + user: np.atleast_1d(need)})

    def _under(self, ceilings: dict[int, Array]) -> Tilts:
        """Tilts that bring each of these links' SNR down to its ceiling."""
        tilts = Tilts.none(next(iter(ceilings.values())).shape)
        for link, ceiling in ceilings.items():
            tilt, cost = self.distribution.fade(ceiling / self.means[link])
            tilts.tighten(link % DOWN if self.reciprocal else link, tilt, tilt, cost)
        return tilts

    def _excesses(self, receiver: int) -> Array:
        """Values of Y − τ, from next to nothing up to an unfaded downlink."""
        least = math.log(self.budget.targets[receiver] * self.distribution.spread**2 / 10)
        return np.exp(self._log_grid(least, math.log(1.5 * self._typical(DOWN + receiver))))

    def _shares(self) -> Array:
        reach = math.log(10 / self.distribution.spread**2)
        return special.expit(self._log_grid(-reach, reach))

    def _typical(self, link: int) -> float:
        return self.distribution.antennas * self.means[link]

    def _log_grid(self, low: Any, high: Any) -> Array:
        """Logarithms, close enough that neighbouring tilts overlap."""
        height = np.maximum(high - low, 0)
        many = any(np.ndim(x) for x in (*self.budget.decoding, *self.budget.targets))
        most = _MOST_STEPS_PER_SPLIT if many else _MOST_GRID_STEPS
        steps = min(int(height.max() / self.distribution.resolution) + 1, most)
        return low + height / steps * np.arange(steps + 1)
