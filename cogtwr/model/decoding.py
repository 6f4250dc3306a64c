"""Phase 1: what the relay C and the secondary receiver D can decode."""

from typing import Any, NamedTuple

import numpy as np

from cogtwr.arrays import Array, Mask
from cogtwr.compiled.kernels import (
    Complexes1,
    Complexes2,
    Flags2,
    Out,
    Reals1,
    Reals2,
    inlined,
    kernel,
)
from cogtwr.model.channels import Channels
from cogtwr.model.system import Share, System, sinr_for

# Smaller energies lose digits, and no power that a System allows makes them matter.
UNDERFLOW = 1e-280
_UNWANTED = np.empty((3, 0))


class Decoding(NamedTuple):
    """Which primary messages were decoded in phase 1, as `decode` returns it.

    Attributes
    ----------
    relay : bool ndarray, shape (n,)
        Where the relay C decodes both messages. Every relaying but "af" needs that.
    d_has_a, d_has_b : bool ndarray, shape (n,)
        Where the secondary receiver D decodes A's message, and B's.
    """

    relay: Mask
    d_has_a: Mask
    d_has_b: Mask

    def __repr__(self) -> str:
        counts = ", ".join(f"{name} in {np.sum(x):,}" for name, x in self._asdict().items())
        return f"<Decoding of {np.size(self.relay):,} realisations: {counts}>"


def decode_at(channels: Channels, system: System, split: Share) -> Decoding:
    """`decode` with no checks, when phase 1 takes the share `split` of the frame."""
    prelog, rates = 2 * system.mac_prelog * split, (system.rate_a, system.rate_b)
    needs = np.array([sinr_for(rate, prelog) for rate in (*rates, sum(rates))]).reshape(3, -1)
    decoded = _first_phase(channels, system, needs, _UNWANTED)
    if system.d_decoding != "successive":
        decoded[1] = system.d_decoding in ("both", "a")
        decoded[2] = system.d_decoding in ("both", "b")
    return Decoding(decoded[0], decoded[1], decoded[2])


def uplink_snrs(channels: Channels, system: System) -> Array:
    """(3, n): A's and B's SNR at C, and the `sum_snr` of their sum rate."""
    snrs = np.empty((3, len(channels)))
    _first_phase(channels, system, np.zeros((3, 1)), snrs)
    return snrs


def _first_phase(channels: Channels, system: System, needs: Array, snrs: Array) -> Array:
    decoded = np.empty((3, len(channels.h_a)), dtype=bool)
    levels = np.array([system.power_a, system.power_b, system.noise_c, system.noise_d])
    links = channels.h_a, channels.h_b, channels.h_ad, channels.h_bd
    _decode_rows(*links, levels, needs, system.rate_a <= system.rate_b, decoded, snrs)
    return decoded


@inlined
def a_goes_first(snr_a: Any, snr_b: Any, a_is_slower: bool) -> Any:
    """D starts with the stronger signal. A tie goes to the lower rate, to treat A and B alike."""
    return snr_a >= snr_b if a_is_slower else snr_a > snr_b


@inlined
def squared(x: complex) -> float:
    return x.real * x.real + x.imag * x.imag


@inlined
def sum_snr(snr_a: Any, snr_b: Any, across: Any) -> Any:
    """det(I + [e_A] + [e_B]) − 1. `across` is the part of B's SNR orthogonal to A's channel."""
    return snr_a + snr_b + snr_a * across


@inlined
def in_mac_region(snrs: Any, needs: Any) -> Any:
    """Whether C decodes both messages. Each argument is for A, for B and for their sum rate."""
    return (snrs[0] >= needs[0]) & (snrs[1] >= needs[1]) & (snrs[2] >= needs[2])


@kernel
def _decode_rows(
    h_a: Complexes2,
    h_b: Complexes2,
    h_ad: Complexes1,
    h_bd: Complexes1,
    levels: Reals1,
    needs: Reals2,
    a_is_slower: bool,
    decoded: Out[Flags2],
    snrs: Out[Reals2],
) -> None:
    """`needs` has a column for each realisation, or one for all. `snrs` may be empty."""
    power_a, power_b, noise_c, noise_d = levels[0], levels[1], levels[2], levels[3]
    for row in range(h_a.shape[0]):
        own = min(row, needs.shape[1] - 1)
        need_a, need_b, need_sum = needs[0, own], needs[1, own], needs[2, own]
        gain_a, gain_b, gain_across, overlap = 0.0, 0.0, 0.0, 0j
        for m in range(h_a.shape[1]):
            gain_a += squared(h_a[row, m])
            gain_b += squared(h_b[row, m])
            overlap += h_a[row, m].conjugate() * h_b[row, m]
        # Projecting h_b off h_a stays accurate on nearly parallel channels, unlike a determinant.
        along = overlap * (1 / gain_a if gain_a > UNDERFLOW else 0.0)
        for m in range(h_a.shape[1]):
            gain_across += squared(h_b[row, m] - along * h_a[row, m])
        snr_a, snr_b = gain_a * (power_a / noise_c), gain_b * (power_b / noise_c)
        together = sum_snr(snr_a, snr_b, gain_across * (power_b / noise_c))
        if snrs.size:
            snrs[0, row], snrs[1, row], snrs[2, row] = snr_a, snr_b, together
        decoded[0, row] = in_mac_region((snr_a, snr_b, together), (need_a, need_b, need_sum))

        snr_a = squared(h_ad[row]) * (power_a / noise_d)
        snr_b = squared(h_bd[row]) * (power_b / noise_d)
        a_first = a_goes_first(snr_a, snr_b, a_is_slower)
        a_over_b = a_first & (snr_a >= need_a * (1 + snr_b))
        b_over_a = (not a_first) & (snr_b >= need_b * (1 + snr_a))
        decoded[1, row] = a_over_b | (b_over_a & (snr_a >= need_a))
        decoded[2, row] = b_over_a | (a_over_b & (snr_b >= need_b))
