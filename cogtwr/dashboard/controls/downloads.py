"""The download buttons, the Export menu and "Show code"."""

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
from cogtwr.dashboard.hosting.downloads import answer_click, download_button
from cogtwr.dashboard.state.visitor import WantedFile, visitor
from cogtwr.files.channels.writing import to_npz
from cogtwr.files.exports.code import CHANNELS_FILE
from cogtwr.files.exports.tables import to_csv
from cogtwr.files.stored.study_file import study_to_toml
from cogtwr.model.channels import Channels
from cogtwr.study.result import Result
from cogtwr.version import __version__

Downloads = dict[str, WantedFile]  # by the label of its button
_BYTES_PER_ROW = 1000  # of a results table, with the detail behind it
_TWO_OUTAGES = (
    "Charts draw the column `outage_estimate`. The column `outage` is only counted, so it reads 0 "
    "where outages are rare."
)


def result_downloads(
    result: Result, channels: Channels | None, plot: Plot | None = None
) -> tuple[Export, Downloads]:
    """`plot` is what the page's charts show, if it has curves."""
    text = partial(study_to_toml, result.study, result.channels)
    more = {"Study file": WantedFile("study.toml", text, 0), **channel_download(channels)}
    return result_export(result, channels, plot), more


def channel_download(channels: Channels | None) -> Downloads:
    if not channels:
        return {}
    size = sum(link.nbytes for link in channels.links.values())
    return {"Your channels, as read": WantedFile(CHANNELS_FILE, partial(to_npz, channels), size)}


def print_button(chart: Chart, stem: str, result: Result | None = None) -> None:
    """For a chart that is not among an export's figures. `result` fills in the caption."""
    layers = [Layer.of(result)] if result else []
    version = layers[0].version if layers else None
    print_dialog_button({"": partial(chart_sheet, chart, layers)}, stem, version or __version__)


def export_buttons(
    export: Export, more: Downloads | None = None, stem: str = "results", without: str = ""
) -> None:
    """Files are made only when they are asked for. `without` names a format to leave out."""
    size = _BYTES_PER_ROW * export.rows
    files = {
        kind.label: WantedFile(stem + kind.suffix, partial(kind.write, export), size)
        for name, kind in FORMATS.items()
        if name != without and (export.sheets or name != "pgfplots")
    }
    name, content = files.pop("CSV").name, partial(_csv, export)
    icon = ":material/download:"
    hint = _TWO_OUTAGES if export.outage_plotted == "outage_estimate" else None
    download_button("Download CSV", name, content, f"{stem}-csv", help=hint, icon=icon)
    if export.sheets:
        print_dialog_button(export.sheets, stem, export.version, size)
    menu = st.popover("Export", icon=":material/ios_share:", key=f"{stem}-menu", on_change="rerun")
    with menu:
        for label, (name, make, size) in {**files, **(more or {})}.items():
            if menu.open:
                download_button(label, name, make, f"{stem}-{label}", size, width="stretch")
            else:  # it may have been closed just after a click
                answer_click(name, make, f"{stem}-{label}", size)
        if menu.open:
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
