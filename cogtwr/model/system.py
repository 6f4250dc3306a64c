"""Powers, noises and rate demands, in linear units."""

import math
from dataclasses import KW_ONLY, dataclass

from cogtwr.errors import InputError, check_name, check_number

D_DECODING = ("successive", "both", "a", "b", "none")
MAX_RATE = 50.0
MIN_RATE = 1e-30
_LEAST, _MOST = 1e-100, 1e100


@dataclass(frozen=True)
class System:
    """Everything about the network but its channels.

    `rate_a` is the rate that A sends, in bit/s/Hz, so it sets the SINR that B needs.
    `mac_prelog` is the factor on the phase-1 capacities at C and D. `d_decoding` is what D
    decodes in phase 1: "successive" works it out, and "both", "a", "b" or "none" force it.
    Designs aim at `sinr_margin` times the SINR that A and B need.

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

    def __post_init__(self) -> None:
        for names, low, high in (
            (("power_a", "power_b"), 0.0, _MOST),
            (("power_c", "noise_a", "noise_b", "noise_c", "noise_d"), _LEAST, _MOST),
            (("rate_a", "rate_b"), 0.0, MAX_RATE),
            (("mac_prelog",), 0.5, 1.0),
            (("sinr_margin",), 1.0, 1e6),
        ):
            for name in names:
                object.__setattr__(self, name, check_number(name, getattr(self, name), low, high))
        for name in ("rate_a", "rate_b"):
            if 0 < getattr(self, name) < MIN_RATE:
                raise InputError(f"{name} must be 0 or at least {MIN_RATE:g} bit/s/Hz.")
        check_name("d_decoding", self.d_decoding, D_DECODING)


def sinr_for(rate: float, prelog: float = 0.5) -> float:
    """The SINR at which prelog·log2(1 + SINR) reaches `rate`.

    >>> sinr_for(1.0)
    3.0
    """
    exponent = rate / prelog
    # 2**x is exact at whole numbers, and expm1 keeps the digits of a tiny rate.
    return 2.0**exponent - 1 if exponent >= 1 else math.expm1(exponent * math.log(2))
