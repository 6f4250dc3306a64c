"""Powers, noises and rate demands, in linear units."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from cogtwr.arrays import Array
from cogtwr.errors import InputError, check_name, check_number

D_DECODING = ("successive", "both", "a", "b", "none")
PHASE_DESIGNS = ("fixed", "optimal")
HALF = 0.5  # the paper's phase split
MAX_RATE = 50.0
MIN_RATE = 1e-30
_LEAST, _MOST = 1e-100, 1e100
_MOST_BITS = 200  # far more than any link carries, so a longer exponent would only overflow
Share = float | Array  # of the frame: one for all realisations, or one for each


@dataclass(frozen=True)
class System:
    """Everything about the network but its channels.

    `rate_a` is the rate that A sends, in bit/s/Hz, so it sets the SINR that B needs.
    `mac_prelog` is the factor on the phase-1 capacities at C and D. `d_decoding` is what D
    decodes in phase 1: "successive" works it out, and "both", "a", "b" or "none" force it.
    Designs aim at `sinr_margin` times the SINR that A and B need. Phase 1 takes the share
    `phase_split` of the frame, or with `phase_design="optimal"` the best one in each realisation.

    >>> System(power_a=3, power_b=3, power_c=10, rate_a=1, rate_b=0.5).noise_d
    1.0
    """

    power_a: float
    power_b: float
    power_c: float
    rate_a: float
    rate_b: float
    _: KW_ONLY
    noise_a: float = 1.0
    noise_b: float = 1.0
    noise_c: float = 1.0
    noise_d: float = 1.0
    mac_prelog: float = 0.5
    d_decoding: str = "successive"
    sinr_margin: float = 1.0
    phase_split: float = HALF
    phase_design: str = "fixed"

    def __post_init__(self) -> None:
        for names, low, high in (
            (("power_a", "power_b"), 0.0, _MOST),
            (("power_c", "noise_a", "noise_b", "noise_c", "noise_d"), _LEAST, _MOST),
            (("rate_a", "rate_b"), 0.0, MAX_RATE),
            (("mac_prelog",), 0.5, 1.0),
            (("sinr_margin",), 1.0, 1e6),
            (("phase_split",), 0.0, 1.0),
        ):
            for name in names:
                object.__setattr__(self, name, check_number(name, getattr(self, name), low, high))
        for name in ("rate_a", "rate_b"):
            if 0 < getattr(self, name) < MIN_RATE:
                raise InputError(f"{name} must be 0 or at least {MIN_RATE:g} bit/s/Hz.")
        check_name("d_decoding", self.d_decoding, D_DECODING)
        check_name("phase_design", self.phase_design, PHASE_DESIGNS)
        if self.phase_split == 1 or (self.phase_split == 0 and (self.rate_a or self.rate_b)):
            raise InputError(
                f"phase_split must leave time for both phases, not {self.phase_split}."
            )

    @property
    def optimises_split(self) -> bool:
        return self.phase_design == "optimal"


def sinr_for(rate: float, prelog: Share = HALF) -> Any:
    """The SINR at which prelog·log2(1 + SINR) reaches `rate`, shaped as `prelog` is.

    >>> sinr_for(1.0)
    3.0
    """
    if isinstance(prelog, np.ndarray):
        if not rate:
            return np.zeros(len(prelog))
        return np.expm1(rate * math.log(2) / np.maximum(prelog, rate / _MOST_BITS))
    exponent = rate and rate / max(prelog, rate / _MOST_BITS)
    # 2**x is exact at whole numbers, and expm1 keeps the digits of a tiny rate.
    return 2.0**exponent - 1 if exponent >= 1 else math.expm1(exponent * math.log(2))


def rate_of(sinr: Array, time: Share = HALF) -> Array:
    """time·log2(1 + SINR), in bit/s/Hz of the whole frame."""
    return np.log1p(sinr) * (time / np.log(2))


def time_for(rate: float, sinr: Array) -> Array:
    """The share of the frame in which `sinr` carries `rate`. It is inf where the SINR is 0."""
    if not rate:
        return np.zeros(len(sinr))
    with np.errstate(divide="ignore", over="ignore"):
        return rate * math.log(2) / np.log1p(sinr)
