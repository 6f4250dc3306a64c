"""Whether any beams can serve A and B, in the symbols of docs/theory/solver.md, with no design."""

import numpy as np

from cogtwr.arrays import Array, Mask, energy, ratio
from cogtwr.model.channels import Channels
from cogtwr.model.phases import decode
from cogtwr.model.relaying import Relaying
from cogtwr.model.system import System


def servable(channels: Channels, system: System, strategy: str) -> Mask:
    if strategy == "adaptive":
        return np.any([servable(channels, system, x) for x in ("af", "df-xor", "df-sup")], axis=0)
    relaying = Relaying.SUP if strategy == "mrt" else Relaying(strategy)
    time, decoded = 1 - system.phase_split, decode(channels, system).relay
    if system.optimises_split:
        time = 1 - _shortest_first_phase(channels, system)
        decoded = time > 0
    at_a, at_b = relaying.targets(system, time)
    scales = system.power_c / system.noise_a, system.power_c / system.noise_b
    y_a, along, across = _triangle(channels.g_a, channels.g_b, *scales)
    if relaying is Relaying.AF:
        return _forwards(channels, system, y_a, along, across)
    u_a, u_b = at_a / y_a**2, at_b / (along**2 + across**2)
    served = u_a + u_b <= 1
    if relaying.single_stream:
        reach = sum(np.arccos(np.sqrt(np.minimum(u, 1))) for u in (u_a, u_b))
        served = (np.maximum(u_a, u_b) <= 1) & (reach >= np.arctan2(across, along))
    return served & decoded


def _shortest_first_phase(channels: Channels, system: System) -> Array:
    scales = system.power_a / system.noise_c, system.power_b / system.noise_c
    x, p, q = np.square(_triangle(channels.h_a, channels.h_b, *scales))
    rates = np.array([system.rate_a, system.rate_b, system.rate_a + system.rate_b])[:, None]
    capacities = 2 * system.mac_prelog * np.log2([1 + x, 1 + p + q, (1 + x) * (1 + q) + p])
    return (rates / capacities).max(axis=0)


def _triangle(a: Array, b: Array, scale_a: float, scale_b: float) -> tuple[Array, Array, Array]:
    """The length of a, and those of b along and across it."""
    product = (a.conj() * b).sum(axis=1) * ratio(1.0, energy(a))
    return (
        np.sqrt(energy(a) * scale_a),
        np.abs(product) * np.sqrt(energy(a) * scale_b),
        np.sqrt(energy(b - a * product[:, None]) * scale_b),
    )


def _forwards(channels: Channels, system: System, y: Array, along: Array, across: Array) -> Mask:
    """ρ ≥ 1 at t = 0 for every λ. ρ is quasi-convex in λ, so a golden section finds its least."""
    scales = system.power_a / system.noise_c, system.power_b / system.noise_c
    x, p, q = _triangle(channels.h_a, channels.h_b, *scales)
    angle = np.arctan2(2 * p * q, x * x + p * p - q * q) / 2
    cosine, sine = np.cos(angle), np.sin(angle)
    e_a, e_b = np.array([[x * cosine, -x * sine], [p * cosine + q * sine, q * cosine - p * sine]])
    eigenvalues = 1 + e_a**2 + e_b**2
    y_a, y_b, area = y**2, along**2 + across**2, (y * across) ** 2
    at_a, at_b = Relaying.AF.targets(system)

    def rho(odds: Array) -> Array:
        a, b = 1 / (1 + np.exp(-odds)), 1 / (1 + np.exp(odds))
        inverse = 1 / (eigenvalues * (eigenvalues + a * y_a + b * y_b) + a * b * area)
        a_side, b_side = (a / at_a if at_a else 0), (b / at_b if at_b else 0)
        first = a_side * (e_b**2 * (eigenvalues * y_a + b * area) * inverse).sum(axis=0)
        second = b_side * (e_a**2 * (eigenvalues * y_b + a * area) * inverse).sum(axis=0)
        cross = a_side * b_side * (y * along * (e_a * e_b * eigenvalues * inverse).sum(axis=0)) ** 2
        return (first + second) / 2 + np.sqrt((first - second) ** 2 / 4 + cross)

    if not (at_a and at_b):
        return (rho(np.full(len(x), 300.0 if at_a else -300.0)) >= 1) | (at_a == at_b)
    low, width = np.full(len(x), -60.0), 120.0
    for _ in range(36):
        left, right = rho(low + 0.382 * width), rho(low + 0.618 * width)
        low, width = low + 0.382 * width * (right < left), 0.618 * width
    return np.minimum(left, right) >= 1
