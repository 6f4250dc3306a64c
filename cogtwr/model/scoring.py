"""The one scorer: beams in; SINRs, rates and power out."""

import math
from enum import IntEnum
from typing import Any, NamedTuple, Self

import numpy as np

from cogtwr.arrays import Array, Mask, ratio
from cogtwr.compiled.kernels import (
    Codes1,
    Complexes2,
    Complexes3,
    Flags1,
    Out,
    Reals1,
    Reals2,
    inlined,
    kernel,
)
from cogtwr.model.channels import Channels
from cogtwr.model.decoding import Decoding, squared
from cogtwr.model.relaying import ENCODINGS, JOINT_ENCODING, Relaying
from cogtwr.model.system import Share, System, rate_of, time_for

# Optimal beams sit exactly on their limits, so rounding must not count as breaking one.
LIMIT_SLACK = 1e-9
_FIGURES = 5  # three SINRs and two powers
_RECEIVED = 12  # four streams at each of three receivers
_LINEAR = np.empty(0, dtype=np.int8)
# By encoding, when the streams for A, B and D are encoded.
_TURNS = np.array([(0, 0, 1), *([order.index(x) for x in "ABD"] for order in ENCODINGS[1:])])


# The numbers are released, so only append.
class Status(IntEnum):
    """How a realisation ended: the integers in `Design.status` and `Score.status`.

    Every value above `UNSOLVED` is an outage of the primary users A and B. The numbers never
    change between releases.

    Attributes
    ----------
    SERVED : 0
        A and B get their rates, within the relay's power limit.
    UNSOLVED : 1
        No certified design was found, or the beams are not finite. It is not an outage.
    RELAY_DECODING : 2
        The relay cannot decode both messages in phase 1.
    RELAY_POWER : 3
        No beams of this strategy give A and B their rates within the power limit.
    RATE_MISSED : 4
        The beams leave A or B below its SINR threshold, as can happen under a CSI error.
    POWER_EXCEEDED : 5
        The beams spend more than the power limit.

    Examples
    --------
    >>> import cogtwr
    >>> channels = cogtwr.Channels(h_a=[2, 0], h_b=[0, 2], g_d=[1, 1])
    >>> weak = cogtwr.System(power_a=3, power_b=3, power_c=0.1, rate_a=1, rate_b=0.5)
    >>> cogtwr.Status(cogtwr.design(channels, weak, "df-sup").status[0]).name
    'RELAY_POWER'
    """

    SERVED = 0
    UNSOLVED = 1
    RELAY_DECODING = 2
    RELAY_POWER = 3
    RATE_MISSED = 4
    POWER_EXCEEDED = 5


OUTAGE_CAUSES = {
    Status.RELAY_DECODING: "C cannot decode A and B",
    Status.RELAY_POWER: "No beams meet both rates",
    Status.RATE_MISSED: "The beams miss a rate on the true channel",
    Status.POWER_EXCEEDED: "The beams exceed C's power",
}


def is_outage(status: Array) -> Mask:
    return status > Status.UNSOLVED.value


def status_counts(status: Array) -> str:
    """Such as "98 served, 2 relay_power"."""
    counts = zip(Status, np.bincount(status), strict=False)
    return ", ".join(f"{count:,} {each.name.lower()}" for each, count in counts if count)


class Frame(NamedTuple):
    """Shares of the frame: phase 1, and the times in which A and B, and D, receive.

    The last two are all of phase 2, unless they follow each other under time division.
    """

    phase_split: Share
    primary_time: Share
    secondary_time: Share


