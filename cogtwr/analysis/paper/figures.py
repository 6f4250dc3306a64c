"""Figures 2 to 7 of the paper, as studies to run."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from cogtwr.study.result import Result
from cogtwr.study.scenario import FIELDS, Scenario
from cogtwr.study.study import Study


class Series(NamedTuple):
    """One sweep of the paper's three strategies. Several figures may draw on it."""

    axis: str
    rate_split: float
    rate_factor: float

    def study(self, trials: int, seed: int, rare_outage: bool = True) -> Study:
        return Study(
            scenario=Scenario(rate_split=self.rate_split, rate_factor=self.rate_factor),
            sweep={self.axis: FIELDS[self.axis].usual_sweep},
            trials=trials,
            seed=seed,
            rare_outage=rare_outage,
        )

    @property
    def label(self) -> str:
        return f"α = {self.rate_split:g}, K = {self.rate_factor:g}"


class Panel(NamedTuple):
    metric: str
    series: tuple[Series, ...]

    @property
    def fixed_settings(self) -> str:
        """Those that are neither swept nor part of a series' label."""
        names = ("antennas", "relay_power_db", "primary_power_db", "relay_position")
        held = (FIELDS[name] for name in names if name != self.series[0].axis)
        return ", ".join(field.setting(field.default) for field in held)


@dataclass(frozen=True)
class PaperFigure:
    """`added` are panels that the paper lacks, for the findings that need them."""

    number: int
    title: str
    panels: tuple[Panel, ...]
    added: tuple[Panel, ...] = ()

    def shows(self, metric: str, series: Collection[Series]) -> bool:
        panels = (panel for panel in (*self.panels, *self.added) if panel.metric == metric)
        return any(each in series for panel in panels for each in panel.series)

    @property
    def series(self) -> list[Series]:
        return list(dict.fromkeys(series for panel in self.panels for series in panel.series))

    def table(self, result_of: Callable[[Series], Result]) -> pd.DataFrame:
        """Every curve's rows, with the settings that tell the curves apart in front."""
        parts = [
            result_of(series).table.assign(
                rate_split=series.rate_split, rate_factor=float(series.rate_factor)
            )
            for series in self.series
        ]
        table = pd.concat(parts, ignore_index=True)
        return table[[*table.columns[-2:], *table.columns[:-2]]]


def _both_factors(axis: str, split: float) -> tuple[Series, ...]:
    return Series(axis, split, 1), Series(axis, split, 3)


def _rate_and_outage(axis: str, split: float) -> tuple[Panel, ...]:
    return tuple(Panel(metric, _both_factors(axis, split)) for metric in ("su_rate", "outage"))


_POWER, _POSITION = "relay_power_db", "relay_position"
FIGURES = (
    PaperFigure(2, "Relay power, equal primary rates", _rate_and_outage(_POWER, 0.5)),
    PaperFigure(3, "Relay power, unequal primary rates", _rate_and_outage(_POWER, 0.1)),
    PaperFigure(
        4,
        "D's share of the relay's power",
        (Panel("su_power_share", (Series(_POWER, 0.1, 3), Series(_POWER, 0.5, 3))),),
    ),
    PaperFigure(
        5,
        "The relay's position",
        tuple(Panel("su_rate", _both_factors(_POSITION, split)) for split in (0.5, 0.1)),
        tuple(Panel("outage", _both_factors(_POSITION, split)) for split in (0.5, 0.1)),
    ),
    PaperFigure(6, "Antennas, equal primary rates", _rate_and_outage("antennas", 0.5)),
    PaperFigure(7, "Antennas, unequal primary rates", _rate_and_outage("antennas", 0.1)),
)
ALL_SERIES = tuple(dict.fromkeys(series for figure in FIGURES for series in figure.series))
