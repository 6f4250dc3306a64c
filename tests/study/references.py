"""Outages known from elsewhere. docs/reference/validation.md says where each file comes from."""

import json
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special, stats

from cogtwr import Channels, Scenario
from tests.oracle import DATA
from tests.study.feasibility import servable


class Reference(NamedTuple):
    scenario: Scenario
    strategy: str
    outage: float
    error: float  # the standard error, which is 0 unless the outage was simulated


def _read(name):
    rows = pd.read_csv(DATA / name).to_dict("records")
    return [
        Reference(
            Scenario(**json.loads(x["scenario"])),
            x["strategy"],
            x["outage"],
            x.get("standard_error", 0),
        )
        for x in rows
    ]


OUTAGES, PUBLISHED = _read("outages.csv"), _read("published.csv")
TIMING, DEEP = _read("timing-outages.csv"), _read("deep-outages.csv")


def reciprocal_outage(scenario, strategy):
    """By quadrature, in uncorrelated Rayleigh fading at 16 antennas or more, and above 1e-40.

    It runs over A's share of the two links' energy, which is Beta(M, M), and their squared cosine,
    which is Beta(1, M − 1). Bisection finds the Gamma(2M) energy under which A and B fail.
    """
    m, gains = scenario.antennas, scenario.mean_gains
    steps = 0.25 / np.sqrt(m), 0.7
    odds = np.arange(-120, 121) * steps[0], np.arange(-np.log(m) - 9, 2, steps[1])
    share, cosine = (special.expit(x).ravel() for x in np.meshgrid(*odds))
    masses = stats.beta.pdf(share, m, m) * stats.beta.pdf(cosine, 1, m - 1) * np.prod(steps)
    masses *= share * (1 - share) * cosine * (1 - cosine)
    a = np.sqrt(gains["h_a"] * share)[:, None] * [1, 0]
    b = np.sqrt(gains["h_b"] * (1 - share) * [cosine, 1 - cosine]).T
    energy = np.full(len(share), 2.0 * m)
    for halving in range(18):
        root = np.sqrt(energy)[:, None]
        served = servable(Channels(h_a=a * root, h_b=b * root, g_d=a), scenario.system, strategy)
        energy *= np.exp(np.where(served, -2, 2) / 2**halving)
    return masses @ special.gammainc(2 * m, energy)
