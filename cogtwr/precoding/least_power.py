"""The minimum relay power that serves A and B."""

import numpy as np

from cogtwr.arrays import Array
from cogtwr.errors import InputError, as_type
from cogtwr.model.channels import Channels
from cogtwr.model.system import System
from cogtwr.precoding.declaration import check_settings
from cogtwr.precoding.problem import Problem
from cogtwr.precoding.strategies import find_strategy


def least_power(channels: Channels, system: System, strategy: str) -> Array:
    """The minimum relay power that serves the primary users A and B, in each realisation.

    With less, `design` reports an outage. For the power that meets an outage probability over
    many realisations, see `required_power`.

    Parameters
    ----------
    channels : Channels
        n realisations.
    system : System
        Its rates, SINR margin and phase settings apply. Its `power_c` is no limit here.
    strategy : str
        A built-in strategy of `strategy_names()`.

    Returns
    -------
    ndarray, shape (n,)
        Linear, in the unit of `power_c`. It is inf where no power would do, as when the relay
        cannot decode. For AF, inf means none within 150 dB of what the more demanding user would
        need alone.

    Raises
    ------
    InputError
        If an argument has the wrong type, or the strategy is unknown or a precoder of your own.

    Examples
    --------
    A needs an SINR of 1 and B one of 3, each over a power gain of 4.

    >>> import cogtwr
    >>> channels = cogtwr.Channels(h_a=[2, 0], h_b=[0, 2], g_d=[1, 1])
    >>> system = cogtwr.System(power_a=3, power_b=3, power_c=10, rate_a=1, rate_b=0.5)
    >>> cogtwr.least_power(channels, system, "df-sup").round(4)
    array([1.])
    """
    channels, system = as_type("channels", channels, Channels), as_type("system", system, System)
    problem, shares = Problem(channels, system), []
    check_settings(found := find_strategy(strategy), problem)
    for part in found.parts:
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
