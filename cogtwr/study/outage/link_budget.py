"""What a scenario offers each link, and what a way of relaying needs of it."""

from functools import lru_cache
from typing import NamedTuple

from cogtwr.model.relaying import Relaying
from cogtwr.model.system import sinr_for
from cogtwr.study.scenario import Scenario

Pair = tuple[float, float]


class LinkBudget(NamedTuple):
    """Each pair is for A and for B. `up` and `down` are mean SNRs per antenna, at full power."""

    up: Pair
    down: Pair
    decoding: Pair  # the SNR at which C decodes that user's message
    targets: Pair  # the SINR that C must give that user

    @staticmethod
    @lru_cache(16)
    def of(scenario: Scenario, relaying: Relaying) -> "LinkBudget":
        system, gains = scenario.system, scenario.mean_gains
        return LinkBudget(
            up=(
                gains["h_a"] * system.power_a / system.noise_c,
                gains["h_b"] * system.power_b / system.noise_c,
            ),
            down=(
                gains["g_a"] * system.power_c / system.noise_a,
                gains["g_b"] * system.power_c / system.noise_b,
            ),
            decoding=(
                sinr_for(system.rate_a, system.mac_prelog),
                sinr_for(system.rate_b, system.mac_prelog),
            ),
            targets=relaying.targets(system),
        )


# The strategies that fail exactly when no beams can serve A and B, and how each one relays.
RELAYING = {
    "af": Relaying.AF,
    "df-xor": Relaying.XOR,
    "df-joint": Relaying.JOINT,
    "df-sup": Relaying.SUP,
    "mrt": Relaying.SUP,
}
