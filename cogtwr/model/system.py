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
    """The network's powers, noise powers and primary rates, in linear units.

    The primary users A and B exchange messages through the relay C, which also sends its own data
    to the secondary receiver D. In phase 1, A and B send together. In phase 2, C sends. Powers and
    noise powers may be in any one unit, such as mW. `Scenario.system` builds a system from dB.

    Parameters
    ----------
    power_a, power_b : float
        The transmit powers P_A and P_B, from 0 to 1e100.
    power_c : float
        The limit P_C on the relay's power, summed over its antennas, from 1e-100 to 1e100.
    rate_a, rate_b : float
        The rates R_A and R_B that A and B send, in bit/s/Hz of the whole frame: 0, or from 1e-30
        to 50. So `rate_a` sets the SINR that B needs. See `sinr_targets`.
    noise_a, noise_b, noise_c, noise_d : float, default 1
        The noise power σ² at each receive antenna of that node, from 1e-100 to 1e100.
    mac_prelog : float, default 0.5
        β, from 0.5 to 1. The phase-1 capacities at C and D have the factor 2·β·s. The default
        counts the time that phase 1 takes. With equal phases, 1 is the paper's printed region.
    d_decoding : {"successive", "both", "a", "b", "none"}, default "successive"
        Which primary messages D decodes in phase 1, and so cancels in phase 2. "successive" is
        successive interference cancellation, as in `decode`. The others force the outcome.
    sinr_margin : float, default 1
        Designs aim at this multiple of the SINRs that A and B need, from 1 to 1e6. Beams are
        scored without it.
    phase_split : float, default 0.5
        s, the share of the frame that phase 1 takes: above 0 and below 1. It may be 0 if both
        rates are. Amplify-and-forward (AF) always has equal phases.
    phase_design : {"fixed", "optimal"}, default "fixed"
        "optimal" replaces `phase_split`, in each realisation, by the split that is best for D.
        AF and your own precoders keep a fixed split.

    Raises
    ------
    InputError
        If a value is of the wrong type or out of range.

    Examples
    --------
    >>> import cogtwr
    >>> cogtwr.System(power_a=3, power_b=3, power_c=10, rate_a=1, rate_b=0.5).noise_d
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
        """Whether `phase_design` is "optimal"."""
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
