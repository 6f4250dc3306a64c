"""QPSK through both phases, symbol by symbol: a check on the scorer that uses none of its sums."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cogtwr.arrays import Array, generator_of, power
from cogtwr.errors import InputError, check_integer, check_type
from cogtwr.model.channels import Channels
from cogtwr.model.decoding import decode_at
from cogtwr.model.relaying import Beams, Relaying
from cogtwr.model.score_beams import checked_beams, score
from cogtwr.model.system import System

MAX_SYMBOLS = 1_000_000


class Reception(NamedTuple):
    """What a receiver holds after cancellation, scaled so that `sent` is its clean value."""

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
    """Run one realisation with noise, and measure the SINR at "a", "b" and "d".

    There is no channel code: a node that the model says decodes is handed the true symbols.
    `phase_split` is as in `score`, and settles only what D has decoded.
    """
    if len(check_type("channels", channels, Channels)) != 1:
        raise InputError(f"channels must hold one realisation, not {len(channels):,}.")
    count, relaying = check_integer("count", count, 2, MAX_SYMBOLS), Relaying.named(relaying)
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
