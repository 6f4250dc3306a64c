"""The sets of charts that stand for a whole result or a figure of the paper, by heading."""

import pandas as pd

from cogtwr.charts.described.chart import Panel
from cogtwr.charts.results.captioned_figures import winner_sheets
from cogtwr.charts.results.maps import WINNERS_TITLE, metric_map, winner_map
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import Layer, is_family
from cogtwr.precoding.strategies import label_of
from cogtwr.study.metrics import compared
from cogtwr.study.result import Result

Charts = dict[str, Panel]


def plot_charts(plot: Plot) -> Charts:
    return {metric.label: plot.chart(metric) for metric in compared(plot.layer.table)}


def table_charts(table: pd.DataFrame) -> Charts:
    """Curves against the last swept field, or maps if there would be too many."""
    if is_family(table):
        return plot_charts(Plot(Layer(table)))
    return {
        f"{label_of(name)}: {metric.label}": metric_map(table, name, metric.column)
        for metric in compared(table)
        for name in table["strategy"].unique()
    }


def result_charts(result: Result) -> Charts:
    if result.table.empty:
        return {}
    winners = {WINNERS_TITLE: winner_map(result)} if winner_sheets(result) else {}
    return winners | table_charts(result.table)
