"""The minimum relay power that serves A and B."""

import numpy as np

from cogtwr.arrays import Array
from cogtwr.errors import InputError, check_type
from cogtwr.model.channels import Channels
from cogtwr.model.system import System
from cogtwr.precoding.problem import Problem
from cogtwr.precoding.strategies import find_strategy


def least_power(channels: Channels, system: System, strategy: str) -> Array:
    """For each realisation, the least `power_c` at which `strategy` is not in outage.

    The result is inf where no power would do. For AF that means none within 150 dB of what the
    more demanding user would need alone.

    >>> channels = Channels(h_a=[2, 0], h_b=[0, 2], g_d=[1, 1])
    >>> system = System(power_a=3, power_b=3, power_c=10, rate_a=1, rate_b=0.5)
    >>> least_power(channels, system, "df-sup").round(4)
    array([1.])
    """
    check_type("channels", channels, Channels)
    problem, shares = Problem(channels, check_type("system", system, System)), []
    for part in find_strategy(strategy).parts:
        if part.least_power is None:
            raise InputError(
                f"least_power is for built-in strategies, and '{strategy}' is not one."
            )
        if (fixed := part.fixed_split(system)) is not None:
            candidates = [problem.at(fixed)]
        else:
            candidates = [problem.shortest, *map(problem.at, problem.longer_splits(part.relaying))]
        shares += [part.least_power(each, part.relaying) for each in candidates]
    return np.min(shares, axis=0) * system.power_c
