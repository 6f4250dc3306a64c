"""The ways in which C can carry the primary messages, and the beams that each one uses."""

from contextlib import suppress
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from cogtwr.arrays import Array, Mask
from cogtwr.errors import InputError, check_type, quoted
from cogtwr.model.decoding import Decoding
from cogtwr.model.system import HALF, Share, System, sinr_for

# Dirty-paper coding: the receivers in the order in which their streams are encoded. Under "joint",
# one stream for A and B comes first, and then D's. Plans and the scorer hold places in this tuple.
ENCODINGS = ("joint", "DAB", "DBA", "ADB", "BDA", "ABD", "BAD")
JOINT_ENCODING = 0


class Beams(NamedTuple):
    """The relay's precoders (beamforming vectors) for n realisations at M antennas.

    In phase 2 the relay sends x, and node i receives g_iᵀx, with no conjugate. Every symbol has
    unit power, so the beams carry the amplitude. With s_D for the secondary data:

        af                x = W·y_C + q·s_D               y_C is what the relay received
        df-xor, df-joint  x = w·s_AB + q·s_D              s_AB carries both primary messages
        df-sup, dpc       x = w_A·s_A + w_B·s_B + q·s_D
        tdma              x = w·s_AB, and then x = q·s_D

    Attributes
    ----------
    primary : complex ndarray
        W, of shape (n, M, M); or w, (n, M); or w_A and w_B, (n, 2, M). w_A comes first. It carries
        A's message, so it is aimed at B. Where "dpc" encodes jointly, w_A carries both, and w_B
        is 0.
    secondary : complex ndarray, shape (n, M)
        q, the beam for the secondary receiver D.

    Examples
    --------
    >>> import cogtwr
    >>> scenario = cogtwr.Scenario(antennas=4)
    >>> cogtwr.design(cogtwr.draw_channels(scenario, 10), scenario.system, "df-sup").beams
    <Beams: primary (10, 2, 4), secondary (10, 4)>
    """

    primary: Array
    secondary: Array

    def __repr__(self) -> str:
        shapes = ", ".join(f"{k} {getattr(x, 'shape', '?')}" for k, x in self._asdict().items())
        return f"<Beams: {shapes}>"


class Relaying(StrEnum):
    """What C sends in phase 2, beside q·s."""

    AF = "af"  # W·y_C
    XOR = "df-xor"  # w·s_AB, at the larger of the two rates
    JOINT = "df-joint"  # w·s_AB, coded so that each end needs only its own rate
    SUP = "df-sup"  # w_A·s_A + w_B·s_B
    TDMA = "tdma"  # w·s_AB as XOR, and then q·s, each alone in a slot of its own
    DPC = "dpc"  # as SUP, but each receiver hears only the streams that are encoded after its own

    @classmethod
    def named(cls, name: object, linear: bool = False) -> "Relaying":
        """`linear` leaves out dirty-paper coding, which beams alone do not describe."""
        allowed = [each for each in cls if not (linear and each is cls.DPC)]
        with suppress(ValueError):
            if (found := cls(name)) in allowed:  # type: ignore[arg-type]
                return found
        raise InputError(
            f"relaying must be one of {', '.join(allowed)}, not {quoted(name)}. It says what the "
            "beams carry, so a baseline or your own precoder has one of these too."
        )

    def shape(self, antennas: int) -> tuple[int, ...]:
        """The shape of one realisation's primary precoder."""
        if self.single_stream:
            return (antennas,)
        return (antennas if self is Relaying.AF else 2, antennas)

    def as_columns(self, primary: Array) -> Array:
        """A view of shape (n, M, ·): W itself, or a column for each beam."""
        if self.single_stream:
            return primary[:, :, None]
        return primary if self is Relaying.AF else primary.transpose(0, 2, 1)

    def from_columns(self, columns: Array) -> Array:
        return columns[:, :, 0] if self.single_stream else self.as_columns(columns)

    @property
    def single_stream(self) -> bool:
        return self in (Relaying.XOR, Relaying.JOINT, Relaying.TDMA)

    @property
    def multicasts(self) -> bool:
        """Whether one beam may serve both A and B, which decides its outages and least power."""
        return self.single_stream or self is Relaying.DPC

    @property
    def needs_overhearing(self) -> bool:
        """Whether D is rid of the primary streams only by having decoded them in phase 1."""
        return self not in (Relaying.TDMA, Relaying.DPC)

    def fixed_split(self, system: System) -> float:
        """AF forwards sample by sample, so its phases are equal whatever is set."""
        return HALF if self is Relaying.AF else system.phase_split

    def thresholds(self, system: System, time: Share | None = None) -> tuple[Any, Any]:
        """τ_A and τ_B: the SINRs that A and B need in `time`, by default a fixed phase 2."""
        time = 1 - self.fixed_split(system) if time is None else time
        if self in (Relaying.XOR, Relaying.TDMA):
            return (sinr_for(max(system.rate_a, system.rate_b), time),) * 2
        return sinr_for(system.rate_b, time), sinr_for(system.rate_a, time)

    def targets(self, system: System, time: Share | None = None) -> tuple[Any, Any]:
        """The thresholds with the design margin on top."""
        at_a, at_b = self.thresholds(system, time)
        return at_a * system.sinr_margin, at_b * system.sinr_margin

    def uncancelled(self, decoding: Decoding) -> tuple[Mask, Mask]:
        """a_A and a_B: where A's and B's messages still interfere at D."""
        if not self.needs_overhearing:
            return (np.zeros_like(decoding.relay),) * 2
        if self.single_stream:
            either = ~(decoding.d_has_a & decoding.d_has_b)
            return either, either
        return ~decoding.d_has_a, ~decoding.d_has_b


def sinr_targets(system: System, relaying: str) -> tuple[float, float]:
    """The SINRs that a precoder should give the primary users A and B.

    Each must receive the other's rate within phase 2. With s for the phase split,

        τ_A = 2^(R_B/(1 − s)) − 1        τ_B = 2^(R_A/(1 − s)) − 1

    Under "af", s is 0.5. Under "df-xor" and "tdma", both need the larger of the two. For "tdma"
    that is the least SNR that serves them, and it leaves D no time.

    Parameters
    ----------
    system : System
        Gives the rates, the phase split and the SINR margin.
    relaying : {"af", "df-xor", "df-joint", "df-sup", "tdma", "dpc"}
        What the beams carry. See `Beams`.

    Returns
    -------
    at_a, at_b : float
        τ_A and τ_B, each times `system.sinr_margin`. They are linear, not in dB.

    Raises
    ------
    InputError
        If the relaying is unknown, or if it is not "af" and `phase_design` is "optimal", which
        leaves s open. A registered precoder always gets a system with a fixed split.

    Examples
    --------
    >>> import cogtwr
    >>> system = cogtwr.System(power_a=3, power_b=3, power_c=10, rate_a=1, rate_b=0.5)
    >>> cogtwr.sinr_targets(system, "df-sup")
    (1.0, 3.0)
    >>> cogtwr.sinr_targets(system, "df-xor")
    (3.0, 3.0)
    """
    kind = Relaying.named(relaying)
    if check_type("system", system, System).optimises_split and kind is not Relaying.AF:
        raise InputError(
            'The targets depend on the split, which phase_design = "optimal" leaves open. '
            "A registered precoder always gets a system with a fixed split."
        )
    return kind.targets(system)