class Score:
    """What beams achieve in n realisations, as `score` returns it.

    The figures are given whether or not the beams keep the limits, so check `status`. In a
    `Design`, by contrast, D's SINR and rate are 0 in an outage.

    Attributes
    ----------
    status : int ndarray, shape (n,)
        Values of `Status`.
    sinr_a, sinr_b, sinr_d : ndarray, shape (n,)
        The linear SINRs at A, B and D, after each has cancelled what it knows.
    primary_power, secondary_power : ndarray, shape (n,)
        What the relay spends on A and B, and on D, averaged over phase 2, in the unit of `power_c`.
    frame : named tuple
        `phase_split`, `primary_time` and `secondary_time`, as in `Design`. Each is a float or (n,).
    relaying : str
        What the beams carry.
    """

    def __init__(self, relaying: Relaying, table: Array, status: Array, frame: Frame) -> None:
        self.relaying, self.table, self.status, self.frame = relaying, table, status, frame
        self.sinr_a, self.sinr_b, self.sinr_d = table[0], table[1], table[2]
        self.primary_power, self.secondary_power = table[3], table[4]

    def __repr__(self) -> str:
        return f"<Score under {self.relaying}: {status_counts(self.status)}>"

    @property
    def rate_d(self) -> Array:
        """D's rate in bit/s/Hz, (n,): `frame.secondary_time` times log2(1 + `sinr_d`)."""
        return rate_of(self.sinr_d, self.frame.secondary_time)

    @property
    def received(self) -> dict[str, dict[str, Array]]:
        """`received[node][stream]` is a stream's power at "a", "b" or "d" before cancellation.

        The streams are "secondary" and, by relaying, "a" and "b" (the messages), "ab" or
        "relay_noise". Where "dpc" encodes jointly, "a" and "b" are both its one stream.
        """
        streams = {"ab": 0} if self.relaying.single_stream else {"a": 0, "b": 1}
        streams["secondary"] = 2
        if self.relaying is Relaying.AF:
            streams["relay_noise"] = 3
        return {
            node: {name: heard[index] for name, index in streams.items()}
            for node, heard in zip("abd", self.table[_FIGURES:].reshape(3, 4, -1), strict=True)
        }


class Schedule(NamedTuple):
    """What follows from a phase split: who has decoded what, and the thresholds τ_A and τ_B."""

    split: Share
    decoding: Decoding
    thresholds: Array  # (2, n), or (2, 1) for all realisations

    @classmethod
    def of(cls, system: System, relaying: Relaying, split: Share, decoding: Decoding) -> Self:
        thresholds = np.array(relaying.thresholds(system, 1 - split)).reshape(2, -1)
        return cls(split, decoding, thresholds)


def score_columns(
    channels: Channels,
    system: System,
    relaying: Relaying,
    w: Array,
    q: Array,
    schedule: Schedule,
    received: bool,
    primary_time: Share | None = None,
    encoding: Array | None = None,
) -> Score:
    """`score` with no checks, for primary beams as `Relaying.as_columns` lays them out.

    `Score.received` is most of the table, so it is kept only if asked for.
    """
    split, decoding, thresholds = schedule
    in_turn = relaying is Relaying.TDMA
    table = np.empty((_FIGURES + _RECEIVED * (received or in_turn), len(q)))
    status = np.empty(len(q), dtype=np.int8)
    powers = system.power_a, system.power_b, system.power_c
    noises = system.noise_a, system.noise_b, system.noise_c, system.noise_d
    _score_rows(
        *(channels.h_a, channels.h_b, channels.g_a, channels.g_b, channels.g_d, w, q),
        *(relaying is Relaying.AF, decoding.relay, *relaying.uncancelled(decoding)),
        *(_LINEAR if encoding is None else encoding, np.array([*powers, *noises]), thresholds),
        *(np.empty((3, q.shape[1]), dtype=complex), table, status),
    )
    rest = 1 - split
    scored = Score(relaying, table, status, Frame(split, rest, rest))
    return _in_turn(scored, system, primary_time) if in_turn else scored


def multicast_time(system: System, snr: Array) -> Array:
    """The share of the frame that the XOR needs at this SNR, divided by the SINR margin."""
    return time_for(max(system.rate_a, system.rate_b), snr / system.sinr_margin)


def _in_turn(together: Score, system: System, slot: Share | None) -> Score:
    """The same beams under time division: nothing interferes, and each may have all the power."""
    heard, table, (split, rest, _) = together.received, together.table, together.frame
    table[0], table[1] = heard["a"]["ab"] / system.noise_a, heard["b"]["ab"] / system.noise_b
    table[2] = heard["d"]["secondary"] / system.noise_d
    weaker, peak = table[:2].min(axis=0), table[3:5].max(axis=0)
    slot = np.fmin(
        multicast_time(system, weaker) if slot is None else slot, np.broadcast_to(rest, len(peak))
    )
    status = np.select(
        [
            together.status == Status.RELAY_DECODING.value,
            together.status == Status.UNSOLVED.value,
            peak > system.power_c * (1 + LIMIT_SLACK),
            meets(weaker, Relaying.TDMA.thresholds(system, slot)[0]),
        ],
        [Status.RELAY_DECODING, Status.UNSOLVED, Status.POWER_EXCEEDED, Status.SERVED],
        Status.RATE_MISSED,
    )
    frame = Frame(split, slot, rest - slot)
    table[3:5] *= ratio(np.array(frame[1:]), np.asarray(rest))  # their averages over phase 2
    return Score(together.relaying, table, status.astype(np.int8), frame)


