"""The export of a result, of a bare table, and of the paper's figures and findings."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from cogtwr.analysis.paper.figures import FIGURES, PaperFigure, Series
from cogtwr.charts.bundles.export import Export
from cogtwr.charts.draw.screen import offline_html
from cogtwr.charts.results.analytical import formula_values
from cogtwr.charts.results.captioned_figures import (
    Sheets,
    curve_sheets,
    map_sheets,
    paper_panels,
    paper_sheet,
    plot_charts,
    result_charts,
    table_charts,
)
from cogtwr.charts.results.curves import column_of
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import Layer, differing_fields, is_family, layer_labels
from cogtwr.files.channels.writing import to_npz
from cogtwr.files.exports.code import CHANNELS_FILE, paper_code, study_code
from cogtwr.files.stored.result_file import RESULT_FILE, result_to_json
from cogtwr.files.stored.study_file import study_to_toml
from cogtwr.model.channels import Channels
from cogtwr.study.metrics import compared
from cogtwr.study.outage.direct import TIME_SHARES, direct_outage
from cogtwr.study.outage.exact import exact_outage
from cogtwr.study.result import Result, summarise
from cogtwr.study.summary.cut_set import cut_set_caveats

_FORMULA_COLUMNS = ("outage_exact", "outage_direct", "outage_direct_best")
_DETAILS = ("differences", "causes", "distribution", "wins")
_CELLS_PER_PIECE = 100  # points times strategies


def shown_table(plot: Plot) -> pd.DataFrame:
    """The result's own table, unless more than the result is drawn.

    Exact lines add `outage_exact`, and the line without the relay `outage_direct_best`, beside the
    `outage_direct` of a proportional time share. Pins and added curves add rows, and the columns
    `source`, `label` and each field in which the pins differ.
    """
    parts = [_with_formulas(layer, plot) for layer in plot.layers]
    if len(parts) == 1 and not plot.curves:
        return parts[0]
    axes = [*dict.fromkeys(name for layer in plot.layers for name in layer.family)]
    axes += filter(None, [plot.layer.field])
    held = [*axes, *differing_fields(plot.layers)]
    own = dict.fromkeys(name for part in parts for name in part)
    for index, (layer, label) in enumerate(
        zip(plot.layers, layer_labels(plot.layers), strict=True)
    ):
        settings = {name: value for name, value in layer.settings.items() if name in held}
        source = "pinned" if index else "result"
        parts[index] = parts[index].assign(source=source, label=label, **settings)
    for curve, metric, _ in plot.curves:
        values = {plot.layer.field: curve.x, column_of(plot.layer.table, metric): curve.y}
        parts.append(pd.DataFrame(values).assign(strategy="", source="added", label=curve.name))
    table = pd.concat(parts, ignore_index=True)
    # Columns that the result lacks come after `source`, so that its rows read back as they were.
    first = [name for name in own if name in plot.layer.table or name in _FORMULA_COLUMNS]
    order = dict.fromkeys([*first, "source", "label", *table])
    return table[list(order)]


def _with_formulas(layer: Layer, plot: Plot) -> pd.DataFrame:
    table = layer.table
    if not plot.exact and not plot.direct:
        return table
    exact, *direct = values = np.full((len(_FORMULA_COLUMNS), len(table)), np.nan)
    x = table[layer.field].to_numpy(float) if layer.field else np.zeros(len(table))
    for variant in (each for each in plot.variants if each.layer is layer):
        names = table["strategy"].to_numpy()[variant.rows]
        for name in set(names) if plot.exact else ():
            rows = variant.rows[names == name]
            exact[rows] = formula_values(exact_outage, variant, x[rows], name)
        for column, share in zip(direct, TIME_SHARES, strict=True) if plot.direct else ():
            column[variant.rows] = formula_values(direct_outage, variant, x[variant.rows], share)
    columns = zip(_FORMULA_COLUMNS, values, strict=True)
    return table.assign(**{name: column for name, column in columns if np.isfinite(column).any()})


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

    layers = plot.layers if plot else [Layer.of(result)]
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
        notes=_pool_notes(layers) + cut_set_caveats(result.study),
        summary=partial(_summary, result),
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


def _summary(result: Result) -> str:
    summary = summarise(result)
    return " ".join([summary.headline, *summary.caveats])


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
