"""A coordinate for the phase split s on which both hops' thresholds vary slowly.

The position of a split is log τ(s) − log T(s), for the higher downlink threshold τ and the sum
rate's threshold T. It rises with s, and the logarithm of no threshold moves faster than it does.
So one step size resolves the fading of every link, even for splits within 1e-30 of 0 or 1.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from cogtwr.arrays import Array
from cogtwr.model.decoding import sum_snr
from cogtwr.model.phases import split_for
from cogtwr.model.system import System, time_for
from cogtwr.study.outage.link_budget import Pair

_TABLE = np.linspace(0, 1, 200)


class SplitScale(NamedTuple):
    """A table of positions against the log-odds of s. The rates are in nats, per phase."""

    first_rate: float
    second_rate: float
    log_odds: Array
    positions: Array

    @classmethod
    def between(cls, system: System, up: Pair, down: Pair) -> Self | None:
        """Over the splits that links with these SNRs could support, or None if there are none."""
        a, b, at_a, at_b = np.array([*up, *down])[:, None]
        first = split_for(system, a, b, sum_snr(a, b, b)).item()
        second = max(
            time_for(rate, snr / system.sinr_margin).item()
            for rate, snr in ((system.rate_b, at_a), (system.rate_a, at_b))
        )
        if first + second >= 1:
            return None
        rates = system.rate_a * math.log(2), system.rate_b * math.log(2)
        nats = sum(rates) / (2 * system.mac_prelog), max(rates)
        low, high = special.logit(first), -special.logit(second)
        log_odds = low + (high - low) * _TABLE
        return cls(*nats, log_odds, _position(*nats, log_odds)[0])

    def phases(self, positions: Array, newton_steps: int = 0) -> tuple[Array, Array]:
        """s and 1 − s, each to full relative precision. Newton's method refines the table."""
        log_odds = np.interp(positions, self.positions, self.log_odds)
        for _ in range(newton_steps):
            found, slope = _position(self.first_rate, self.second_rate, log_odds)
            log_odds += np.clip((positions - found) / slope, -1, 1)
        return special.expit(log_odds), special.expit(-log_odds)


def _position(first_rate: float, second_rate: float, log_odds: Array) -> tuple[Array, Array]:
    """The position, and its derivative by the log-odds."""
    odds = np.exp(log_odds)
    up, down = first_rate * (1 + 1 / odds), second_rate * (1 + odds)  # log(1 + T), log(1 + τ)
    part_up, part_down = -np.expm1(-up), -np.expm1(-down)
    slope = second_rate * odds / part_down + first_rate / odds / part_up
    return down - up + np.log(part_down / part_up), slope
