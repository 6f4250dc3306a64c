"""The average secondary rate of robust designs, against what other designs attain."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

import cogtwr
from tests.oracle import DATA, PAPER, changed
from tests.precoding.test_robust import OUTGOING, drawn, possible_truths, robust

ATTAINABLE = list(csv.DictReader((DATA / "robust.csv").read_text().splitlines()))
MARGINS_DB = (0, 0.03, 0.3, 1, 3, 6, 12, 20)


def random_settings(seed):
    random = np.random.default_rng(seed)
    antennas = int(random.choice([1, 1, 2, 2, 3, 4, 8]))
    return {
        "antennas": antennas,
        "csi_error": float(random.choice([1e-6, 1e-4, 1e-3, 0.01, 0.05, 0.2, 0.5, 0.9, 0.99])),
        "relay_power_db": float(random.choice([-5, 0, 10, 20, 40, 60])),
        "rate_split": float(random.choice([0, 0.02, 0.1, 0.3, 0.5])),
        "rate_factor": random.uniform(0.05, 1.3) * antennas**0.8,
        "phase_design": str(random.choice(["fixed", "fixed", "optimal"])),
        "d_decoding": str(random.choice(["successive"] * 4 + ["both", "a", "b", "none"])),
    }


def assert_not_clearly_worse(ours, theirs):
    """By 1% and three standard errors of the paired difference."""
    lead = theirs - ours
    assert lead.mean() <= 0.01 * theirs.mean() + 3 * lead.std() / np.sqrt(len(lead))


def non_robust_rates(scenario, channels, estimate, strategy):
    for margin in MARGINS_DB:
        system = replace(scenario.system, sinr_margin=10 ** (margin / 10))
        yield cogtwr.design(channels, system, strategy, estimate=estimate).rate_d


@pytest.mark.parametrize("row", ATTAINABLE, ids=lambda row: row["strategy"] + row["scenario"])
def test_it_reaches_the_rate_of_directly_optimised_beams(row):
    scenario = cogtwr.Scenario(csi_design="robust", **json.loads(row["scenario"]))
    draws, shrink = cogtwr.draw_channels(scenario, 100, 1), np.sqrt(1 - scenario.csi_error)
    estimate = changed(draws, **{name: draws.links[name] * shrink for name in OUTGOING})
    rows = np.repeat(np.arange(100), 300)
    truths = possible_truths(scenario, estimate, rows, len(rows))
    design = robust(scenario, truths, estimate.take(rows), row["strategy"])
    assert design.rate_d.mean() >= 0.99 * float(row["attainable"])
    promised = np.nan_to_num((1 - design.risk) * np.log2(1 + design.planned_sinr_d) / 2)
    assert promised.mean() == pytest.approx(design.rate_d.mean(), rel=0.04)


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(6, 40))]
)
def test_no_margin_and_no_baseline_is_clearly_better(seed):
    given, rates = drawn(2000, seed, **random_settings(seed)), {}
    for strategy in (*PAPER, "df-joint", "mrt", "zf", "tdma", "adaptive"):
        rates[strategy] = robust(*given, strategy).rate_d
        for theirs in non_robust_rates(*given, strategy):
            assert_not_clearly_worse(rates[strategy], theirs)
    for baseline in ("mrt", "zf"):
        assert_not_clearly_worse(rates["df-sup"], rates[baseline])
    for part in PAPER:
        assert_not_clearly_worse(rates["adaptive"], rates[part])


@pytest.mark.parametrize(
    ("strategy", "settings"),
    [
        ("df-xor", {"antennas": 1, "csi_error": 0.5, "rate_factor": 1, "relay_power_db": 20}),
        ("af", {"antennas": 1, "csi_error": 1e-6, "rate_factor": 0.36, "relay_power_db": -5}),
        ("df-xor", {"antennas": 8, "csi_error": 0.99, "rate_factor": 3, "d_decoding": "a"}),
    ],
)
def test_no_margin_is_better_with_one_antenna_or_hardly_any_csi(strategy, settings):
    given = drawn(5000, **{"relay_power_db": 20} | settings)
    best = max(rates.mean() for rates in non_robust_rates(*given, strategy))
    assert robust(*given, strategy).rate_d.mean() > 0.995 * best > 0


@pytest.mark.slow
def test_the_documented_gains_are_the_simulated_ones():
    page = (DATA.parents[1] / "docs/theory/imperfect-csi.md").read_text(encoding="utf-8")
    rows = [line for line in page.splitlines() if line.startswith("| 0.0")]
    assert len(rows) == 5
    for row in rows:
        error, power_db, split, *rates = map(float, row.replace("dB", "").strip("|").split("|"))
        plain = cogtwr.Scenario(csi_error=error, relay_power_db=power_db, rate_split=split)
        margins, ours = (
            cogtwr.simulate(cogtwr.Study(**given, trials=100_000, seed=1)).table["su_rate"]
            for given in (
                {"scenario": plain, "strategies": ["af"], "sweep": {"sinr_margin_db": range(21)}},
                {"scenario": replace(plain, csi_design="robust"), "strategies": [*PAPER, "tdma"]},
            )
        )
        assert rates == pytest.approx([margins[0], margins.max(), *ours], abs=0.006)
