"""The outage of A and B without the relay, which the paper leaves untested."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from cogtwr.arrays import Array
from cogtwr.errors import InputError, check_name, check_type
from cogtwr.model.system import sinr_for, time_for
from cogtwr.precoding.declaration import FieldSupport
from cogtwr.progress import pause
from cogtwr.study.fields import Stage
from cogtwr.study.outage.integrals import either, legendre
from cogtwr.study.scenario import POWERS_AND_RATES, Scenario, fields_of

DIRECT_OUTAGE = FieldSupport(
    obeys=frozenset(
        {
            *(*POWERS_AND_RATES, "rician_factor", "reciprocal"),
            # These belong to C and D, or leave a link of length 1 as it is.
            *fields_of(Stage.ESTIMATE, Stage.GUARD, Stage.TALLY),
            *("antennas", "relay_position", "antenna_correlation", "secondary_x", "secondary_y"),
            *("path_loss_exponent", "sinr_margin_db"),
            *("phase_design", "phase_split", "mac_prelog", "d_decoding"),
        }
    ),
    refuses={},
)
TIME_SHARES = ("proportional", "best")
_REACH = 6.5  # a CN(0, 1) number exceeds this with a probability under 1e-18
_GRID, _MOST_ROUNDS, _PRECISION = np.linspace(0, 1, 17), 15, 1e-5
_STEP, _DEPTH = 0.25, 25


def direct_outage(scenario: Scenario, time_share: str = "proportional") -> float:
    """The outage probability of A and B on their direct link, without C.

    They send in turn, each at its own power, over a link of mean gain 1. In the share t of the
    frame, a rate R needs the SNR 2^(R/t) − 1. The exchange fails if either falls short.

    Parameters
    ----------
    scenario : Scenario
        Its powers, noise, rates and `rician_factor` apply. With `reciprocal`, the two directions
        fade as one. The settings of C and D have no effect.
    time_share : {"proportional", "best"}, default "proportional"
        "proportional" divides the frame in proportion to the rates. "best" takes the fixed share
        with the least outage, or with `phase_design="optimal"` the best in each realisation. It is
        the fair baseline for a relay, and the one that charts and verdicts use.

    Returns
    -------
    float
        From 0 to 1, with a relative error under 1e-4.

    Raises
    ------
    InputError
        If `scenario` is not a Scenario, or `time_share` is unknown.

    Examples
    --------
    >>> from cogtwr import Scenario, direct_outage
    >>> round(direct_outage(Scenario()), 3)
    0.991
    >>> uneven = Scenario(rate_a=2, rate_b=0.1, power_a_db=25, power_b_db=5)
    >>> round(direct_outage(uneven), 3), round(direct_outage(uneven, time_share="best"), 3)
    (0.65, 0.084)
    """
    check_type("scenario", scenario, Scenario)
    check_name("time_share", time_share, TIME_SHARES)
    if objection := DIRECT_OUTAGE.objection(scenario):
        raise InputError(f"The direct link's formula {objection}.")
    pause()
    system, kappa = scenario.system, scenario.rician_factor
    a = _Direction(system.rate_a, system.power_a / system.noise_b, kappa)
    b = _Direction(system.rate_b, system.power_b / system.noise_a, kappa)
    if time_share == "best" and a.rate and b.rate:  # a lone sender has the whole frame anyway
        return _at_best_share(a, b, scenario.reciprocal, system.optimises_split)
    total = a.rate + b.rate or 1.0
    shares = np.array([[a.rate], [b.rate]]) / total
    return _at_fixed_shares(a, b, shares, scenario.reciprocal).item()


class _Direction(NamedTuple):
    """One user's message, over a link whose amplitude is that of √κ plus a CN(0, 1) number."""

    rate: float
    snr: float
    kappa: float

    @property
    def top(self) -> float:
        return math.sqrt(self.kappa) + _REACH

    def amplitude_for(self, share: Array) -> Array:
        return np.sqrt(sinr_for(self.rate, share) * ((self.kappa + 1) / self.snr))

    def share_for(self, amplitude: Array) -> Array:
        return time_for(self.rate, amplitude**2 * (self.snr / (self.kappa + 1)))

    def density(self, amplitude: Array) -> Array:
        sight = math.sqrt(self.kappa)
        bessel = special.i0e(2 * sight * amplitude)
        return 2 * amplitude * np.exp(-((amplitude - sight) ** 2)) * bessel

    def fails(self, share: Array) -> Array:
        """The density is integrated here, since SciPy's distribution loses the deep fades."""
        needed, sight = self.amplitude_for(share), math.sqrt(self.kappa)
        if not sight:
            return -np.expm1(-(needed**2))
        high = np.minimum(needed, self.top)
        low = np.maximum(sight - np.hypot(np.maximum(sight - high, 0), _REACH), 0)
        places, weights = legendre()
        inside = self.density(low[:, None] + (high - low)[:, None] * places) @ weights
        return np.where(needed < self.top, np.minimum(inside * (high - low), 1), 1)


def _at_fixed_shares(a: _Direction, b: _Direction, shares: Array, reciprocal: bool) -> Array:
    return (np.maximum if reciprocal else either)(a.fails(shares[0]), b.fails(shares[1]))


@lru_cache(4096)  # a sweep of C's settings asks the same at every point
def _at_best_share(a: _Direction, b: _Direction, reciprocal: bool, per_realisation: bool) -> float:
    """The outage has one minimum over A's share, so a grid of its log-odds closes in on that."""
    least = [x.share_for(np.array([x.top])).item() for x in (a, b)]
    if sum(least) >= 1:
        return 1.0
    low, high = special.logit(least) * [1, -1]
    for _ in range(_MOST_ROUNDS):
        odds = low + (high - low) * _GRID
        shares = special.expit([odds, -odds])
        outages = _at_fixed_shares(a, b, shares, reciprocal)
        best = int(outages.argmin())
        around = slice(max(best - 1, 0), best + 2)
        if outages[around].max() <= outages[best] * (1 + _PRECISION):
            break
        low, high = odds[around][[0, -1]]
    # One gain serves both directions at some share only if it does so at the best fixed one.
    if reciprocal or not per_realisation:
        return float(outages[best])
    of_a, of_b = shares[:, [best]]
    both = (a.fails(of_a) * b.fails(of_b)).item()
    return min(both + _lends_too_little(a, of_a, b) + _lends_too_little(b, of_b, a), 1.0)


def _lends_too_little(sender: _Direction, share: Array, other: _Direction) -> float:
    """The probability that `sender` needs under `share`, and `other` fails in all the rest.

    By the trapezoid rule in the amplitude's excess, whose nodes are geometric and then even.
    """
    least = sender.amplitude_for(share).item()
    start = math.log(min(least, 1)) - _DEPTH
    steps = np.arange(start, sender.top - least, _STEP)
    amplitudes = least + np.logaddexp(0, steps)
    masses = sender.density(amplitudes) * special.expit(steps) * _STEP
    return float(masses @ other.fails(1 - sender.share_for(amplitudes)))
