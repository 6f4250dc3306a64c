"""The least relay power that serves A and B."""

from dataclasses import replace

import numpy as np

from cogtwr.arrays import Array, energy, from_db, ratio
from cogtwr.errors import InputError
from cogtwr.model.channels import Channels
from cogtwr.model.relaying import Relaying
from cogtwr.model.system import System
from cogtwr.precoding.design import design
from cogtwr.precoding.problem import MAX_SNR_DB
from cogtwr.precoding.strategies import BUILT_IN_NAMES, find_strategy

HEADROOM_DB = 100
_HALVINGS = 25  # of 100 dB, which leaves a relative error under 1e-6


def least_power(channels: Channels, system: System, strategy: str) -> Array:
    """For each realisation, the least `power_c` at which `strategy` is not in outage.

    The result is inf where no power would do, which means none within 100 dB of what the more
    demanding user would need alone, and NaN where a solver failed.

    >>> channels = Channels(h_a=[2, 0], h_b=[0, 2], g_d=[1, 1])
    >>> system = System(power_a=3, power_b=3, power_c=10, rate_a=1, rate_b=0.5)
    >>> least_power(channels, system, "df-sup").round(4)
    array([1.])
    """
    if find_strategy(strategy).name not in BUILT_IN_NAMES:
        raise InputError(f"least_power is for built-in strategies, and '{strategy}' is not one.")
    gains = np.array([energy(channels.g_a) / system.noise_a, energy(channels.g_b) / system.noise_b])
    targets = np.array(Relaying.SUP.targets(system))[:, None]
    unit = replace(system, power_c=1.0)
    # With no power left for D only its direction matters, so its link is kept weak.
    g_d = channels.g_d * np.sqrt(ratio(system.noise_d, energy(channels.g_d)))[:, None]

    def attempt(powers: Array) -> tuple[Array, Array]:
        scale = np.sqrt(powers)[:, None]
        scaled = {"g_a": channels.g_a * scale, "g_b": channels.g_b * scale, "g_d": g_d}
        result = design(Channels.unchecked(**channels.links | scaled), unit, strategy)
        return result.feasible, result.unsolved

    low = ratio(targets, gains).max(axis=0)
    ceiling = ratio(from_db(MAX_SNR_DB - 1), gains.max(axis=0))
    high = np.minimum(low * from_db(HEADROOM_DB), ceiling)
    possible, failed = attempt(high)
    for _ in range(_HALVINGS):
        middle = np.where(possible, np.sqrt(low * high), 0)
        served, unsolved = attempt(middle)
        # Right at the edge D's SINR is too small to certify, and by then the answer is known.
        failed |= unsolved & (high > low * 1.001)
        low, high = np.where(served, low, middle), np.where(served, middle, high)
    return np.where(failed, np.nan, np.where(possible, high, np.inf))
