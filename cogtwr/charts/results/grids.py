"""Maps over two swept fields, described."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd

from cogtwr.charts.described.appearance import styles_of
from cogtwr.charts.described.axis_scales import decades, linear_range
from cogtwr.charts.described.chart import Axis, Chart, Grid, Line
from cogtwr.charts.results.curves import column_of
from cogtwr.charts.results.sources import unsolved_note
from cogtwr.precoding.strategies import label_of
from cogtwr.study.metrics import METRICS, Kind
from cogtwr.study.scenario import FIELDS
from cogtwr.study.tables import axes_of

_MOST_LABELS = 9
Corner = tuple[float, float]
CORNERS = ((-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5))


def metric_grid(table: pd.DataFrame, strategy: str, metric: str) -> Grid:
    """One strategy's metric, on a scale shared by all strategies in `table`."""
    (x, y), column = axes_of(table)[-2:], column_of(table, metric)
    everyone = table[column].to_numpy(float)
    own = table[table["strategy"] == strategy]
    cells = own.pivot(index=y, columns=x, values=column)
    values, title = cells.to_numpy(float), METRICS[metric].label
    if METRICS[metric].kind is Kind.PROBABILITY:
        bottom, top, powers = decades(everyone)
        scale = Axis(title, True, (10.0**bottom, 10.0**top), tuple(10.0**p for p in powers))
        values = np.where(values > 0, values, np.nan)
    else:
        scale = Axis(title, limits=linear_range(everyone), percent=METRICS[metric].unit == "%")
    axes, note = (_cells(x, cells.columns), _cells(y, cells.index)), unsolved_note([own])
    return Grid(label_of(strategy), *axes, scale, values, note)


def winner_chart(winners: pd.DataFrame) -> Chart:
    """Each strategy's region: the cells where it leads clearly."""
    fields, clear = winners.columns[:2], winners["clear"].to_numpy(bool)
    (across, x), (up, y) = (np.unique(winners[name], return_inverse=True) for name in fields)
    lines = []
    for name, style in styles_of(winners["winner"][clear]).items():
        won = clear & (winners["winner"] == name).to_numpy()
        lines.append(Line(label_of(name), x[won], y[won], *style, (), "cells"))
    if not clear.all():
        lines.append(Line("Tie", x[~clear], y[~clear], kind="cells"))
    axes = _cells(fields[0], across), _cells(fields[1], up)
    return Chart("Which strategy wins", *axes, tuple(lines))


def region_edges(region: Line) -> list[tuple[Corner, Corner]]:
    """The sides of a region's cells that no other of its cells shares."""
    sides = Counter(
        tuple(sorted(pair)) for cell in cell_corners(region) for pair in pairwise([*cell, cell[0]])
    )
    return [(side[0], side[1]) for side, count in sides.items() if count == 1]


def cell_corners(region: Line) -> list[list[Corner]]:
    cells = zip(region.x, region.y, strict=True)
    return [[(float(x + a), float(y + b)) for a, b in CORNERS] for x, y in cells]


def _cells(field: str, values: pd.Index) -> Axis:
    """An axis on which cell i lies at i."""
    ticks = tuple(range(0, len(values), -(-len(values) // _MOST_LABELS)))
    labels = tuple(
        re.sub("^-", "−", FIELDS[field].shown(values[tick], 4)).replace("e-", "e−")
        for tick in ticks
    )
    return Axis(FIELDS[field].title, False, (-0.5, len(values) - 0.5), ticks, labels)
