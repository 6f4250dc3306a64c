"""The download buttons, the Export menu and "Show code"."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import streamlit as st

from cogtwr.charts.bundles import Export, result_export
from cogtwr.charts.bundles.export import FORMATS
from cogtwr.charts.described.chart import Chart
from cogtwr.charts.results.captioned_figures import chart_sheet
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import Layer
from cogtwr.dashboard.controls.printing import citations, print_dialog_button
from cogtwr.dashboard.controls.widgets import synced
from cogtwr.dashboard.hosting.server import scheduled, turn
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.files.channels.writing import to_npz
from cogtwr.files.exports.code import CHANNELS_FILE
from cogtwr.files.exports.tables import to_csv
from cogtwr.files.stored.study_file import study_to_toml
from cogtwr.model.channels import Channels
from cogtwr.study.result import Result
from cogtwr.version import __version__

# label -> (file name, its content)
Downloads = Mapping[str, tuple[str, Callable[[], bytes | str]]]
_BYTES_PER_ROW = 1000  # of a results table, with the detail behind it
_TWO_OUTAGES = (
    "Charts draw the column `outage_estimate`. The column `outage` is only counted, so it reads 0 "
    "where outages are rare."
)


def result_downloads(
    result: Result, channels: Channels | None, plot: Plot | None = None
) -> tuple[Export, Downloads]:
    """`plot` is what the page's charts show, if it has curves."""
    study = {"Study file": ("study.toml", partial(study_to_toml, result.study, result.channels))}
    return result_export(result, channels, plot), {**study, **channel_download(channels)}


def channel_download(channels: Channels | None) -> Downloads:
    if not channels:
        return {}
    size = sum(link.nbytes for link in channels.links.values())
    return {"Your channels, as read": (CHANNELS_FILE, scheduled(partial(to_npz, channels), size))}


def print_button(chart: Chart, stem: str, result: Result | None = None) -> None:
    """For a chart that is not among an export's figures. `result` fills in the caption."""
    layers = [Layer.of(result)] if result else []
    version = layers[0].version if layers else None
    print_dialog_button({"": partial(chart_sheet, chart, layers)}, stem, version or __version__)


def export_buttons(
    export: Export, more: Downloads | None = None, stem: str = "results", without: str = ""
) -> None:
    """Files are made only when they are asked for. `without` names a format to leave out."""
    export = replace(export, pause=_yield_turn)
    size = _BYTES_PER_ROW * export.rows
    files: dict[str, tuple[str, Callable[[], bytes | str]]] = {
        kind.label: (
            stem + kind.suffix,
            scheduled(partial(kind.write, export), size),
        )
        for name, kind in FORMATS.items()
        if name != without and (export.sheets or name != "pgfplots")
    }
    name, content = files.pop("CSV")[0], scheduled(partial(_csv, export))
    icon = ":material/download:"
    hint = _TWO_OUTAGES if export.outage_plotted == "outage_estimate" else None
    st.download_button(
        "Download CSV", content, name, help=hint, key=f"{stem}-csv", icon=icon, on_click="ignore"
    )
    if export.sheets:
        print_dialog_button(export.sheets, stem, export.version, size)
    menu = st.popover("Export", icon=":material/ios_share:", key=f"{stem}-menu", on_change="rerun")
    if menu.open:
        with menu:
            for label, (name, content) in {**files, **(more or {})}.items():
                key = f"{stem}-{label}"
                st.download_button(
                    label, content, name, key=key, on_click="ignore", width="stretch"
                )
            st.segmented_control(
                "A chart's camera button saves",
                ["SVG", "PNG"],
                required=True,
                **synced(
                    f"{stem}-image",
                    visitor().image_format,
                    partial(setattr, visitor(), "image_format"),
                ),
            )
            with st.expander("Cite", icon=":material/format_quote:"):
                citations(export.version)
    if export.code:
        panel = st.popover(
            "Show code", icon=":material/code:", key=f"{stem}-code", on_change="rerun"
        )
        if panel.open:
            panel.code(export.code, "python")


def _csv(export: Export) -> bytes:
    """A CSV has no other place than a last column to say which of two outages was drawn."""
    table = export.main_table()
    two = export.outage_plotted == "outage_estimate"
    return to_csv(table.assign(outage_plotted=export.outage_plotted) if two else table)


def _yield_turn() -> None:
    with turn():
        pass
