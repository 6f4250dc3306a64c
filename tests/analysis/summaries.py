"""Small results for the tests of what is said about them."""

import numpy as np

import cogtwr
from cogtwr import Scenario, Study, simulate
from cogtwr.precoding.strategies import PAPER_STRATEGIES
from tests.analysis.claim_checks import checked_summary

POWERS = {"relay_power_db": [0, 10, 20]}
ROBUST = {"csi_error": 0.05, "csi_design": "robust"}


def run(sweep=None, strategies=PAPER_STRATEGIES, trials=300, channels=None, rare=False, **fields):
    study = Study(
        scenario=Scenario(**fields),
        sweep=sweep,
        strategies=strategies,
        trials=trials,
        rare_outage=rare,
    )
    return simulate(study, channels)


def said(*arguments, **options):
    """The summary, once each of its sentences has been checked against the tables."""
    return checked_summary(run(*arguments, **options), options.get("channels"))


def register_unsolved():
    """Of the trials that they could serve, "some" leaves a quarter unsolved and "never" all."""

    def some(channels, system):
        beams = cogtwr.design(channels, system, "mrt").beams
        beams.primary[::4] = np.nan
        return beams

    cogtwr.register_strategy("some", some, relaying="df-sup")
    cogtwr.register_strategy("never", lambda c, _: (c.g_a * np.nan, c.g_a), relaying="df-xor")
