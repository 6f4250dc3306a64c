"""The strongest link that the engine accepts."""

import math

import numpy as np

from cogtwr.arrays import Array
from cogtwr.compiled.kernels import Complexes1, Complexes2, Out, Reals1, inlined, kernel
from cogtwr.errors import InputError
from cogtwr.model.channels import LINKS, Channels
from cogtwr.model.decoding import squared
from cogtwr.model.system import System

MAX_SNR_DB = 200


class SnrLimitError(InputError):
    """A link is too strong for double precision to place a null in it."""


def peak_gains(channels: Channels) -> list[float]:
    """Each link's largest ‖·‖², in the order of LINKS."""
    peaks, c = np.zeros(len(LINKS)), channels
    _find_peaks(c.h_a, c.h_b, c.g_a, c.g_b, c.g_d, c.h_ad, c.h_bd, peaks)
    return peaks.tolist()


def snrs_of(gains: list[float], system: System) -> list[float]:
    """The SNR that these gains give on each link."""
    s = system
    powers = s.power_a, s.power_b, s.power_c, s.power_c, s.power_c, s.power_a, s.power_b
    noises = s.noise_c, s.noise_c, s.noise_a, s.noise_b, s.noise_d, s.noise_d, s.noise_d
    return [
        gain * (power / noise) for gain, power, noise in zip(gains, powers, noises, strict=True)
    ]


def check_snrs(snrs: list[float]) -> None:
    for name, snr in zip(LINKS, snrs, strict=True):
        if not snr <= 10.0 ** (MAX_SNR_DB / 10):
            raise SnrLimitError(
                f"The SNR on {name} is above the limit of {MAX_SNR_DB} dB. "
                "Check that channels, powers and noise use the same units."
            )


@kernel
def _find_peaks(
    h_a: Complexes2,
    h_b: Complexes2,
    g_a: Complexes2,
    g_b: Complexes2,
    g_d: Complexes2,
    h_ad: Complexes1,
    h_bd: Complexes1,
    peaks: Out[Reals1],
) -> None:
    for row in range(h_a.shape[0]):
        first_phase = _gain(h_a, row), _gain(h_b, row)
        second_phase = _gain(g_a, row), _gain(g_b, row), _gain(g_d, row)
        overheard = squared(h_ad[row]), squared(h_bd[row])
        for index, gain in enumerate((*first_phase, *second_phase, *overheard)):
            if not gain <= peaks[index]:
                peaks[index] = gain if gain < math.inf else math.inf  # an overflow can leave NaN


@inlined
def _gain(link: Array, row: int) -> float:
    gain = 0.0
    for m in range(link.shape[1]):
        gain += squared(link[row, m])
    return gain
