"""The model written out again for a batch of beams, with no code of the package's."""

from typing import NamedTuple

import numpy as np


class Delivered(NamedTuple):
    """Rates are per frame. Under time division `spent` is the higher of the two slots' powers."""

    decoded: np.ndarray
    sinrs: np.ndarray  # (3, n): at A, B and D
    needs: np.ndarray  # (2, n): what A and B need
    spent: np.ndarray
    rate_d: np.ndarray

    def served(self, system, margin=1):
        met = (self.sinrs[:2] >= self.needs * margin * (1 - 1e-8)).all(axis=0)
        return self.decoded & met & (self.spent <= system.power_c * (1 + 1e-8))


def energy(x):
    return (abs(x) ** 2).reshape(len(x), -1).sum(axis=1)


def gain(g, beam):
    return abs((g * beam).sum(axis=1)) ** 2


def first_phase(channels, system, split):
    """Where C decodes both messages, and where D has A's and B's."""
    s, time = system, 2 * system.mac_prelog * split * (1 + 1e-9)
    e = np.stack([channels.h_a * s.power_a**0.5, channels.h_b * s.power_b**0.5], axis=1)
    gram = np.eye(2) + e @ e.conj().transpose(0, 2, 1) / s.noise_c
    limits = time * np.log2(np.real([gram[:, 0, 0], gram[:, 1, 1], np.linalg.det(gram)]))
    relay = (limits >= np.array([[s.rate_a], [s.rate_b], [s.rate_a + s.rate_b]])).all(axis=0)
    if s.d_decoding != "successive":
        return relay, s.d_decoding in ("a", "both"), s.d_decoding in ("b", "both")
    a, b = s.power_a * abs(channels.h_ad) ** 2, s.power_b * abs(channels.h_bd) ** 2

    def carries(signal, other, rate):
        return time * np.log2(1 + signal / (other + s.noise_d)) >= rate

    a_first, b_first = (a > b) & carries(a, b, s.rate_a), (b > a) & carries(b, a, s.rate_b)
    has_a, has_b = b_first & carries(a, 0, s.rate_a), a_first & carries(b, 0, s.rate_b)
    return relay, a_first | has_a, b_first | has_b


def later_streams(links, beams, encoding):
    """What A, B and D hear of the beams for the others. A and B share a turn when it is joint."""
    turns = [np.char.find(encoding, node) for node in "AB"]
    turns.append(np.where(encoding == "joint", 0, np.char.find(encoding, "D")))
    return np.array(
        [
            sum(gain(g, beam) * (turn > own) for beam, turn in zip(beams, turns, strict=True))
            for g, own in zip(links, turns, strict=True)
        ]
    )


def delivered(channels, system, relaying, design):
    s, w, q, g = system, design.primary, design.secondary, channels.links
    g, noises = (g["g_a"], g["g_b"], g["g_d"]), np.array([[s.noise_a], [s.noise_b], [s.noise_d]])
    decoded, has_a, has_b = first_phase(channels, s, design.phase_split)
    lacks_a, lacks_b = np.logical_not(has_a), np.logical_not(has_b)
    spent, rates = energy(w) + energy(q), np.array([[s.rate_b], [s.rate_a]])
    if relaying == "af":
        of_a = np.einsum("nmk,nk->nm", w, channels.h_a) * s.power_a**0.5
        of_b = np.einsum("nmk,nk->nm", w, channels.h_b) * s.power_b**0.5
        noises = noises + s.noise_c * np.array([energy(np.einsum("nm,nmk->nk", x, w)) for x in g])
        spent = energy(of_a) + energy(of_b) + s.noise_c * energy(w) + energy(q)
        decoded = np.ones_like(decoded)
    else:
        of_a, of_b = (w[:, 0], w[:, 1]) if w.ndim == 3 else (w, w)
    if w.ndim == 2:
        at_d = (lacks_a | lacks_b) * gain(g[2], w)
    else:
        at_d = lacks_a * gain(g[2], of_a) + lacks_b * gain(g[2], of_b)
    heard = np.array([gain(g[0], q), gain(g[1], q), at_d])
    primary_time = secondary_time = 1 - design.phase_split
    if relaying in ("df-xor", "tdma"):
        rates = np.full((2, 1), rates.max())
    if relaying == "tdma":
        heard, spent, primary_time = 0, np.maximum(energy(w), energy(q)), design.primary_time
        secondary_time = secondary_time - primary_time
    if relaying == "dpc":
        of_b = np.where((design.encoding == "joint")[:, None], of_a, of_b)
        heard = later_streams(g, (of_b, of_a, q), design.encoding)
    sinrs = np.array([gain(g[0], of_b), gain(g[1], of_a), gain(g[2], q)]) / (heard + noises)
    with np.errstate(all="ignore"):  # an outage may leave A and B no time
        needs = np.where(rates > 0, 2 ** (rates / primary_time) - 1, 0)
    return Delivered(decoded, sinrs, needs, spent, secondary_time * np.log2(1 + sinrs[2]))
