"""A precoder in a module of its own, whose state a worker's import does not have."""

import numpy as np

STATE = {"share": 0.01}


def beams(channels, system, share):
    def unit(g):
        return g.conj() / np.linalg.norm(g, axis=-1, keepdims=True)

    primary = unit(channels.g_a + channels.g_b) * ((1 - share) * system.power_c) ** 0.5
    return primary, unit(channels.g_d) * (share * system.power_c) ** 0.5


def learned(channels, system):
    return beams(channels, system, STATE["share"])


def with_dropout(channels, system):
    return beams(channels, system, STATE["share"] * np.random.uniform(0.1, 2))  # noqa: NPY002


def unseeded(channels, system):
    return beams(channels, system, STATE["share"] * np.random.default_rng().uniform(0.99, 1))


def loaded_later(channels, system):
    return beams(channels, system, STATE["loaded"])
