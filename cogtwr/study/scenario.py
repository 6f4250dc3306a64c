"""A scenario: the network's settings in the paper's terms. Each is declared here and only here."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from inspect import cleandoc

from cogtwr.arrays import from_db
from cogtwr.errors import InputError, check_name, quoted
from cogtwr.model.channels import MAX_ANTENNAS
from cogtwr.model.system import HALF, MAX_RATE, System
from cogtwr.precoding.robust.guard import OUTAGE_TARGET_LIMITS, Guard
from cogtwr.study.estimation import is_correlated, largest_error
from cogtwr.study.fields import Field, Stage, declare

MIN_DISTANCE = 0.001
POWER_LIMITS = (-100, 100)


# fmt: off
@dataclass(frozen=True, kw_only=True, repr=False)
class Scenario:
    """The network's settings: antennas, powers in dB, rates, geometry, fading and CSI.

    The primary users A, at (0, 0), and B, at (1, 0), exchange messages through the relay C, which
    stands between them. C also sends its own data to the secondary receiver D. Unless they are
    given, the primary rates are R_A = α·K·R_0 and R_B = (1 − α)·K·R_0.

    The defaults are the paper's set-up. Every field is a keyword, and a `Study` can sweep any.
    A scenario is immutable: `dataclasses.replace` gives a changed copy.

    Parameters
    ----------
    {fields}

    Raises
    ------
    InputError
        If a value has the wrong type or range, D is within 0.001 of another node, or a primary
        rate is above 50 bit/s/Hz.

    Examples
    --------
    >>> import cogtwr
    >>> scenario = cogtwr.Scenario(relay_power_db=10, rate_factor=1)
    >>> scenario.system.power_c, round(scenario.system.rate_a, 4)
    (10.0, 0.5143)
    """

    antennas: int = declare(
        4, "Relay antennas", "M", "", "Main",
        "How many antennas the relay C has. A, B and D have one each.",
        (1, MAX_ANTENNAS), (2, 8, 1), stage=Stage.FADING)
    relay_power_db: float = declare(
        5.0, "Relay power", "P_C", "dB", "Main",
        "All that C may spend, on relaying and on its own data together.",
        POWER_LIMITS, (0, 20, 2), stage=Stage.SYSTEM)
    primary_power_db: float = declare(
        5.0, "Primary power", "P", "dB", "Main",
        "The power of A and of B. It also sets R_0, so more power demands a higher rate.",
        POWER_LIMITS, (0, 20, 2), stage=Stage.SYSTEM)
    rate_factor: float = declare(
        3.0, "Rate factor", "K", "", "Main",
        "A and B together demand K times R_0 = ½·log2(1 + P/σ²), the rate of a direct link.",
        (0, 50), (0.5, 4, 0.5), stage=Stage.SYSTEM)
    rate_split: float = declare(
        0.5, "Rate split", "α", "", "Main",
        "The share of the primary rate that A sends. At 0.5, A and B send equally.",
        (0, 1), (0.1, 0.9, 0.1), stage=Stage.SYSTEM)
    relay_position: float = declare(
        0.5, "Relay position", "d_AC", "", "Main",
        "Where C stands on the line from A, at 0, to B, at 1.",
        (MIN_DISTANCE, 1 - MIN_DISTANCE), (0.1, 0.9, 0.1), stage=Stage.FADING)

    power_a_db: float | None = declare(
        None, "A's own power", "P_A", "dB", "Powers and rates",
        "Replaces the primary power for A alone.",
        POWER_LIMITS, (0, 20, 2), stage=Stage.SYSTEM)
    power_b_db: float | None = declare(
        None, "B's own power", "P_B", "dB", "Powers and rates",
        "Replaces the primary power for B alone.",
        POWER_LIMITS, (0, 20, 2), stage=Stage.SYSTEM)
    noise_db: float = declare(
        0.0, "Noise power", "σ²", "dB", "Powers and rates",
        "The noise at every receiver. Give it in dBm, and all powers are in dBm too.",
        (-200, 100), (-10, 10, 2), stage=Stage.SYSTEM)
    rate_a: float | None = declare(
        None, "Rate that A sends", "R_A", "bit/s/Hz", "Powers and rates",
        "Replaces α·K·R_0.",
        (0, MAX_RATE), (0, 3, 0.25), stage=Stage.SYSTEM)
    rate_b: float | None = declare(
        None, "Rate that B sends", "R_B", "bit/s/Hz", "Powers and rates",
        "Replaces (1 − α)·K·R_0.",
        (0, MAX_RATE), (0, 3, 0.25), stage=Stage.SYSTEM)
    secondary_rate: float | None = declare(
        None, "D's target rate", "R_D", "bit/s/Hz", "Powers and rates",
        "Adds the secondary outage probability: how often D gets less than this. It changes no "
        "design.",
        (0, MAX_RATE), (0.5, 4, 0.5), stage=Stage.TALLY)

    secondary_x: float = declare(
        0.5, "D's position along", "x_D", "", "Geometry and fading",
        "Where D stands along the line from A, at 0, to B, at 1.",
        (-10, 10), (0, 1, 0.1), stage=Stage.FADING)
    secondary_y: float = declare(
        0.5, "D's position across", "y_D", "", "Geometry and fading",
        "How far D stands from that line, in units of the distance from A to B.",
        (-10, 10), (0.1, 1, 0.1), stage=Stage.FADING)
    path_loss_exponent: float = declare(
        3.0, "Path-loss exponent", "n", "", "Geometry and fading",
        "A link of length d has the mean power gain d^−n.",
        (0, 6), (2, 5, 0.5), stage=Stage.FADING)
    rician_factor: float = declare(
        0.0, "Rician factor", "κ", "", "Geometry and fading",
        "Line-of-sight power over scattered power, not in dB. At 0 the fading is Rayleigh.",
        (0, 10_000), (0, 10, 1), stage=Stage.FADING)
    antenna_correlation: float = declare(
        0.0, "Antenna correlation", "r", "", "Geometry and fading",
        "The scattered parts at antennas i and j have the correlation r^|i−j|.",
        (0, 1), (0, 0.9, 0.1), stage=Stage.FADING)
    reciprocal: bool = declare(
        False, "Reciprocal channels", "", "", "Geometry and fading",
        "Whether the links from C to A and B equal those from A and B to C: g = h.",
        choices={False: "not reciprocal", True: "reciprocal"}, stage=Stage.FADING,
        nouns={False: "non-reciprocal channels", True: "reciprocal channels"})

    csi_error: float = declare(
        0.0, "CSI error", "ε", "", "Channel state information (CSI)",
        "The share of the gain of C's outgoing links that C does not know. Correlated antennas "
        "let it learn more. C designs on its estimate and is scored on the truth.",
        (0, 0.99), (0, 0.05, 0.005), stage=Stage.ESTIMATE)
    csi_design: str = declare(
        "trusting", "Design under CSI error", "", "", "Channel state information (CSI)",
        "The non-robust design, called trusting, takes C's estimate for the truth. The robust "
        "design backs off in each trial, by as much as gives D the highest average rate.",
        choices={"trusting": "non-robust design", "robust": "robust design"},
        stage=Stage.GUARD)
    outage_target: float | None = declare(
        None, "Outage target", "p", "", "Channel state information (CSI)",
        "A robust C keeps the outage probability of A and B under this, if it can, before it "
        "serves D.",
        OUTAGE_TARGET_LIMITS, (0.02, 0.2, 0.02), stage=Stage.GUARD)
    sinr_margin_db: float = declare(
        0.0, "SINR margin", "Δ", "dB", "Channel state information (CSI)",
        "C designs for this much more SINR than A and B need.",
        (0, 60), (0, 6, 0.5), stage=Stage.SYSTEM)

    phase_design: str = declare(
        "fixed", "Phase lengths", "", "", "Timing (beyond the paper)",
        "Fixed phases follow the phase split. With optimal phases, C picks the split that is best "
        "for D in each trial. AF always keeps equal phases, since it forwards sample by sample.",
        choices={"fixed": "fixed phases", "optimal": "optimal phases"}, stage=Stage.SYSTEM)
    phase_split: float = declare(
        0.5, "Phase split", "s", "", "Timing (beyond the paper)",
        "The share of the frame that phase 1 takes, when the phases are fixed. Each node keeps its "
        "power while it sends.",
        (0.001, 0.999), (0.2, 0.7, 0.05), stage=Stage.SYSTEM)

    mac_prelog: float = declare(
        0.5, "Phase-1 prelog", "β", "", "Readings of the paper",
        "The factor on the phase-1 capacities at C and D with equal phases: 0.5 as phase 1 takes "
        "half the time, or 1 for the region as the paper prints it.",
        (0.5, 1), (0.5, 1, 0.5), stage=Stage.SYSTEM)
    d_decoding: str = declare(
        "successive", "What D decodes", "", "", "Readings of the paper",
        "With successive decoding D tries the stronger primary signal, then the weaker. The "
        "other choices force the outcome.",
        choices={
            "successive": "successive decoding at D", "both": "D decoding both",
            "a": "D decoding A only", "b": "D decoding B only", "none": "D decoding neither"},
        stage=Stage.SYSTEM)
    # fmt: on

    def __post_init__(self) -> None:
        for name, field in FIELDS.items():
            object.__setattr__(self, name, field.check(name, getattr(self, name)))
        if min(self.distances.values()) < MIN_DISTANCE * 0.999:
            raise InputError(
                f"secondary_x and secondary_y put D within {MIN_DISTANCE} of another node."
            )
        if max(self.rates) > MAX_RATE:
            raise InputError(
                f"rate_factor and primary_power_db demand {max(self.rates):.4g} bit/s/Hz of one "
                f"user, and the limit is {MAX_RATE:g}. Lower them, or give rate_a and rate_b."
            )

    def __repr__(self) -> str:
        return f"Scenario({', '.join(f'{name}={x!r}' for name, x in self.changes.items())})"

    @property
    def rates(self) -> tuple[float, float]:
        """R_A and R_B, the rates that A and B send, in bit/s/Hz."""
        direct = 0.5 * math.log2(1 + from_db(self.primary_power_db - self.noise_db))
        total = self.rate_factor * direct
        return (
            self.rate_split * total if self.rate_a is None else self.rate_a,
            (1 - self.rate_split) * total if self.rate_b is None else self.rate_b,
        )

    @property
    def powers_db(self) -> tuple[float, float]:
        """P_A and P_B, in dB."""
        shared, own_a, own_b = self.primary_power_db, self.power_a_db, self.power_b_db
        return shared if own_a is None else own_a, shared if own_b is None else own_b

    @property
    def distances(self) -> dict[str, float]:
        """The length of each link of `Channels`, in units of the distance from A to B."""
        c, x, y = self.relay_position, self.secondary_x, self.secondary_y
        return {
            **{"h_a": c, "h_b": 1 - c, "g_a": c, "g_b": 1 - c},
            **{"g_d": math.hypot(x - c, y), "h_ad": math.hypot(x, y), "h_bd": math.hypot(x - 1, y)},
        }

    @property
    def mean_gains(self) -> dict[str, float]:
        """Each link's linear mean power gain per antenna: its length to the power −n."""
        return {link: d**-self.path_loss_exponent for link, d in self.distances.items()}

    @property
    def system(self) -> System:
        """The same settings in linear units, as `design` takes them."""
        return _system_of(self)

    @property
    def has_equal_phases(self) -> bool:
        """Whether the phases are fixed at half of the frame each, as in the paper."""
        return self.phase_design == "fixed" and self.phase_split == HALF

    @property
    def is_robust(self) -> bool:
        """Whether there is a CSI error and `csi_design` is "robust"."""
        return self.csi_design == "robust" and self.csi_error > 0

    def guard(self, mean_gains: dict[str, float] | None = None) -> Guard | None:
        """The `Guard` that `design` needs for a robust design, or None unless `is_robust`.

        Each error variance is `csi_error` times that link's mean gain. With correlated antennas,
        it is the variance in the error's strongest direction. For measured channels, pass their
        `mean_gains`.
        """
        if not self.is_robust:
            return None
        gains, error, r = mean_gains or self.mean_gains, self.csi_error, self.antenna_correlation
        if is_correlated(self.antennas, r, measured=gains != self.mean_gains):
            error = largest_error(self.antennas, error, r, self.rician_factor)
        error_a, error_b, error_d = (error * gains[link] for link in ("g_a", "g_b", "g_d"))
        return Guard(error_a, error_b, error_d, self.outage_target)

    @property
    def changes(self) -> dict[str, object]:
        """The fields that differ from the defaults, with their values."""
        return {name: x for name, x in vars(self).items() if x != FIELDS[name].default}


