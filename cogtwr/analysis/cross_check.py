"""Checking the compiled solver against the paper's convex programs, on a study's channels."""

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
    """Solve some of a study's trials by both methods of `design`, "fast" and "cvxpy", and compare.

    It takes the first trials of the study's middle point. Under a CSI error, both methods solve
    the non-robust problem on the relay's estimate.

    Parameters
    ----------
    study : Study
        Baselines, "adaptive" and your own precoders are skipped.
    channels : Channels, optional
        Measured channels, as in `simulate`.
    draws : int, default 30
        The number of trials, from 1 to 5,000. No more than the study has are solved.
    turn : callable, optional
        Advanced: a hook by which a server shares its cores. It returns a context manager, which is
        entered around each method's solves. Leave it out.

    Returns
    -------
    DataFrame
        A row per `strategy`, with its `draws`. `largest_difference` is the largest relative
        difference in D's SINR. `disagreements` counts the trials that only one method served, and
        `unsolved` those that either could not certify. `fast_seconds` and `cvxpy_seconds` are
        elapsed times, and `methods` names the paper's programs that were used.

    Raises
    ------
    InputError
        If an argument has the wrong type or range, or `simulate` would refuse these channels.

    Examples
    --------
    >>> import cogtwr
    >>> row = cogtwr.cross_check(cogtwr.Study(strategies=["df-sup"]), draws=2).iloc[0]
    >>> print(row["largest_difference"] < 1e-4, row["disagreements"])
    True 0
    """
    study = Run(study, channels).study
    draws = min(check_integer("draws", draws, 1, BLOCK), study.trials)
    point, block = study.points[len(study.points) // 2], Block(study.seed, 0, draws, channels)
    true = block.channels(point)
    known = block.estimate(point, true) or true
    rows = []
    found = map(find_strategy, study.strategies)
    for name in (each.name for each in found if isinstance(each, Strategy) and each.convex_program):
        check_callable("turn", turn)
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
