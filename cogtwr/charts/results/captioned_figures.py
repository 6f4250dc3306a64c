"""The figures that a result or the paper prints as, each with its caption."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from cogtwr.analysis.paper.figures import PaperFigure, Series
from cogtwr.charts.described.chart import Chart, Sheet
from cogtwr.charts.results.captions import caption
from cogtwr.charts.results.grids import metric_grid, winner_chart
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import Layer, setting_text, unsolved_note
from cogtwr.study.metrics import METRICS, metrics_in
from cogtwr.study.result import Result, winners

# By what a file's name gains. Each is made only when it is wanted.
Sheets = dict[str, Callable[[], Sheet]]
WINNERS = "winners"


def sheet_title(key: str) -> str:
    return METRICS[key].label if key in METRICS else "Which strategy wins"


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
        grids = tuple(metric_grid(layer.table, name, metric) for name in names)
        return Sheet(METRICS[metric].label, grids, caption(grids, [layer]))

    sheets: Sheets = {WINNERS: partial(_winners, result)} if result and len(names) > 1 else {}
    return sheets | {each.column: partial(sheet, each.column) for each in metrics_in(layer.table)}


def paper_plots(figure: PaperFigure, result_of: Callable[[Series], Result]) -> list[Plot]:
    """A plot for each panel, with its last series in solid lines."""
    panels = (
        [Layer.of(result_of(series)) for series in reversed(panel.series)]
        for panel in figure.panels
    )
    return [Plot(first, others) for first, *others in panels]


def paper_panels(figure: PaperFigure, result_of: Callable[[Series], Result]) -> list[Chart]:
    charts, plots = [], paper_plots(figure, result_of)
    for letter, (metric, series), plot in zip("ab", figure.panels, plots, strict=False):
        shared = "rate_split" if series[0].rate_split == series[1].rate_split else "rate_factor"
        prefix = f"({letter}) " if len(plots) > 1 else ""
        where = setting_text(shared, getattr(series[0], shared))
        charts.append(plot.chart(metric, f"{prefix}{METRICS[metric].label} at {where}"))
    return charts


def paper_sheet(figure: PaperFigure, result_of: Callable[[Series], Result]) -> Sheet:
    panels = paper_panels(figure, result_of)
    layers = [Layer.of(result_of(series)) for series in figure.series]
    subject = f"{figure.title}, after Fig. {figure.number} of Wang, Tao and Liu (2013)"
    return Sheet(f"Figure {figure.number}", tuple(panels), caption(panels, layers, subject))


def _winners(result: Result) -> Sheet:
    chart = replace(winner_chart(winners(result)), note=unsolved_note([result.table]))
    subject = "The strategy that leaves D the highest average rate. In a tie, the 95% "
    subject += "confidence interval of the lead reaches zero"
    return Sheet(chart.title, (chart,), caption([chart], [Layer.of(result)], subject))
