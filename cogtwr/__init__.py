"""Optimal precoders and Monte Carlo studies for a cognitive two-way relay.

The primary users A and B exchange messages through C, a secondary relay with M antennas. In return,
C sends its own data to the secondary receiver D. cogtwr finds the beams that give D the highest
rate while A and B keep theirs.

- For given channels: `Channels`, `System` and `design`.
- For averages over fading: `Scenario`, `Study` and `simulate`, and then `draw_figure`.
- For a precoder of your own: `register_strategy`.

Each name in `__all__` has its own help, such as `help(cogtwr.Scenario)`.

Examples
--------
>>> import cogtwr
>>> result = cogtwr.simulate(cogtwr.Study(sweep={"relay_power_db": [0, 10]}, trials=100))
>>> len(result.table)
6
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

import cogtwr.interrupts  # noqa: F401  (first, for a Ctrl-C while the rest loads)

# api.py takes a second to load. That waits for a name's first use, so the dashboard starts sooner.
if TYPE_CHECKING:
    from cogtwr.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> Any:
        api = import_module("cogtwr.api")
        globals().update({each: getattr(api, each) for each in (*api.__all__, "__all__")})
        if name not in globals():
            raise AttributeError(f"module 'cogtwr' has no attribute '{name}'")
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*__getattr__("__all__"), *globals()})
