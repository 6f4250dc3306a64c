"""The coverage of importance sampling's 95% confidence interval, for docs/reference/validation.md.

    python -m benchmarks.outage_coverage [PART ...] [--scale 1]

Scenarios are random, but the same in every run. `--scale` multiplies their number.
"""

import argparse
import math
import time
from collections.abc import Callable, Iterator
from functools import partial, reduce
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from cogtwr.model.system import sinr_for
from cogtwr.precoding.design import design
from cogtwr.precoding.strategies import find_strategy
from cogtwr.study.fading import BLOCK, Block
from cogtwr.study.outage.exact import exact_outage
from cogtwr.study.outage.sampling import LEAST_DRAWS, RICIAN_LIMITS, importance_sample
from cogtwr.study.scenario import Scenario
from cogtwr.study.statistics.weights import Weights
from tests.study.references import DEEP, TIMING, Reference, reciprocal_outage

SEEDS, TRIALS = 100, 2000
COUNTED_OUTAGES = 10_000  # which leaves the truth a standard error of 1%
DF, FORWARDING = ("df-xor", "df-sup", "df-joint"), ("af", "af", "adaptive")
Fields = Callable[[np.random.Generator, tuple[int, ...]], dict]


def independent(random: np.random.Generator, antennas: tuple[int, ...]) -> dict:
    """Rates are drawn against the weaker hop, so that outages range from common to vanishing."""
    power, size = random.uniform(-10, 60), int(random.choice(antennas))
    relay = power + random.uniform(-20, 25)
    margin = random.uniform(-30 / math.sqrt(size), 12) + 10 * math.log10(size)
    rate = 0.5 * math.log2(1 + 10 ** ((min(power, relay) + margin) / 10))
    rates = random.permutation([rate, rate * random.choice([1, 1, random.random(), 0.1])])
    return {
        "antennas": size,
        "primary_power_db": power,
        "relay_power_db": relay,
        "rate_a": rates[0],
        "rate_b": rates[1],
        "relay_position": random.choice([0.5, random.uniform(0.1, 0.9)]),
        "mac_prelog": random.choice([0.5, 0.5, 0.5, 1]),
        "sinr_margin_db": random.choice([0, 0, 0, 3]),
    }


def one_way(random: np.random.Generator, antennas: tuple[int, ...]) -> dict:
    fields = independent(random, antennas)
    return fields | {min("rate_a", "rate_b", key=fields.get): 0}


def correlated(random: np.random.Generator, antennas: tuple[int, ...]) -> dict:
    return independent(random, antennas) | {
        "antenna_correlation": random.choice([0, 0, 0.3, 0.7, 0.9, 0.99, 0.9999, 1]),
        "reciprocal": random.random() < 0.4,
    }


def rician(random: np.random.Generator, antennas: tuple[int, ...]) -> dict:
    fields = correlated(random, antennas)
    most = min(RICIAN_LIMITS["κ"], RICIAN_LIMITS["κ·M"] / fields["antennas"])
    return fields | {
        "antenna_correlation": random.choice([0, 0.5, 0.9, RICIAN_LIMITS["r"]]),
        "rician_factor": most * random.choice([0.05, 0.3, 1, 1]),
    }


def parallel(random: np.random.Generator, antennas: tuple[int, ...]) -> dict:
    """Ample relay power and equal rates, where nearly parallel uplinks cause most outages."""
    fields = (rician if random.random() < 0.6 else correlated)(random, antennas)
    power, size = random.uniform(10, 60), fields["antennas"]
    snr = 8 * size * 10 ** (power / 10)  # at the midpoint
    rate = 0.25 * math.log2(1 + snr**2 * 10 ** random.uniform(-1 - 8 / size, -0.7))
    return fields | {
        "primary_power_db": power,
        "relay_power_db": power + random.uniform(0, 20),
        "rate_a": rate,
        "rate_b": rate,
        "relay_position": 0.5,
        "mac_prelog": 0.5,
    }


def any_fading(random: np.random.Generator, antennas: tuple[int, ...]) -> dict:
    return (rician if random.random() < 0.4 else correlated)(random, antennas)


