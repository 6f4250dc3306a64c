"""The length of phase 1: the splits at which C and D start to decode (docs/timing.md)."""

import numpy as np
from numpy.typing import ArrayLike

from cogtwr.arrays import Array, power
from cogtwr.errors import InputError, check_type
from cogtwr.model.channels import Channels
from cogtwr.model.decoding import Decoding, a_goes_first, decode_at, uplink_snrs
from cogtwr.model.relaying import Relaying
from cogtwr.model.system import Share, System, rate_of, time_for

# A split lies this far past its breakpoint, so that the scorer's own rounding also decodes there.
_CLEARANCE = 1e-12
_ANGLE_ERROR = 4e-15  # of the sine between two uplinks


def shortest_split(channels: Channels, system: System) -> Array:
    """s_C, from which C decodes both messages. It is 1 where the whole frame is too short."""
    snr_a, snr_b, together = uplink_snrs(channels, system)
    alone = snr_a + snr_b
    rounding = _ANGLE_ERROR * np.sqrt(np.maximum(together - alone, 0) * snr_a * snr_b)
    return split_for(system, snr_a, snr_b, np.maximum(together - rounding, alone))


def split_for(system: System, snr_a: Array, snr_b: Array, together: Array) -> Array:
    """`shortest_split`, from the three SNRs that bound the MAC region."""
    each = np.maximum(time_for(system.rate_a, snr_a), time_for(system.rate_b, snr_b))
    return _cleared(np.maximum(each, time_for(system.rate_a + system.rate_b, together)), system)


def splits_for_d(channels: Channels, system: System) -> tuple[Array, Array]:
    """From which D decodes the stronger signal, and then both. Each is 1 where it never does."""
    snr_a = power(channels.h_ad) * (system.power_a / system.noise_d)
    snr_b = power(channels.h_bd) * (system.power_b / system.noise_d)
    a_first = a_goes_first(snr_a, snr_b, system.rate_a <= system.rate_b)
    sinr_a, sinr_b = snr_a / (1 + a_first * snr_b), snr_b / (1 + ~a_first * snr_a)
    for_a, for_b = time_for(system.rate_a, sinr_a), time_for(system.rate_b, sinr_b)
    first, both = np.where(a_first, for_a, for_b), np.maximum(for_a, for_b)
    return _cleared(first, system), _cleared(both, system)


def longer_splits(
    channels: Channels, system: System, relaying: Relaying, shortest: Array
) -> list[Array]:
    """The only other splits that can be optimal: those at which D starts to cancel something."""
    if system.d_decoding != "successive" or relaying is Relaying.TDMA:
        return []
    splits = splits_for_d(channels, system)
    return [np.maximum(shortest, split) for split in splits[relaying.single_stream :]]


def checked_split(name: str, given: ArrayLike, count: int) -> Array:
    """A user's share of the frame, as (n,)."""
    try:
        shares = np.broadcast_to(np.asarray(given, dtype=float), (count,))
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number, or {count:,} of them.") from None
    if not ((shares >= 0) & (shares <= 1)).all():
        raise InputError(f"{name} must be from 0 to 1.")
    return shares


def decode(channels: Channels, system: System, *, phase_split: ArrayLike | None = None) -> Decoding:
    """Who decodes what in phase 1.

    `phase_split` replaces the system's, as with a design's own. Without it, an optimal phase 1 is
    taken to be the shortest in which C decodes.
    """
    return decode_at(channels, system, _split(channels, system, phase_split))


def mac_region(
    channels: Channels, system: System, *, phase_split: ArrayLike | None = None
) -> tuple[Array, ...]:
    """The largest R_A, R_B and R_A + R_B that C can decode, in bit/s/Hz. See `decode`."""
    split = _split(channels, system, phase_split)
    return tuple(rate_of(uplink_snrs(channels, system), 2 * system.mac_prelog * split))


def _split(channels: Channels, system: System, given: ArrayLike | None) -> Share:
    check_type("channels", channels, Channels)
    check_type("system", system, System)
    if given is not None:
        return checked_split("phase_split", given, len(channels))
    return shortest_split(channels, system) if system.optimises_split else system.phase_split


def _cleared(time: Array, system: System) -> Array:
    return np.minimum(time * ((1 + _CLEARANCE) / (2 * system.mac_prelog)), 1)
