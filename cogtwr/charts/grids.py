"""Maps over two swept fields, described."""

import re

import numpy as np
import pandas as pd

from cogtwr.charts.appearance import styles_of
from cogtwr.charts.description import Axis, Chart, Grid, Line
from cogtwr.charts.lines import column_of
from cogtwr.charts.scales import decades, linear_range
from cogtwr.precoding.strategies import label_of
from cogtwr.study.metrics import METRICS, Kind
from cogtwr.study.result import axes_of
from cogtwr.study.scenario import FIELDS

_MOST_LABELS = 9


def metric_grid(table: pd.DataFrame, strategy: str, metric: str) -> Grid:
    """One strategy's metric, on a scale shared by all strategies in `table`."""
    (x, y), column = axes_of(table)[-2:], column_of(table, metric)
    everyone = table[column].to_numpy(float)
    cells = table[table["strategy"] == strategy].pivot(index=y, columns=x, values=column)
    values, title = cells.to_numpy(float), METRICS[metric].label
    if METRICS[metric].kind is Kind.PROBABILITY:
        bottom, top, powers = decades(everyone)
        scale = Axis(title, True, (10.0**bottom, 10.0**top), tuple(10.0**p for p in powers))
        values = np.where(values > 0, values, np.nan)
    else:
        scale = Axis(title, limits=linear_range(everyone), percent=METRICS[metric].unit == "%")
    return Grid(label_of(strategy), _cells(x, cells.columns), _cells(y, cells.index), scale, values)


def winner_chart(winners: pd.DataFrame) -> Chart:
    """The winner's marker at each point where its lead is clear."""
    fields, clear = winners.columns[:2], winners["clear"].to_numpy(bool)
    (across, x), (up, y) = (np.unique(winners[name], return_inverse=True) for name in fields)
    lines = []
    for name, style in styles_of(winners["winner"][clear]).items():
        won = clear & (winners["winner"] == name).to_numpy()
        lines.append(Line(label_of(name), x[won], y[won], *style, (), "points"))
    if not clear.all():
        lines.append(Line("Tie", x[~clear], y[~clear], marker="dot", kind="points"))
    axes = _cells(fields[0], across), _cells(fields[1], up)
    return Chart("Which strategy wins", *axes, tuple(lines))


def _cells(field: str, values: pd.Index) -> Axis:
    """An axis on which cell i lies at i."""
    ticks = tuple(range(0, len(values), -(-len(values) // _MOST_LABELS)))
    labels = tuple(
        re.sub("^-", "−", FIELDS[field].shown(values[tick], 4)).replace("e-", "e−")
        for tick in ticks
    )
    return Axis(FIELDS[field].title, False, (-0.5, len(values) - 0.5), ticks, labels)