def timed(fading: Fields, design: str, random: np.random.Generator, antennas: tuple) -> dict:
    """Both hops come near their thresholds at one random split, so that either or both may fail."""
    while True:
        fields, odds = fading(random, antennas), random.choice([1, 2, 6.9]) * random.uniform(-1, 1)
        split, size = 1 / (1 + math.exp(-odds)), fields["antennas"]
        up, down = 8 * size * 10 ** (random.uniform(-25 / math.sqrt(size), 0, 2) / 10)
        rate = split * math.log2(1 + up * 10 ** (fields["primary_power_db"] / 10))
        rate *= random.choice([1, random.uniform(0.5, 1)])  # which makes room for the sum rate
        relay = 10 * math.log10(sinr_for(rate, 1 - split) / down)
        if abs(relay) < 100:
            scale = rate / max(fields["rate_a"], fields["rate_b"])
            return fields | {
                "rate_a": fields["rate_a"] * scale,
                "rate_b": fields["rate_b"] * scale,
                "relay_power_db": relay,
                "phase_design": design,
                "phase_split": split,
            }


def shared_fade(random: np.random.Generator, antennas: tuple[int, ...]) -> dict:
    """Reciprocal links at nearly equal rates, where one fade brings both hops to their limits."""
    size, snr = int(random.choice(antennas)), 10 ** random.uniform(-0.7, 2)
    split, depth = random.uniform(0.3, 0.7), random.uniform(12, 45) / math.sqrt(size)
    rate = split * math.log2(1 + snr)
    up, down = 10 * np.log10(np.array([snr, sinr_for(rate, 1 - split)]) / (8 * size)) + depth
    return {
        "antennas": size,
        "power_a_db": up + random.uniform(0, 3),
        "power_b_db": up,
        "relay_power_db": down + random.uniform(1, 3.5),
        "rate_a": rate,
        "rate_b": rate * random.choice([1, 1, 1, 0.9]),
        "reciprocal": True,
        "phase_design": "optimal",
    }


def counted(scenario: Scenario, strategy: str) -> float:
    """On a study's own channels, which share no code with importance sampling."""
    outages, blocks = 0, count()
    while outages < COUNTED_OUTAGES:
        channels = Block(2**40, next(blocks), BLOCK).channels(scenario)
        outages += np.count_nonzero(design(channels, scenario.system, strategy).outage)
    return outages / (next(blocks) * BLOCK)


def reference(scenario: Scenario, strategy: str) -> float:
    return next(x.outage for x in DEEP + TIMING if x[:2] == (scenario, strategy))


class Part(NamedTuple):
    """With no `truth`, each interval is held against the mean of all the seeds."""

    title: str
    fields: Fields | list[Reference]
    strategies: tuple[str, ...]
    antennas: tuple[int, ...]
    truth: Callable[[Scenario, str], float] | None
    scenarios: int
    trials: int = TRIALS
    seeds: int = SEEDS


SOURCES = {exact_outage: "exact", reference: "reference", counted: "counted", None: "pooled"}
SOURCES[reciprocal_outage] = "quadrature"
FEW, MANY = (1, 2, 2, 3, 4, 4, 6, 8), (1, 2, 2, 2, 3, 3, 4, 4, 4, 6, 8, 16, 32)
LARGE = (64, 128, 256)
TIMED, ADAPTIVE = (*DF, "mrt", "tdma"), ("adaptive",)
FIXED, FIXED_ANY, OPTIMAL, OPTIMAL_ANY = (
    partial(timed, fading, phases)
    for phases in ("fixed", "optimal")
    for fading in (independent, any_fading)
)
PARTS = {
    "df": Part("DF, independent", independent, DF, MANY, exact_outage, 200),
    "few": Part("The same, 500 trials", independent, DF, MANY, exact_outage, 100, LEAST_DRAWS),
    "large": Part("DF, M = 64 to 256", independent, DF, LARGE, exact_outage, 4),
    "one-way": Part("One-way AF, independent", one_way, ("af",), MANY, exact_outage, 80),
    "af": Part("AF and adaptive, Rayleigh", correlated, FORWARDING, FEW, counted, 30),
    "correlated": Part("DF, correlated or reciprocal", correlated, DF, FEW, counted, 15),
    "rician": Part("All, Rician", rician, DF + FORWARDING, FEW, counted, 20),
    "deep": Part("All, Rayleigh, deep", correlated, DF + FORWARDING * 2, MANY, None, 80),
    "deep-rician": Part("All, Rician, deep", rician, DF + FORWARDING, MANY, None, 40),
    "parallel": Part("All, parallel uplinks, deep", parallel, DF + FORWARDING, MANY, None, 40),
    "large-af": Part("AF and adaptive, M = 64 to 256", correlated, FORWARDING, LARGE, None, 4),
    "fixed": Part("Fixed split, DF, independent", FIXED, TIMED, MANY, exact_outage, 30),
    "fixed-adaptive": Part("Fixed split, adaptive", FIXED_ANY, ADAPTIVE, FEW, counted, 8),
    "fixed-deep": Part(
        "Fixed split, adaptive, deep", FIXED_ANY, ADAPTIVE, MANY, None, 15, seeds=40
    ),
    "optimal": Part("Optimal split, DF, independent", OPTIMAL, TIMED, MANY, exact_outage, 100),
    "optimal-large": Part("Optimal split, DF, M ≥ 64", OPTIMAL, TIMED, LARGE, exact_outage, 3),
    "optimal-df": Part("Optimal split, DF", OPTIMAL_ANY, TIMED, FEW, counted, 10),
    "optimal-adaptive": Part("Optimal split, adaptive", OPTIMAL_ANY, ADAPTIVE, FEW, counted, 8),
    "optimal-deep": Part(
        "Optimal split, deep", OPTIMAL_ANY, DF + ADAPTIVE * 2, MANY, None, 25, seeds=40
    ),
    "timing-references": Part("`timing-outages.csv`", TIMING, (), (), reference, len(TIMING)),
    "deep-references": Part("`deep-outages.csv`", DEEP, (), (), reference, len(DEEP), seeds=20),
    "reciprocal-large": Part(
        "Optimal split, reciprocal, M ≥ 64",
        *(shared_fade, ("df-xor", "df-xor", "tdma", "adaptive"), LARGE, reciprocal_outage, 12),
        seeds=40,
    ),
}


