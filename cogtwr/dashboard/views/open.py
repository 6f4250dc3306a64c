"""Open: a study file to run again, or saved results to look at without running anything."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd
import streamlit as st

from cogtwr.charts.bundles import table_export
from cogtwr.charts.results.captioned_figures import (
    WINNERS_TITLE,
    Charts,
    result_charts,
    table_charts,
    winner_sheets,
)
from cogtwr.charts.results.maps import winner_map
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import MAX_FAMILY, Layer, is_family
from cogtwr.dashboard.controls import overlays
from cogtwr.dashboard.controls.downloads import export_buttons, result_downloads
from cogtwr.dashboard.controls.uploader import file_box
from cogtwr.dashboard.hosting.limits import host_limits
from cogtwr.dashboard.hosting.server import upload_terms
from cogtwr.dashboard.parts import provenance, result_parts
from cogtwr.dashboard.parts.detail_tabs import detail_tabs
from cogtwr.dashboard.parts.display import chart, link_to, plain, side_by_side
from cogtwr.dashboard.parts.overview import overview
from cogtwr.dashboard.parts.saved_work import SavedRun, read_saved_work
from cogtwr.dashboard.parts.tables import data_table
from cogtwr.dashboard.state.links import study_query
from cogtwr.dashboard.state.visitor import Upload, visitor
from cogtwr.errors import InputError
from cogtwr.files.exports.code import CHANNELS_FILE
from cogtwr.files.source import TooLarge
from cogtwr.files.stored.study_file import StudyFile, study_to_toml
from cogtwr.model.channels import Channels, fingerprint_of
from cogtwr.precoding.strategies import strategy_names
from cogtwr.study.metrics import compared
from cogtwr.study.scenario import NUMERIC
from cogtwr.study.study import Study

_SLOT = "opened"


def show() -> None:
    uploads = visitor().uploads
    st.title("Open saved work")
    st.caption(
        "A study file (.toml) sets up the dashboard as it was. A run's run.json, an exported zip "
        f"or a results.csv shows its numbers without running anything. {upload_terms()}"
    )
    kinds, most = ["toml", "json", "zip", "csv"], host_limits().max_upload_mb
    file_box("Study file or results", "saved-work", _open, type=kinds, max_upload_size=most)
    if (opened := uploads.get(_SLOT)) is None:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(plain(opened.name), anchor=False, width="content")
        st.button("Close", icon=":material/close:", on_click=uploads.drop, args=(_SLOT,))
    if isinstance(opened.content, StudyFile):
        provenance.show(*opened.content)
        _links(*opened.content)
        st.code(study_to_toml(*opened.content), "toml")
    elif isinstance(opened.content, SavedRun):
        _run(opened.content, opened.name)
    else:
        _table(opened.content)


def _open(name: str, data: bytes) -> None:
    try:
        content, size = read_saved_work(name, data, host_limits().max_upload_bytes)
    except TooLarge as error:
        raise InputError(f"{error} The host can raise it with COGTWR_MAX_UPLOAD_MB.") from None
    visitor().uploads.hold(_SLOT, Upload(name, content, size))


def _pages_for(study: Study, fingerprint: str | None) -> Iterator[tuple[str, str, dict[str, str]]]:
    """Each page that can run the study, with a label and its address."""
    sizes = [len(values) for name, values in study.sweep.items() if name in NUMERIC]
    # The pages take only one field of choices.
    if not set(study.strategies) <= set(strategy_names()) or len(study.sweep) - len(sizes) > 1:
        return
    if len(sizes) == 2:
        yield "map", "Run this study in Map", study_query(study, fingerprint)
    if len(sizes) < 2 or sizes[0] <= MAX_FAMILY:
        yield "compare", "Run this study in Compare", study_query(study, fingerprint, family=True)


def _links(study: Study, fingerprint: str | None) -> None:
    with st.container(horizontal=True):
        for page in _pages_for(study, fingerprint):
            link_to(*page)


def _loading_buttons(study: Study, channels: Channels, name: str) -> None:
    """In place of the links, since the zip's channels must be loaded on the way."""
    own, pages = visitor(), _pages_for(study, channels.fingerprint)
    # No callbacks: Streamlit would keep their arguments, outside the budget for uploads.
    with st.container(horizontal=True):
        chosen = [
            (page, query)
            for page, label, query in pages
            if st.button(label, icon=":material/arrow_forward:")
        ]
        loading = st.button(f"Load the channels in this zip: {channels}")
    if own.channels:
        st.caption(plain(f"The zip's channels will take the place of {own.channels_name}."))
    if chosen or loading:
        own.channels, own.channels_name = channels, f"{CHANNELS_FILE} of {name}"
        for page, query in chosen:
            st.switch_page(st.session_state["pages"][page], query_params=query)
        st.rerun()


def _run(saved: SavedRun, name: str) -> None:
    result, channels = saved
    provenance.show(result.study, result.channels, in_zip=channels is not None)
    if channels and channels.fingerprint != fingerprint_of(visitor().channels):
        _loading_buttons(result.study, channels, name)
    else:
        _links(result.study, result.channels)
    made_with = ", ".join(f"{library} {version}" for library, version in result.versions.items())
    st.caption(plain(f"Made with {made_with[:400]}"))
    if not result.finished:
        st.warning("This run was not finished. These are its numbers so far.")
    worth_charting = result_parts.introduce(result, saved=True)
    if result.table.empty:
        return
    plot = overlays.plot_of(Layer.of(result)) if is_family(result.table) else None
    sheets = winner_sheets(result)
    if worth_charting and plot:
        sheets |= overview(result, plot, saved=True)
        if winner_sheets(result):
            _charts({WINNERS_TITLE: winner_map(result)})
    elif worth_charting:
        _charts(result_charts(result))
        result_parts.outage_notes(result, saved=True)
    export, more = result_downloads(result, channels, plot)
    with st.container(horizontal=True):
        export_buttons(replace(export, sheets=export.sheets | sheets), more)
        if plot and worth_charting:
            overlays.buttons(plot)
    if plot:
        detail_tabs(result, plot.log_x)
    else:
        data_table(result.table)


def _table(table: pd.DataFrame) -> None:
    result_parts.unsolved_warning(table)
    st.caption(
        "A table does not record its scenario or its channels. The run's run.json has them, and "
        "the other tables."
    )
    plot = overlays.plot_of(Layer(table)) if is_family(table) else None
    if plot:
        _curves(plot)
    else:
        _charts(table_charts(table))
    with st.container(horizontal=True):
        export_buttons(table_export(table, plot))
        if plot:
            overlays.buttons(plot)
    data_table(table)


def _charts(charts: Charts) -> None:
    for heading, shown in side_by_side(list(charts.items()), 2):
        st.caption(plain(heading))
        chart(shown, heading)


def _curves(plot: Plot) -> None:
    overlays.switches(None)
    for metric in side_by_side(compared(plot.layer.table), 2):
        chart(plot.chart(metric), metric.label)
        overlays.switches(metric, saved=True)
    overlays.notes(plot)
