"""Seeded scenarios in which every setting of one feature meets every setting of each other."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import combinations, product

import numpy as np

import cogtwr
from cogtwr.precoding.declaration import refusal
from cogtwr.precoding.strategies import add_strategy, strategy_names
from cogtwr.study.fading import Block
from cogtwr.study.scenario import FIELDS

_ROBUST = {"csi_error": 0.05, "csi_design": "robust"}
FEATURES = {
    "fading": {
        "rayleigh": {},
        "rician": {"rician_factor": 3},
        "correlated": {"antenna_correlation": 0.8},
        "reciprocal": {"reciprocal": True},
    },
    "timing": {
        "equal": {},
        "unequal": {"phase_split": 0.4},
        "optimal": {"phase_design": "optimal", "phase_split": 0.55},
    },
    "csi": {
        "perfect": {},
        "trusting": {"csi_error": 0.02},
        "robust": _ROBUST,
        "target": _ROBUST | {"outage_target": 0.1},
    },
    "margin": {"none": {}, "2 dB": {"sinr_margin_db": 2}},
    "decoding": {
        "successive": {},
        "as printed": {"mac_prelog": 1},
        "A only": {"d_decoding": "a"},
        "both": {"d_decoding": "both"},
    },
    "rates": {
        "equal": {},
        "unequal": {"rate_split": 0.3},
        "A alone": {"rate_b": 0},
        "B alone": {"rate_a": 0},
    },
    "channels": {"simulated": {}, "measured": {}},
}
_SIMULATED = {name: field.default for name, field in FIELDS.items() if field.simulated}


def pairs_in(settings):
    return set(combinations(zip(FEATURES, settings, strict=True), 2))


def covering(random):
    """A setting of each feature for each case, chosen greedily until every pair has been met."""
    every = {settings: pairs_in(settings) for settings in product(*FEATURES.values())}
    order, left = list(every), set().union(*every.values())
    random.shuffle(order)
    while left:
        best = max(order, key=lambda settings: len(every[settings] & left))
        left -= every[best]
        yield best


@dataclass(frozen=True)
class Case:
    """A measured case hands in the draws of `drawn_from` as a user's channels.

    Only a `thorough` case gets the slow checks: CVXPY and importance sampling.
    """

    settings: tuple[str, ...]
    scenario: cogtwr.Scenario
    drawn_from: cogtwr.Scenario | None
    trials: int
    seed: int
    thorough: bool

    def __repr__(self):
        return f"{self.scenario!r} on {self.settings[-1]} channels, with the seed {self.seed}"

    def but(self, **changes):
        return _changed(self, **changes)

    @property
    def perfect(self):
        return self.but(csi_error=0, csi_design="trusting", outage_target=None)

    @cached_property
    def system(self):
        return self.scenario.system

    @property
    def source(self):
        return self.drawn_from and _measured(self.drawn_from, self.trials, self.seed)

    @property
    def drawn(self):
        """The true channels, and C's estimate or None."""
        block = _block(self.seed, self.trials, self.source)
        channels = block.channels(self.scenario)
        return channels, block.estimate(self.scenario, channels)

    @property
    def channels(self):
        return self.drawn[0]

    def takes(self, strategy):
        return not refusal(strategy, self.scenario)

    def study(self, strategy, **options):
        return cogtwr.Study(
            scenario=self.scenario,
            strategies=[named(strategy)],
            trials=self.trials,
            seed=self.seed,
            **options,
        )

    def design(self, strategy):
        return _designed(self, strategy)


def named(strategy):
    """Its name, under which the public functions now find it."""
    if strategy.name not in strategy_names():
        add_strategy(strategy)
    return strategy.name


@lru_cache(1024)
def _changed(case, **changes):
    return replace(case, scenario=replace(case.scenario, **changes))


@lru_cache(64)
def _block(seed, trials, source):
    return Block(seed, 0, trials, source)


@lru_cache(64)
def _measured(scenario, trials, seed):
    return cogtwr.Channels(**cogtwr.draw_channels(scenario, trials, seed + 1).links)


@lru_cache(512)
def _designed(case, strategy):
    (channels, estimate), source = case.drawn, case.source
    guard = case.scenario.guard(source and source.mean_gains)
    return cogtwr.design(channels, case.system, named(strategy), estimate=estimate, guard=guard)


def _power_for_most(scenario):
    """The relay power in dB at which DF-SUP serves nine in ten of the realisations it can."""
    least = cogtwr.least_power(cogtwr.draw_channels(scenario, 200), scenario.system, "df-sup")
    return round(10 * np.log10(np.quantile(least[np.isfinite(least)], 0.9)), 1)


def cases_of(seed, trials, thorough_every):
    """The other fields are random, at levels where A and B are served often but not always."""
    random, cases = np.random.default_rng(seed), []
    for number, settings in enumerate(covering(random)):
        antennas, noise_db = (2, 3, 4, 1, 3, 6)[number % 6], random.choice([0, -80])
        changes = {
            "antennas": antennas,
            "noise_db": noise_db,
            "primary_power_db": noise_db + 5,
            "power_b_db": noise_db + random.uniform(2, 8),
            "rate_factor": random.uniform(0.8, 1.2) * min(antennas, 3),
            "relay_position": random.uniform(0.4, 0.6),
            "secondary_x": random.uniform(0, 1),
        }
        for options, setting in zip(FEATURES.values(), settings, strict=True):
            changes |= options[setting]
        power_db = _power_for_most(cogtwr.Scenario(**changes)) + 15 * (number % 7 == 6)
        scenario, drawn_from = cogtwr.Scenario(**changes, relay_power_db=power_db), None
        if settings[-1] == "measured":
            drawn_from = scenario
            scenario = replace(scenario, **_SIMULATED | {"antennas": antennas})
        thorough = number % thorough_every == 0
        cases.append(Case(settings, scenario, drawn_from, trials, 100 * seed + number, thorough))
    return cases