def cases(part: Part, seed: int) -> Iterator[tuple[Scenario, str]]:
    if isinstance(part.fields, list):
        yield from ((x.scenario, x.strategy) for x in part.fields)
        return
    random = np.random.default_rng(seed)
    low, high = {counted: (1e-3, 2e-2), None: (1e-100, 1e-3)}.get(part.truth, (1e-250, 0.1))
    while True:
        scenario = Scenario(**part.fields(random, part.antennas))
        strategy = str(random.choice(part.strategies))
        if (
            low
            < importance_sample(Block(2**41, 0, 1), scenario, find_strategy(strategy)).total
            / LEAST_DRAWS
            < high
        ):
            yield scenario, strategy


class Found(NamedTuple):
    truth: float
    coverage: float  # of the intervals given; an estimate that is withheld has none
    withheld: float
    width: float  # the median upper half-width, relative
    bias: float


def measure(part: Part, scenario: Scenario, strategy: str, first_seed: int) -> Found:
    seeds = range(first_seed, first_seed + part.seeds)
    runs = [
        importance_sample(Block(seed, 0, part.trials), scenario, find_strategy(strategy))
        for seed in seeds
    ]
    pooled = reduce(Weights.merged, runs).interval().value
    truth = part.truth(scenario, strategy) if part.truth else pooled
    value, low, high = np.array([run.interval() for run in runs if run.usable]).T
    covered = np.mean((low <= truth) & (truth <= high))
    return Found(
        truth, covered, 1 - len(low) / part.seeds, np.median(high / value - 1), pooled / truth - 1
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.outage_coverage")
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--scale", type=float, default=1.0)
    parser.add_argument("--worst", type=int, default=0, help="list this many of the least covered")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"unknown part: {', '.join(unknown)}")
    print(
        "| Cases | Truth | Scenarios | Least outage | Coverage | Least | Half-width | Widest "
        "| Largest bias | Withheld |\n" + "|---" * 10 + "|"
    )
    for name in options.parts or PARTS:
        part = PARTS[name]
        chosen = islice(
            cases(part, list(PARTS).index(name)), math.ceil(part.scenarios * options.scale)
        )
        found = {case: measure(part, *case, k * SEEDS) for k, case in enumerate(chosen)}
        truth, coverage, withheld, width, bias = np.array(list(found.values())).T
        source = SOURCES[part.truth]
        largest = f"{np.abs(bias).max():.1%}" if part.truth else ""
        print(
            f"| {part.title} | {source} | {len(found)} | {truth.min():.0e} | {coverage.mean():.1%} "
            f"| {coverage.min():.0%} | {np.median(width):.0%} | {width.max():.0%} | {largest} "
            f"| {withheld.mean():.1%} |",
            flush=True,
        )
        for scenario, strategy in sorted(found, key=lambda x: found[x].coverage)[: options.worst]:
            print(f"    {strategy} {scenario.changes} {found[scenario, strategy]}")
    print(f"\n{time.process_time():.0f} s of CPU time.")


if __name__ == "__main__":
    main()
