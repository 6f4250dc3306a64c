"""The one scorer: beams in; SINRs, rates and power out."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from cogtwr.arrays import Array, Mask, energy, power
from cogtwr.model.channels import Channels
from cogtwr.model.decoding import Decoding, decode
from cogtwr.model.relaying import Beams, Relaying
from cogtwr.model.system import System

# Optimal beams sit exactly on their limits, so rounding must not count as breaking one.
LIMIT_SLACK = 1e-9


class Status(IntEnum):
    """How a realisation ended. Run folders store counts in this order, so only append."""

    SERVED = 0
    UNSOLVED = 1
    RELAY_DECODING = 2
    RELAY_POWER = 3
    RATE_MISSED = 4
    POWER_EXCEEDED = 5


OUTAGE_CAUSES = {
    Status.RELAY_DECODING: "C cannot decode A and B",
    Status.RELAY_POWER: "No beams meet both rates within C's power",
    Status.RATE_MISSED: "The beams miss a rate on the true channel",
    Status.POWER_EXCEEDED: "The beams exceed C's power",
}


def is_outage(status: Array) -> Mask:
    return status > Status.UNSOLVED


def rate_of(sinr: Array) -> Array:
    """½·log2(1 + SINR), in bit/s/Hz."""
    return np.log1p(sinr) * (0.5 / np.log(2))


@dataclass(frozen=True)
class Score:
    """What beams achieve, each (n,), whether or not they keep the limits.

    `received[node][stream]` is a stream's power at "a", "b" or "d" before cancellation. The
    streams are "secondary" and, by relaying, "a" and "b" (the messages), "ab" or "relay_noise".
    """

    sinr_a: Array
    sinr_b: Array
    sinr_d: Array
    primary_power: Array
    secondary_power: Array
    status: Array
    received: dict[str, dict[str, Array]]

    @property
    def rate_d(self) -> Array:
        return rate_of(self.sinr_d)


def score(
    channels: Channels,
    system: System,
    relaying: Relaying | str,
    beams: Beams,
    decoding: Decoding | None = None,
) -> Score:
    """Judge `beams` on `channels`. Pass `decoding` only to save working it out again.

    A and B remove their own signal, and D removes what it decoded in phase 1. All else that
    reaches a receiver is interference, forwarded relay noise included.
    """
    relaying = Relaying(relaying)
    decoding = decoding or decode(channels, system)
    streams = stream_beams(channels, system, relaying, beams)
    received = {}
    for node, g in (("a", channels.g_a), ("b", channels.g_b), ("d", channels.g_d)):
        received[node] = {name: power((g * beam).sum(axis=1)) for name, beam in streams.items()}
        if relaying is Relaying.AF:
            forwarded = (g[:, :, None] * beams.primary).sum(axis=1)
            received[node]["relay_noise"] = system.noise_c * energy(forwarded)

    def primary_sinr(node: str, message: str, noise: float) -> Array:
        heard = received[node]
        wanted = heard["ab" if relaying.single_stream else message]
        return wanted / (heard["secondary"] + heard.get("relay_noise", 0.0) + noise)

    sinr_a = primary_sinr("a", "b", system.noise_a)
    sinr_b = primary_sinr("b", "a", system.noise_b)
    at_d, (left_a, left_b) = received["d"], relaying.uncancelled(decoding)
    if relaying.single_stream:
        interference: Array = left_a * at_d["ab"]
    else:
        interference = left_a * at_d["a"] + left_b * at_d["b"] + at_d.get("relay_noise", 0.0)
    sinr_d = at_d["secondary"] / (interference + system.noise_d)

    secondary_power = energy(streams.pop("secondary"))
    primary_power = np.sum([energy(beam) for beam in streams.values()], axis=0)
    if relaying is Relaying.AF:
        primary_power += system.noise_c * power(beams.primary).sum(axis=(1, 2))

    status = np.full(len(channels), Status.SERVED, dtype=np.int8)
    status[~meets(relaying.thresholds(system), sinr_a, sinr_b)] = Status.RATE_MISSED
    spent = primary_power + secondary_power
    status[spent > system.power_c * (1 + LIMIT_SLACK)] = Status.POWER_EXCEEDED
    status[~np.isfinite(spent)] = Status.UNSOLVED
    if relaying is not Relaying.AF:
        status[~decoding.relay] = Status.RELAY_DECODING
    return Score(sinr_a, sinr_b, sinr_d, primary_power, secondary_power, status, received)


def meets(thresholds: tuple[float, float], sinr_a: Array, sinr_b: Array) -> Mask:
    need_a, need_b = (threshold * (1 - LIMIT_SLACK) for threshold in thresholds)
    return (sinr_a >= need_a) & (sinr_b >= need_b)


def stream_beams(
    channels: Channels, system: System, relaying: Relaying, beams: Beams
) -> dict[str, Array]:
    """The vector on which each unit-power symbol leaves C."""
    w = beams.primary
    if relaying is Relaying.AF:
        messages = {
            "a": (w * channels.h_a[:, None, :]).sum(axis=2) * np.sqrt(system.power_a),
            "b": (w * channels.h_b[:, None, :]).sum(axis=2) * np.sqrt(system.power_b),
        }
    elif relaying is Relaying.SUP:
        messages = {"a": w[:, 0], "b": w[:, 1]}
    else:
        messages = {"ab": w}
    return messages | {"secondary": beams.secondary}
