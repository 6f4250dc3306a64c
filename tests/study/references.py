"""Outages known from elsewhere. docs/validation.md says where each file comes from."""

import json
from typing import NamedTuple

import pandas as pd

from cogtwr import Scenario
from tests.oracle import DATA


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
