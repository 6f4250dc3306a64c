"""Every sentence about seeded random studies, checked against their tables."""

import importlib
import pkgutil
import random
from dataclasses import replace

import pytest

import cogtwr
from cogtwr.model.channels import Resampling
from cogtwr.precoding.strategies import BUILT_IN_NAMES
from cogtwr.study import summary
from cogtwr.study.point_progress import Progress
from cogtwr.study.scenario import FIELDS
from cogtwr.study.summary.cut_set import share_of_bound
from cogtwr.study.summary.direct import relay_gains
from tests.analysis import bound_checks  # noqa: F401
from tests.analysis.claim_checks import (
    CHECKS,
    Tables,
    check_claims,
    checked_summary,
)
from tests.analysis.summaries import register_unsolved

HELD = {
    "antennas": [1, 2, 3, 4, 4, 8],
    "relay_power_db": [-10, 0, 5, 10, 20],
    "rate_split": [0, 0.1, 0.3, 0.5, 0.5, 1],
    "rate_factor": [0, 0.5, 1, 1, 2, 3, 3, 8],
    "csi_error": [0, 0, 0, 0.01, 0.1],
    "csi_design": ["trusting", "robust", "robust"],
    "outage_target": [None, 0.01, 0.2],
    "phase_design": ["fixed", "fixed", "optimal"],
    "phase_split": [0.5, 0.5, 0.3, 0.7],
    "sinr_margin_db": [0, 0, 0, 3],
    "rician_factor": [0, 0, 4],
    "secondary_y": [0.5, 0.1, 1.5],
}
SWEPT = {
    "antennas": [1, 2, 4, 8],
    "relay_power_db": [-20, -5, 0, 5, 20],
    "rate_split": [0, 0.1, 0.4, 0.5, 0.9, 1],
    "rate_factor": [0, 0.5, 1, 3, 6],
    "csi_error": [0, 0.01, 0.1],
    "outage_target": [0.01, 0.1, 0.3],
    "phase_split": [0.2, 0.5, 0.8],
    "noise_db": [-10, 0, 10],
    "primary_power_db": [-5, 5, 12],
    "path_loss_exponent": [2, 3, 5],
    "phase_design": ["fixed", "optimal"],
    "csi_design": ["trusting", "robust"],
    "reciprocal": [False, True],
}


def random_result(seed):
    rng = random.Random(seed)
    held = {name: rng.choice(values) for name, values in HELD.items()}
    swept = rng.sample(list(SWEPT), rng.choice([0, 1, 1, 2, 2]))
    sweep = {x: rng.sample(SWEPT[x], rng.randint(2, min(len(SWEPT[x]), 4))) for x in swept}
    if "outage_target" in sweep:
        held |= {"csi_error": 0.05, "csi_design": "robust"}
    if "phase_split" in sweep:
        held["phase_design"] = "fixed"
    imperfect = any(sweep.get("csi_error", [held["csi_error"]]))
    offered = [name for name in BUILT_IN_NAMES if not (imperfect and name == "dpc")]
    names = rng.sample(offered, rng.choice([1, 2, 2, 3, 3, 5]))
    names += rng.choices([[], ["some"], ["never"]], [16, 3, 1])[0]
    study = cogtwr.Study(
        scenario=cogtwr.Scenario(**held),
        sweep=sweep,
        strategies=names,
        trials=rng.choice([1, 2, 20, 200, 200, 500]),
        seed=seed,
        rare_outage=rng.random() < 0.1,
        cut_set=seed % 2 == 0,
    )
    channels = None
    if rng.random() < 0.2 and not any(FIELDS[name].simulated for name in sweep):
        channels = cogtwr.draw_channels(study.scenario, study.trials, seed)
        channels.resampling = rng.choice([None, Resampling(len(channels), 48)])
    result = cogtwr.simulate(study, channels)
    if rng.random() < 0.1:
        kept = (x if rng.random() < 0.6 else Progress() for x in result.progress)
        result = replace(result, progress=tuple(kept))
    return result, channels


def check_studies(seeds):
    """Returns the kinds of claim that were met."""
    register_unsolved()
    kinds = []
    for seed in seeds:
        try:
            result, channels = random_result(seed)
            claims, gains = checked_summary(result, channels).claims, relay_gains(result)
            gains += filter(None, [share_of_bound(result)])
            check_claims(gains, Tables(result))
        except Exception as error:
            error.add_note(f"In the study of seed {seed}")
            raise
        kinds += [type(claim).__name__ for claim in (*claims, *gains)]
    return kinds


def test_every_kind_of_claim_has_a_check():
    names = (f"{summary.__name__}.{x.name}" for x in pkgutil.iter_modules(summary.__path__))
    found = (item for name in names for item in vars(importlib.import_module(name)).values())
    kinds = {item.__name__ for item in found if isinstance(item, type) and hasattr(item, "words")}
    assert kinds - {"Claim"} == set(CHECKS)


def test_the_sentences_about_random_studies_are_true():
    assert len(set(check_studies(range(60)))) >= 18


@pytest.mark.slow
def test_the_sentences_about_many_random_studies_are_true():
    assert len(set(check_studies(range(60, 500)))) >= 25  # the rarest kinds have examples elsewhere
