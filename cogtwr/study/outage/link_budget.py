"""What a scenario offers each link, and what a way of relaying needs of it."""

from functools import lru_cache
from typing import NamedTuple

from cogtwr.model.relaying import Relaying
from cogtwr.model.system import sinr_for
from cogtwr.study.field_support import FieldSupport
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


# What the formulas and the sampler share. D's settings and those of a robust design have no
# bearing on A's and B's outage under perfect CSI.
OUTAGE_MODEL = FieldSupport(
    understood=frozenset(
        {
            *("antennas", "relay_power_db", "primary_power_db", "power_a_db", "power_b_db"),
            *("noise_db", "rate_factor", "rate_split", "rate_a", "rate_b", "relay_position"),
            *("path_loss_exponent", "rician_factor", "antenna_correlation", "reciprocal"),
            *("sinr_margin_db", "mac_prelog"),
            *("secondary_x", "secondary_y", "secondary_rate", "d_decoding"),
            *("csi_design", "outage_target"),
        }
    ),
    declined={
        "csi_error": "perfect CSI",
        "phase_split": "equal phases",
        "phase_design": "fixed phases",
    },
)
