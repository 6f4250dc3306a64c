"""The length of phase 1: the splits at which C and D start to decode (docs/theory/timing.md)."""

import numpy as np
from numpy.typing import ArrayLike

from cogtwr.arrays import Array, power
from cogtwr.errors import InputError, as_type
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
    if system.d_decoding != "successive" or not relaying.needs_overhearing:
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
    """Which primary messages the relay C and the secondary receiver D decode in phase 1.

    C decodes both if (R_A, R_B) lies in its `mac_region`. D uses successive interference
    cancellation, unless `system.d_decoding` forces the outcome. It tries the stronger signal with
    the other as noise. Only if that succeeds does it try the weaker one, alone. A message of rate
    R is decoded if R ≤ 2·β·s·log2(1 + SINR), where β is `mac_prelog` and s the phase split.

    Parameters
    ----------
    channels : Channels
        n realisations. Only `h_a`, `h_b`, `h_ad` and `h_bd` matter.
    system : System
        The powers, noise powers and rates.
    phase_split : float or array_like of shape (n,), optional
        s, from 0 to 1, such as a design's `phase_split`. The default is the system's, or under
        `phase_design="optimal"` the shortest in which C decodes.

    Returns
    -------
    Decoding
        The masks `relay`, `d_has_a` and `d_has_b`, each (n,).

    Raises
    ------
    InputError
        If an argument has the wrong type, or `phase_split` has the wrong length or range.

    Examples
    --------
    >>> import cogtwr
    >>> channels = cogtwr.Channels(h_a=[2, 0], h_b=[0, 2], g_d=[1, 1], h_ad=2, h_bd=0.1)
    >>> system = cogtwr.System(power_a=3, power_b=3, power_c=10, rate_a=1, rate_b=0.5)
    >>> cogtwr.decode(channels, system)
    <Decoding of 1 realisations: relay in 1, d_has_a in 1, d_has_b in 0>
    """
    return decode_at(*_first_phase(channels, system, phase_split))


def mac_region(
    channels: Channels, system: System, *, phase_split: ArrayLike | None = None
) -> tuple[Array, ...]:
    """The multiple-access (MAC) region: the primary rates that the relay can decode in phase 1.

    With e_i = h_i·√(P_i/σ_C²), β for `mac_prelog` and s for the phase split, it is the pentagon

        R_A ≤ 2·β·s·log2(1 + ‖e_A‖²)
        R_B ≤ 2·β·s·log2(1 + ‖e_B‖²)
        R_A + R_B ≤ 2·β·s·log2 det(I + e_A·e_Aᴴ + e_B·e_Bᴴ)

    Parameters
    ----------
    channels : Channels
        n realisations. Only `h_a` and `h_b` matter.
    system : System
        The powers and the relay's noise power.
    phase_split : float or array_like of shape (n,), optional
        s, from 0 to 1. The default is as in `decode`.

    Returns
    -------
    rate_a, rate_b, sum_rate : ndarray, shape (n,)
        The three limits, in bit/s/Hz of the whole frame.

    Raises
    ------
    InputError
        If an argument has the wrong type, or `phase_split` has the wrong length or range.

    Examples
    --------
    >>> import cogtwr
    >>> channels = cogtwr.Channels(h_a=[1, 0], h_b=[0, 1], g_d=[1, 1])
    >>> system = cogtwr.System(power_a=3, power_b=15, power_c=10, rate_a=1, rate_b=0.5)
    >>> [limit.round(6) for limit in cogtwr.mac_region(channels, system)]
    [array([1.]), array([2.]), array([3.])]
    """
    channels, system, split = _first_phase(channels, system, phase_split, rate_a=0, rate_b=0)
    return tuple(rate_of(uplink_snrs(channels, system), 2 * system.mac_prelog * split))


def _first_phase(
    channels: Channels, system: System, given: ArrayLike | None, **unread: float
) -> tuple[Channels, System, Share]:
    """A caller's arguments, checked, with the phase split that they imply."""
    channels = as_type("channels", channels, Channels, g_d=getattr(channels, "h_a", None))
    system = as_type("system", system, System, power_c=1, **unread)
    if given is not None:
        return channels, system, checked_split("phase_split", given, len(channels))
    split = shortest_split(channels, system) if system.optimises_split else system.phase_split
    return channels, system, split


def _cleared(time: Array, system: System) -> Array:
    return np.minimum(time * ((1 + _CLEARANCE) / (2 * system.mac_prelog)), 1)
