"""The sets of charts that stand for a whole result or a figure of the paper, by heading."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from cogtwr.analysis.paper.figures import PaperFigure, Series
from cogtwr.charts.described.chart import Chart
from cogtwr.charts.results.captioned_figures import paper_panels
from cogtwr.charts.results.maps import metric_map, winner_map
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import Layer, is_family, unsolved_note
from cogtwr.precoding.strategies import label_of
from cogtwr.study.metrics import compared
from cogtwr.study.result import Result, winners

# Curves are described Charts, and maps are Plotly figures.
Charts = dict[str, Any]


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
    charts = table_charts(result.table)
    if len(result.study.sweep) == 2 and len(result.study.strategies) > 1:
        note = unsolved_note([result.table])
        return {"Which strategy wins": winner_map(winners(result), note)} | charts
    return charts


def paper_charts(figure: PaperFigure, result_of: Callable[[Series], Result]) -> dict[str, Chart]:
    return {chart.title: chart for chart in paper_panels(figure, result_of)}
