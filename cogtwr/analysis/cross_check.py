"""Solving some of a study's draws both ways: by the search, and by the paper's methods."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from time import perf_counter

import numpy as np
import pandas as pd

from cogtwr.arrays import ratio
from cogtwr.errors import check_callable, check_integer
from cogtwr.model.channels import Channels
from cogtwr.precoding.declaration import Strategy
from cogtwr.precoding.design import design
from cogtwr.precoding.strategies import find_strategy
from cogtwr.precoding.verification import NEGLIGIBLE_SINR
from cogtwr.study.fading import BLOCK, Block
from cogtwr.study.running.run import Run
from cogtwr.study.study import Study


def cross_check(
    study: Study,
    channels: Channels | None = None,
    draws: int = 30,
    *,
    turn: Callable[[], AbstractContextManager[object]] = nullcontext,
) -> pd.DataFrame:
    """A row for each of the study's strategies that has a CVXPY program.

    The first `draws` trials of the middle point are solved. `largest_difference` is relative, in
    D's SINR. `disagreements` counts outages of one method that the other served.
    """
    check_callable("turn", turn)
    study = Run(study, channels).study
    draws = min(check_integer("draws", draws, 1, BLOCK), study.trials)
    point, block = study.points[len(study.points) // 2], Block(study.seed, 0, draws, channels)
    true = block.channels(point)
    known = block.estimate(point, true) or true
    rows = []
    found = map(find_strategy, study.strategies)
    for name in (each.name for each in found if isinstance(each, Strategy) and each.optimal):
        designs, seconds = [], []
        for method in ("fast", "cvxpy"):
            with turn():
                design(known.take(slice(1)), point.system, name, method)  # loading is not solving
                start = perf_counter()
                designs.append(design(known, point.system, name, method))
                seconds.append(perf_counter() - start)
        fast, paper = designs
        solved = ~(fast.unsolved | paper.unsolved)
        larger = np.maximum(fast.sinr_d, paper.sinr_d)
        apart = ratio(np.abs(fast.sinr_d - paper.sinr_d), larger * (larger > NEGLIGIBLE_SINR))
        rows.append(
            {
                "strategy": name,
                "draws": draws,
                "largest_difference": apart[solved].max() if solved.any() else np.nan,
                "disagreements": int((fast.feasible != paper.feasible)[solved].sum()),
                "unsolved": int((~solved).sum()),
                "fast_seconds": seconds[0],
                "cvxpy_seconds": seconds[1],
                "methods": "; ".join(sorted(set(paper.method))),
            }
        )
    return pd.DataFrame(rows)
