"""The mean SNR of each link, and the thresholds that a relaying scheme must meet on it."""

from functools import lru_cache
from typing import Any, NamedTuple

from cogtwr.model.relaying import Relaying
from cogtwr.model.system import Share, System, sinr_for
from cogtwr.precoding.declaration import FieldSupport
from cogtwr.study.fields import Stage
from cogtwr.study.scenario import POWERS_AND_RATES, Scenario, fields_of

Pair = tuple[float, float]
Thresholds = tuple[Any, Any]  # numbers, or arrays with an entry for each phase split


class LinkBudget(NamedTuple):
    """Each pair is for A and for B. `up` and `down` are mean SNRs per antenna, at full power."""

    up: Pair
    down: Pair
    decoding: Thresholds  # the SNR at which C decodes that user's message
    targets: Thresholds  # the SINR that C must give that user

    @staticmethod
    @lru_cache(16)
    def of(scenario: Scenario, relaying: Relaying) -> "LinkBudget":
        """At the fixed phase split."""
        system, gains = scenario.system, scenario.mean_gains
        means = LinkBudget(
            up=(
                gains["h_a"] * system.power_a / system.noise_c,
                gains["h_b"] * system.power_b / system.noise_c,
            ),
            down=(
                gains["g_a"] * system.power_c / system.noise_a,
                gains["g_b"] * system.power_c / system.noise_b,
            ),
            decoding=(0, 0),
            targets=(0, 0),
        )
        split = relaying.fixed_split(system)
        return means.with_phases(system, relaying, split, 1 - split)

    def with_phases(
        self, system: System, relaying: Relaying, first: Share, second: Share
    ) -> "LinkBudget":
        """The same links, when the two phases take these shares of the frame."""
        prelog = 2 * system.mac_prelog * first
        decoding = sinr_for(system.rate_a, prelog), sinr_for(system.rate_b, prelog)
        return LinkBudget(self.up, self.down, decoding, relaying.targets(system, second))


# For the formulas and importance sampling alike. D's settings and those of a robust design have no
# bearing on A's and B's outage under perfect CSI.
OUTAGE_MODEL = FieldSupport(
    obeys=frozenset(
        {
            *(*POWERS_AND_RATES, "antennas", "relay_position", "path_loss_exponent"),
            *("rician_factor", "antenna_correlation", "reciprocal"),
            *("sinr_margin_db", "mac_prelog", "phase_split", "phase_design"),
            *("secondary_x", "secondary_y", "d_decoding", *fields_of(Stage.GUARD, Stage.TALLY)),
        }
    ),
    refuses={"csi_error": "perfect CSI"},
)