@kernel
def _score_rows(
    h_a: Complexes2,
    h_b: Complexes2,
    g_a: Complexes2,
    g_b: Complexes2,
    g_d: Complexes2,
    w: Complexes3,
    q: Complexes2,
    amplifies: bool,
    decoded: Flags1,
    left_a: Flags1,
    left_b: Flags1,
    encoding: Codes1,
    levels: Reals1,
    thresholds: Reals2,
    streams: Out[Complexes2],
    table: Out[Reals2],
    status: Out[Codes1],
) -> None:
    """`streams` is scratch space for the vectors on which s_A, s_B and s leave C."""
    root_a, root_b, budget = math.sqrt(levels[0]), math.sqrt(levels[1]), levels[2]
    noise_a, noise_b, noise_c, noise_d = levels[3], levels[4], levels[5], levels[6]
    count, antennas, columns = w.shape
    for row in range(count):
        joint = encoding.size > 0 and encoding[row] == JOINT_ENCODING
        two_streams = amplifies or (columns == 2 and not joint)
        primary, secondary = 0.0, 0.0
        for m in range(antennas):
            x_a, x_b = w[row, m, 0], w[row, m, 0 if joint else columns - 1]
            if amplifies:
                x_a, x_b = 0j, 0j
                for k in range(columns):
                    x_a += w[row, m, k] * h_a[row, k]
                    x_b += w[row, m, k] * h_b[row, k]
                    primary += noise_c * squared(w[row, m, k])
                x_a, x_b = x_a * root_a, x_b * root_b
            streams[0, m], streams[1, m], streams[2, m] = x_a, x_b, q[row, m]
            primary += squared(x_a) + (squared(x_b) if two_streams else 0.0)
            secondary += squared(q[row, m])

        forwarded = noise_c if amplifies else 0.0
        at_a = _heard(g_a, row, streams, w, forwarded)
        at_b = _heard(g_b, row, streams, w, forwarded)
        at_d = _heard(g_d, row, streams, w, forwarded)
        leak_a, leak_b = at_a[2], at_b[2]
        left = left_a[row] * at_d[0] + (left_b[row] & two_streams) * at_d[1]
        if encoding.size:  # a receiver hears the streams that are encoded after its own
            turn_a, turn_b, turn_d = _TURNS[encoding[row]]
            leak_a = (turn_b > turn_a) * at_a[0] + (turn_d > turn_a) * at_a[2]
            leak_b = (turn_a > turn_b) * at_b[1] + (turn_d > turn_b) * at_b[2]
            left = (turn_b > turn_d) * at_d[0] + (turn_a > turn_d) * at_d[1]
        sinr_a = at_a[1] / (leak_a + at_a[3] + noise_a)
        sinr_b = at_b[0] / (leak_b + at_b[3] + noise_b)
        sinr_d = at_d[2] / (left + at_d[3] + noise_d)
        for index, value in enumerate((sinr_a, sinr_b, sinr_d, primary, secondary)):
            table[index, row] = value
        if table.shape[0] > _FIGURES:
            for index, value in enumerate((*at_a, *at_b, *at_d)):
                table[_FIGURES + index, row] = value

        own = min(row, thresholds.shape[1] - 1)
        if not (amplifies or decoded[row]):
            status[row] = Status.RELAY_DECODING.value
        elif not primary + secondary < math.inf:
            status[row] = Status.UNSOLVED.value
        elif primary + secondary > budget * (1 + LIMIT_SLACK):
            status[row] = Status.POWER_EXCEEDED.value
        elif meets(sinr_a, thresholds[0, own]) and meets(sinr_b, thresholds[1, own]):
            status[row] = Status.SERVED.value
        else:
            status[row] = Status.RATE_MISSED.value


@inlined
def _heard(
    g: Array, row: int, streams: Array, w: Array, forwarded: float
) -> tuple[float, float, float, float]:
    """The powers of s_A, s_B, s and the forwarded noise at one receiver."""
    from_a, from_b, own, noise = 0j, 0j, 0j, 0.0
    for m in range(g.shape[1]):
        from_a += g[row, m] * streams[0, m]
        from_b += g[row, m] * streams[1, m]
        own += g[row, m] * streams[2, m]
    for k in range(w.shape[2] if forwarded else 0):
        through = 0j
        for m in range(g.shape[1]):
            through += g[row, m] * w[row, m, k]
        noise += squared(through)
    return squared(from_a), squared(from_b), squared(own), forwarded * noise


@inlined
def meets(sinr: Any, threshold: Any) -> Any:
    return sinr >= threshold * (1 - LIMIT_SLACK)
