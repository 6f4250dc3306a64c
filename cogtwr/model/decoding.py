"""Phase 1: what the relay C and the secondary receiver D can decode."""

from typing import NamedTuple

import numpy as np

from cogtwr.arrays import Array, Mask, energy, power, ratio
from cogtwr.model.channels import Channels
from cogtwr.model.system import System, sinr_for


class Decoding(NamedTuple):
    """Per realisation: C decoded both messages; D decoded A's; D decoded B's."""

    relay: Mask
    d_has_a: Mask
    d_has_b: Mask


def decode(channels: Channels, system: System) -> Decoding:
    """Who decodes what in phase 1."""
    alone_a, alone_b, together = _relay_snrs(channels, system)
    relay = (
        (alone_a >= sinr_for(system.rate_a, system.mac_prelog))
        & (alone_b >= sinr_for(system.rate_b, system.mac_prelog))
        & (together >= sinr_for(system.rate_a + system.rate_b, system.mac_prelog))
    )
    return Decoding(relay, *_decode_at_d(channels, system))


def mac_region(channels: Channels, system: System) -> tuple[Array, ...]:
    """The largest R_A, R_B and R_A + R_B that C can decode, in bit/s/Hz."""
    scale = system.mac_prelog / np.log(2)
    return tuple(scale * np.log1p(snr) for snr in _relay_snrs(channels, system))


def _relay_snrs(channels: Channels, system: System) -> tuple[Array, Array, Array]:
    """The SNR of each user at C, and det(I + [e_A] + [e_B]) − 1 for their sum rate."""
    h_a, h_b = channels.h_a, channels.h_b
    gain_a = energy(h_a)
    # The part of h_b across h_a keeps its digits on parallel channels; a determinant would not.
    across = h_b - h_a * ((h_a.conj() * h_b).sum(axis=1) * ratio(1.0, gain_a))[:, None]
    snr_a = gain_a * (system.power_a / system.noise_c)
    scale_b = system.power_b / system.noise_c
    snr_b = energy(h_b) * scale_b
    return snr_a, snr_b, snr_a + snr_b + snr_a * (energy(across) * scale_b)


def _decode_at_d(channels: Channels, system: System) -> tuple[Mask, Mask]:
    if system.d_decoding != "successive":
        return (
            np.full(len(channels), system.d_decoding in ("both", "a")),
            np.full(len(channels), system.d_decoding in ("both", "b")),
        )
    snr_a = power(channels.h_ad) * (system.power_a / system.noise_d)
    snr_b = power(channels.h_bd) * (system.power_b / system.noise_d)
    need_a = sinr_for(system.rate_a, system.mac_prelog)
    need_b = sinr_for(system.rate_b, system.mac_prelog)
    # A tie goes to the easier message, so that swapping A and B changes nothing.
    a_first = snr_a >= snr_b if need_a <= need_b else snr_a > snr_b
    a_over_b = a_first & (snr_a >= need_a * (1 + snr_b))
    b_over_a = ~a_first & (snr_b >= need_b * (1 + snr_a))
    return a_over_b | (b_over_a & (snr_a >= need_a)), b_over_a | (a_over_b & (snr_b >= need_b))
