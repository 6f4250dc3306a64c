"""The export of a result, of a bare table, and of the paper's figures and findings."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import pandas as pd

from cogtwr.analysis.paper.figures import FIGURES, PaperFigure, Series
from cogtwr.charts.bundles.export import Export
from cogtwr.charts.bundles.plotted_values import shown_table
from cogtwr.charts.draw.screen import offline_html
from cogtwr.charts.results.captioned_figures import (
    Sheets,
    curve_sheets,
    map_sheets,
    paper_panels,
    paper_sheet,
)
from cogtwr.charts.results.chart_sets import plot_charts, result_charts, table_charts
from cogtwr.charts.results.curves import column_of
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import Layer, is_family
from cogtwr.files.channels.writing import to_npz
from cogtwr.files.exports.code import CHANNELS_FILE, paper_code, study_code
from cogtwr.files.stored.result_file import RESULT_FILE, result_to_json
from cogtwr.files.stored.study_file import study_to_toml
from cogtwr.model.channels import Channels
from cogtwr.study.metrics import compared
from cogtwr.study.result import Result

_DETAILS = ("differences", "causes", "distribution", "wins")
_CELLS_PER_PIECE = 100  # points times strategies


def result_export(
    result: Result, channels: Channels | None = None, plot: Plot | None = None
) -> Export:
    """`plot` is what the screen holds. Without one, a result over two fields is shown as maps."""

    def charts() -> str:
        drawn = plot_charts(plot) if plot and not result.table.empty else result_charts(result)
        return offline_html("cogtwr", drawn)

    def files() -> dict[str, bytes]:
        return {
            "study.toml": study_to_toml(result.study, result.channels).encode(),
            RESULT_FILE: result_to_json(result),
            **({CHANNELS_FILE: to_npz(channels)} if channels else {}),
        }

    return Export(
        {"results": partial(shown_table, plot) if plot else lambda: result.table}
        | {name: partial(_detail, result, name) for name in _DETAILS},
        charts,
        study_code(result.study, result.channels is not None),
        files,
        result.versions,
        _sheets(Layer.of(result), plot, result),
        partial(_detail_cells, result),
        len(result.table),
        outage_plotted=column_of(result.table, "outage"),
        notes=_pool_notes(plot.layers if plot else [Layer.of(result)]),
        pieces={"distribution": partial(_distribution_pieces, result)},
    )


def table_export(table: pd.DataFrame, plot: Plot | None = None) -> Export:
    layer = Layer(table)
    plot = plot or (Plot(layer) if is_family(table) else None)
    return Export(
        {"results": partial(shown_table, plot) if plot else lambda: table},
        lambda: offline_html("cogtwr", plot_charts(plot) if plot else table_charts(table)),
        sheets=_sheets(layer, plot),
        rows=len(table),
        outage_plotted=column_of(table, "outage"),
        notes=_pool_notes(plot.layers if plot else []),
    )


def figure_export(figure: PaperFigure, results: Mapping[Series, Result]) -> Export:
    sheets: Sheets = {"": partial(paper_sheet, figure, results.__getitem__)}
    return _paper_export(f"Figure {figure.number}. {figure.title}", [figure], results, {}, sheets)


def findings_export(findings: pd.DataFrame, results: Mapping[Series, Result]) -> Export:
    first = {"findings": lambda: findings}
    return _paper_export("The paper's figures", list(FIGURES), results, first, {})


def _sheets(layer: Layer, plot: Plot | None, result: Result | None = None) -> Sheets:
    if layer.table.empty:
        return {}
    if plot is None and len(layer.axes) == 2:
        return map_sheets(layer, result)
    return curve_sheets(plot or Plot(layer))


def _pool_notes(layers: list[Layer]) -> list[str]:
    """For each result whose measured realisations were drawn from a pool."""
    notes = (
        f"{'Channels of a pin' if index else 'Channels'}: {layer.resampling}"
        for index, layer in enumerate(layers)
        if layer.resampling
    )
    return list(dict.fromkeys(notes))


def _detail(result: Result, name: str) -> pd.DataFrame:
    """From a copy, so that a result which the server keeps does not keep the table as well."""
    return getattr(replace(result), name)


def _distribution_pieces(result: Result) -> Iterator[pd.DataFrame]:
    places, step = range(len(result.progress)), _CELLS_PER_PIECE // len(result.study.strategies)
    return (result.distribution_at(places[start : start + step]) for start in places[::step])


def _detail_cells(result: Result) -> dict[str, int]:
    """The sizes of the two tables that can dwarf the main one, without making them."""
    tallies = [tally for point in result.progress if (tally := point.tally)]
    steps = sum(part.histogram.bins + 1 for tally in tallies for part in tally.strategies)
    pairs = sum(2 * len(tally.pairs) for tally in tallies)
    swept = len(result.study.sweep)
    columns = swept + 3 + 3 * len(compared(result.table))
    return {"distribution": steps * (swept + 3), "differences": pairs * columns}


def _paper_export(
    title: str,
    figures: list[PaperFigure],
    results: Mapping[Series, Result],
    first: Mapping[str, Callable[[], pd.DataFrame]],
    sheets: Sheets,
) -> Export:
    result_of, study = results.__getitem__, next(iter(results.values())).study

    def charts() -> str:
        panels = {
            f"Figure {figure.number} {chart.title}": chart
            for figure in figures
            for chart in paper_panels(figure, result_of)
        }
        return offline_html(title, panels)

    def study_files() -> dict[str, bytes]:
        return {
            f"study_{s.axis}_alpha{s.rate_split:g}_k{s.rate_factor:g}.toml": study_to_toml(
                results[s].study
            ).encode()
            for figure in figures
            for s in figure.series
        }

    tables = {f"figure_{each.number}": partial(each.table, result_of) for each in figures}
    outage = column_of(next(iter(results.values())).table, "outage")
    return Export(
        {**first, **tables},
        charts,
        paper_code(study),
        study_files,
        sheets=sheets,
        outage_plotted=outage,
    )
