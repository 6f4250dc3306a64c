"""Maps over two swept fields."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cogtwr.arrays import Array
from cogtwr.charts.described.appearance import styles_of
from cogtwr.charts.described.axis_scales import decades, linear_range
from cogtwr.charts.described.chart import Axis, Chart, Grid, Line
from cogtwr.charts.results.curves import column_of
from cogtwr.charts.results.sources import unsolved_note
from cogtwr.precoding.strategies import label_of
from cogtwr.study.metrics import METRICS, Kind
from cogtwr.study.result import Result, winners
from cogtwr.study.scenario import FIELDS, Scenario, field_at
from cogtwr.study.tables import axes_of
from cogtwr.wording import signed

WINNERS_TITLE = "Which strategy wins"
_MOST_LABELS = 9  # in print


def metric_map(table: pd.DataFrame, strategy: str, metric: str) -> Grid:
    """One strategy's metric, on a scale shared by all strategies in `table`."""
    column, own = column_of(table, metric), table[table["strategy"] == strategy]
    (across, x), (up, y) = (_cells(own, name) for name in axes_of(table)[-2:])
    shape = len(up.cells), len(across.cells)
    values, hover = np.full(shape, np.nan), np.full(shape, "", object)
    values[y, x], hover[y, x] = own[column], [signed(value, ".4g") for value in own[column]]
    if f"{column}_low" in own:
        ends = zip(own[f"{column}_low"], own[f"{column}_high"], strict=True)
        hover[y, x] += [f" [{signed(low, '.4g')}, {signed(high, '.4g')}]" for low, high in ends]
    everyone, title = table[column].to_numpy(float), METRICS[metric].label
    if METRICS[metric].kind is Kind.PROBABILITY:
        bottom, top, powers = decades(everyone)
        scale = Axis(title, True, (10.0**bottom, 10.0**top), tuple(10.0**p for p in powers))
        values = np.where(values > 0, values, np.nan)
    else:
        scale = Axis(title, limits=linear_range(everyone), percent=METRICS[metric].unit == "%")
    return Grid(label_of(strategy), across, up, scale, values, hover, unsolved_note([own]))


def winner_map(result: Result) -> Chart:
    """Each strategy's region: the cells where it leads clearly, with its lead in each."""
    table = winners(result)
    (across, x), (up, y) = (_cells(table, name, result.study.points) for name in table.columns[:2])
    clear = table["clear"].to_numpy(bool)
    hover = np.array(
        [
            f"{label_of(row.winner)} leads {label_of(row.runner_up)} by {row.lead:.3g}\n"
            f"[{signed(row.lead_low, '.3g')}, {signed(row.lead_high, '.3g')}] bit/s/Hz"
            for row in table.itertuples()
        ]
    )
    lines = []
    for name, style in styles_of(table["winner"][clear]).items():
        won = clear & (table["winner"] == name).to_numpy()
        leads = tuple(f"{lead:.2f}" if lead >= 0.005 else "<.01" for lead in table["lead"][won])
        cells = label_of(name), x[won], y[won]
        lines.append(Line(*cells, *style, (), "boxes", values=leads, hover=tuple(hover[won])))
    if (tied := ~clear).any():
        lines.append(Line("Tie", x[tied], y[tied], kind="boxes", hover=(*hover[tied],), pale=True))
    subject = f"the winning strategy over {across.title} and {up.title}"
    note = unsolved_note([result.table])
    return Chart(WINNERS_TITLE, across, up, tuple(lines), note, subject=subject)


def _cells(table: pd.DataFrame, field: str, points: Sequence[Scenario] = ()) -> tuple[Axis, Array]:
    """An axis with a cell for each of a field's values, and the cell of each row."""
    values, places = np.unique(table[field], return_inverse=True)
    choices = field_at(field, points).choices
    for digits in (4, 10, 17):  # as many as tell the cells apart
        cells = tuple(choices[x] if choices else signed(x, f".{digits}g") for x in values.tolist())
        if len(set(cells)) == len(cells):
            break
    step = -(-len(cells) // _MOST_LABELS)
    limits, ticks = (-0.5, len(cells) - 0.5), tuple(range(0, len(cells), step))
    return Axis(FIELDS[field].title, False, limits, ticks, cells[::step], cells=cells), places
