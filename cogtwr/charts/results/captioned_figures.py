"""The charts that stand for a result or the paper, by heading, and as figures with captions."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pandas as pd

from cogtwr.analysis.paper.figures import PaperFigure, Series
from cogtwr.charts.described.chart import Chart, Panel, Sheet
from cogtwr.charts.results.captions import caption
from cogtwr.charts.results.maps import WINNERS_TITLE, metric_map, winner_map
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import Layer, is_family, setting_text, unsolved_note
from cogtwr.precoding.strategies import label_of
from cogtwr.study.metrics import METRICS, compared, metrics_in
from cogtwr.study.result import Result

# By what a file's name gains. Each is made only when it is wanted.
Sheets = dict[str, Callable[[], Sheet]]
WINNERS = "winners"
Charts = dict[str, Panel]


def sheet_title(key: str) -> str:
    """A key is a metric, the winners, a title itself, or empty for the main figure."""
    titles = {WINNERS: WINNERS_TITLE, "": "The main figure"}
    return METRICS[key].label if key in METRICS else titles.get(key, key)


def chart_sheet(chart: Chart, layers: list[Layer]) -> Sheet:
    chart = replace(chart, note=chart.note or unsolved_note(layer.table for layer in layers))
    return Sheet(chart.title, (chart,), caption([chart], layers))


def curve_sheets(plot: Plot) -> Sheets:
    def sheet(metric: str) -> Sheet:
        return chart_sheet(plot.chart(metric), plot.layers)

    return {each.column: partial(sheet, each.column) for each in metrics_in(plot.layer.table)}


def map_sheets(layer: Layer, result: Result | None = None) -> Sheets:
    """A map for each strategy in each metric's figure, and the winners if `result` is known."""
    names = layer.table["strategy"].unique()

    def sheet(metric: str) -> Sheet:
        grids = tuple(metric_map(layer.table, name, metric) for name in names)
        return Sheet(METRICS[metric].label, grids, caption(grids, [layer]), by_strategy=True)

    sheets = winner_sheets(result) if result else {}
    return sheets | {each.column: partial(sheet, each.column) for each in metrics_in(layer.table)}


def winner_sheets(result: Result) -> Sheets:
    """The map of the winners, if the result has two swept fields and strategies to rank."""
    ranked = len(result.study.sweep) == 2 and len(result.study.strategies) > 1
    return {WINNERS: partial(_winners, result)} if ranked else {}


def paper_panels(
    figure: PaperFigure, result_of: Callable[[Series], Result], lettered: bool = True
) -> list[Chart]:
    """Each has its last series in solid lines."""
    charts = []
    for letter, (metric, series) in zip("ab", figure.panels, strict=False):
        first, *others = (Layer.of(result_of(each)) for each in reversed(series))
        shared = "rate_split" if series[0].rate_split == series[1].rate_split else "rate_factor"
        prefix = f"({letter}) " if lettered and len(figure.panels) > 1 else ""
        where = setting_text(shared, getattr(series[0], shared))
        title = f"{prefix}{METRICS[metric].label} at {where}"
        charts.append(Plot(first, others).chart(metric, title))
    return charts


def paper_sheet(figure: PaperFigure, result_of: Callable[[Series], Result]) -> Sheet:
    panels = paper_panels(figure, result_of)
    layers = [Layer.of(result_of(series)) for series in figure.series]
    subject = f"{figure.title}, after Fig. {figure.number} of Wang, Tao and Liu (2013)"
    return Sheet(f"Figure {figure.number}", tuple(panels), caption(panels, layers, subject))


def _winners(result: Result) -> Sheet:
    chart = winner_map(result)
    subject = "The strategy that leaves D the highest average rate. In a tie, the 95% "
    subject += "confidence interval of the lead reaches zero"
    return Sheet(chart.title, (chart,), caption([chart], [Layer.of(result)], subject))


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