@lru_cache(1024)  # every block of trials asks many times, and a System is slow to check
def _system_of(point: Scenario) -> System:
    powers = map(from_db, (*point.powers_db, point.relay_power_db))
    options = {f"noise_{node}": from_db(point.noise_db) for node in "abcd"}
    for name in _SYSTEM_OPTIONS:  # `System` raises for one that it does not have
        linear, value = name.removesuffix("_db"), getattr(point, name)
        options[linear] = value if linear == name else from_db(value)
    return System(*powers, *point.rates, **options)  # type: ignore[arg-type, call-arg]


def fields_of(*stages: Stage) -> tuple[str, ...]:
    return tuple(name for name, field in FIELDS.items() if field.stage in stages)


FIELDS: dict[str, Field] = {item.name: item.metadata["field"] for item in fields(Scenario)}
NUMERIC = tuple(name for name, field in FIELDS.items() if field.limits)
PHASE_FIELDS = ("phase_design", "phase_split")
POWERS_AND_RATES = (
    *("relay_power_db", "primary_power_db", "power_a_db", "power_b_db", "noise_db"),
    *("rate_factor", "rate_split", "rate_a", "rate_b"),
)
_SYSTEM_OPTIONS = [name for name in fields_of(Stage.SYSTEM) if name not in POWERS_AND_RATES]
Scenario.__doc__ = cleandoc(Scenario.__doc__ or "").replace(
    "{fields}", "\n".join(field.docstring_entry(name) for name, field in FIELDS.items())
)


def field_at(name: str, points: Sequence[Scenario]) -> Field:
    """The field with the words for these points, where fixed phases may all be equal ones."""
    field = FIELDS[name]
    if name == "phase_design" and {point.phase_split for point in points} == {HALF}:
        return replace(field, choices={**field.choices, "fixed": "equal phases"})
    return field


def check_field(kind: str, name: object) -> str:
    if isinstance(name, str) and name not in FIELDS:
        advise_on_field(kind, name)
    return check_name(kind, name, FIELDS)


def advise_on_field(kind: str, name: str) -> None:
    """Raise for an unknown name whose nearest field has another meaning or another unit."""
    linear = re.sub("_db$", "", name.lower())
    if re.search("(^|_)(snr|ebn0|esn0|eb_n0)(_|$)", linear):
        raise InputError(
            f"Unknown {kind} {quoted(name)}. The SNRs follow from relay_power_db, for C, and "
            "primary_power_db, for A and B. Both are over a noise_db of 0 by default."
        )
    if linear != name.lower() and linear in NUMERIC:
        raise InputError(
            f"Unknown {kind} {quoted(name)}. Did you mean '{linear}'? It is linear, not in dB: "
            "for x dB, write the value of 10^(x/10)."
        )
