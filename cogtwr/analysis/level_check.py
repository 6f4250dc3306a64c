"""Whether the levels of measured channels fit a scenario, found by a small study of them."""

import numpy as np

from cogtwr.model.channels import Channels
from cogtwr.study.result import summarise
from cogtwr.study.running.evaluator import Evaluator
from cogtwr.study.running.run import Run
from cogtwr.study.scenario import Scenario
from cogtwr.study.study import Study

_SAMPLE = 2000


def level_warning(
    scenario: Scenario, channels: Channels, evaluator: Evaluator | None = None
) -> str | None:
    """Try an even sample of measured channels, and say if their levels do not fit the scenario."""
    rows = np.unique(np.linspace(0, len(channels) - 1, _SAMPLE).astype(np.intp))
    sample = channels.take(rows)
    sample.resampling = None  # the reader reports the whole pool
    summary = summarise(Run(Study(scenario=scenario), sample).completed(evaluator), sample)
    return " ".join(summary.notes if summary.served else summary.lines) or None
