"""A symbol-level QPSK simulation of both phases, to check the scorer's formulas independently."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cogtwr.arrays import Array, generator_of, power
from cogtwr.errors import InputError, as_type, check_integer
from cogtwr.model.channels import Channels
from cogtwr.model.decoding import decode_at
from cogtwr.model.relaying import Beams, Relaying
from cogtwr.model.score_beams import checked_beams, score
from cogtwr.model.system import System

MAX_SYMBOLS = 1_000_000


class Reception(NamedTuple):
    """One receiver's symbols after interference cancellation, as `send_symbols` returns them.

    Attributes
    ----------
    sent : complex ndarray, shape (count,)
        The unit-power QPSK symbols meant for this receiver.
    samples : complex ndarray, shape (count,)
        What it received, divided by the estimated channel gain: `sent` plus interference and noise.
    sinr : float
        The linear SINR measured from these samples.
    """

    sent: Array
    samples: Array
    sinr: float

    def __repr__(self) -> str:
        return f"<Reception of {len(self.sent):,} symbols: SINR {self.sinr:.4g}>"


def send_symbols(
    channels: Channels,
    system: System,
    relaying: Relaying | str,
    beams: Beams,
    count: int = 20_000,
    seed: int = 1,
    *,
    phase_split: ArrayLike | None = None,
) -> dict[str, Reception]:
    """Send QPSK symbols through one realisation, with noise, and measure each receiver's SINR.

    It gives constellations, and an independent check of `score`. There is no channel code. A
    decode-and-forward relay is handed the true symbols, and so is D for each message that the
    model says it decodes.

    Parameters
    ----------
    channels : Channels
        One realisation.
    system : System
        The powers, noise powers and rates.
    relaying : {"af", "df-xor", "df-joint", "df-sup", "tdma"}
        What the beams carry. Dirty-paper coding needs a channel code, so it is not offered.
    beams : Beams, Design or (primary, secondary)
        As in `score`.
    count : int, default 20000
        The number of symbols, from 2 to 1,000,000.
    seed : int, default 1
        Seeds the bits and the noise. It is 0 or more.
    phase_split : float, optional
        As in `score`. Here it affects only what D has decoded.

    Returns
    -------
    dict of str to Reception
        For the receivers "a", "b" and "d".

    Raises
    ------
    InputError
        If there is more than one realisation, `count` is out of range, or `score` would refuse.

    Examples
    --------
    >>> import cogtwr
    >>> channels = cogtwr.Channels(h_a=[2, 0, 0], h_b=[0, 2, 0], g_d=[0, 0, 1])
    >>> system = cogtwr.System(power_a=3, power_b=3, power_c=10, rate_a=1, rate_b=0.5)
    >>> heard = cogtwr.send_symbols(channels, system, "df-xor", ([1, 1, 0], [0, 0, 2]))
    >>> round(heard["d"].sinr)
    4
    """
    channels, system = as_type("channels", channels, Channels), as_type("system", system, System)
    if len(channels) != 1:
        raise InputError(f"channels must hold one realisation, not {len(channels):,}.")
    count, relaying = check_integer("count", count, 2, MAX_SYMBOLS), Relaying.named(relaying, True)
    random = generator_of("seed", seed)
    beams = checked_beams(channels, relaying, beams)

    def noise(variance: float, *shape: int) -> Array:
        return random.normal(0, np.sqrt(variance / 2), (*shape, 2 * count)).view(complex)

    bits_a, bits_b, bits_d = random.integers(0, 2, (3, 2, count))
    s_a, s_b, s_ab, s_d = (_qpsk(bits) for bits in (bits_a, bits_b, bits_a ^ bits_b, bits_d))
    w, q = beams.primary[0], beams.secondary[0]

    # `parts` is each message's share of what C sends, for the receivers that know it to remove.
    if relaying is Relaying.AF:
        from_a = np.outer(channels.h_a[0], np.sqrt(system.power_a) * s_a)
        from_b = np.outer(channels.h_b[0], np.sqrt(system.power_b) * s_b)
        relayed = w @ (from_a + from_b + noise(system.noise_c, channels.antennas))
        parts = {"a": w @ from_a, "b": w @ from_b}
    elif relaying is Relaying.SUP:
        parts = {"a": np.outer(w[0], s_a), "b": np.outer(w[1], s_b)}
        relayed = parts["a"] + parts["b"]
    else:
        relayed = np.outer(w, s_ab)
        parts = {"ab": relayed}
    x = to_d = relayed + np.outer(q, s_d)
    if relaying is Relaying.TDMA:
        x, to_d, parts = relayed, np.outer(q, s_d), {"ab": np.zeros_like(relayed)}

    scored = score(channels, system, relaying, beams, phase_split=phase_split)
    decoding = decode_at(channels, system, scored.frame.phase_split)
    has_a, has_b = decoding.d_has_a[0], decoding.d_has_b[0]
    known_at_d = ["a"] * int(has_a) + ["b"] * int(has_b) + ["ab"] * int(has_a and has_b)
    receptions = {}
    for node, g, variance, known, wanted in (
        ("a", channels.g_a[0], system.noise_a, ["a"], s_ab if "ab" in parts else s_b),
        ("b", channels.g_b[0], system.noise_b, ["b"], s_ab if "ab" in parts else s_a),
        ("d", channels.g_d[0], system.noise_d, known_at_d, s_d),
    ):
        cancelled = sum(g @ parts[name] for name in known if name in parts)
        y = g @ (to_d if node == "d" else x) + noise(variance) - cancelled
        gain = np.mean(y * wanted.conj())
        sinr = abs(gain) ** 2 / power(y - gain * wanted).mean()
        receptions[node] = Reception(wanted, y / gain, float(sinr))
    return receptions


def _qpsk(bits: Array) -> Array:
    return ((1 - 2 * bits[0]) + 1j * (1 - 2 * bits[1])) / np.sqrt(2)
