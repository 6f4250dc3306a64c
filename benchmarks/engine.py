"""The engine on one core."""

from collections.abc import Iterator
from functools import partial

import cogtwr
from benchmarks.measure import SDP_DRAWS, Row, at_least, at_most, medians, one_core, tuned_cvxpy
from cogtwr import Scenario, Study
from cogtwr.precoding.strategies import PAPER_STRATEGIES, label_of
from cogtwr.study.fading import BLOCK, Block

DRAWS = 60_000


def _design(channels: cogtwr.Channels, *strategies: str) -> list[cogtwr.Beams]:
    return [cogtwr.design(channels, Scenario().system, name).beams for name in strategies]


def _draw(scenario: Scenario) -> None:
    for index in range(DRAWS // BLOCK):
        Block(1, index, BLOCK).channels(scenario)


def _micro(seconds: float) -> str:
    return f"{seconds / DRAWS * 1e6:.2f} µs"


def against_cvxpy() -> Iterator[Row]:
    channels = cogtwr.draw_channels(Scenario(), DRAWS)
    for name in PAPER_STRATEGIES:
        with one_core():
            fast, slow = medians(partial(_design, channels, name), tuned_cvxpy(name))
        basis = f"{slow / SDP_DRAWS * 1e3:.1f} ms against {_micro(fast)}"
        ratio = (slow / SDP_DRAWS) / (fast / DRAWS)
        yield at_least(f"{label_of(name)}: times faster than tuned CVXPY", ratio, 1000, basis)


def scaling() -> Iterator[Row]:
    usual, wide, strong = Scenario(), Scenario(antennas=64), Scenario(relay_power_db=60)
    channels = cogtwr.draw_channels(usual, DRAWS)
    with one_core():
        designs, draw, wide_draw, base, wide_study, strong_study = medians(
            partial(_design, channels, *PAPER_STRATEGIES),
            *(partial(_draw, scenario) for scenario in (usual, wide)),
            *(
                partial(cogtwr.simulate, Study(scenario=s, trials=DRAWS))
                for s in (usual, wide, strong)
            ),
            repeats=3,
        )
    for measure, first, second, target in (
        ("`simulate` over its `design` calls", base, designs, 1.5),
        (
            "A trial at 64 antennas over one at 4, less the draws",
            wide_study - wide_draw,
            base - draw,
            3,
        ),
        ("A trial at 60 dB over one at 5 dB", strong_study, base, 3),
    ):
        yield at_most(measure, first / second, target, f"{_micro(first)} against {_micro(second)}")


def quickest_alone() -> Iterator[Row]:
    """Antennas cost the same under every strategy, so they weigh most on the quickest."""
    scenarios = Scenario(), Scenario(antennas=64)
    with one_core():
        draw, wide_draw, base, wide = medians(
            *(partial(_draw, scenario) for scenario in scenarios),
            *(
                partial(cogtwr.simulate, Study(scenario=s, strategies=["df-sup"], trials=DRAWS))
                for s in scenarios
            ),
        )
    basis = f"{_micro(wide - wide_draw)} against {_micro(base - draw)}"
    yield at_most(
        "64 antennas over 4 for DF-SUP alone", (wide - wide_draw) / (base - draw), 3, basis
    )


def million_draws() -> Iterator[Row]:
    unsolved = cogtwr.simulate(Study(trials=1_000_000)).table["unsolved"].sum()
    yield Row("Unsolved in a million default draws", str(unsolved), "0", "all three strategies")
