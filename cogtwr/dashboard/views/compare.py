"""Compare: the strategies side by side along one swept field."""

from dataclasses import replace

import streamlit as st

from cogtwr.analysis.cross_check import cross_check
from cogtwr.charts.results.sources import Layer
from cogtwr.dashboard.controls import overlays, sidebar, sweeps
from cogtwr.dashboard.controls.downloads import export_buttons, result_downloads
from cogtwr.dashboard.hosting.jobs import job
from cogtwr.dashboard.hosting.refusals import refuse_if_too_large
from cogtwr.dashboard.hosting.server import turn
from cogtwr.dashboard.parts import advice, introduction, result_parts, starting_points
from cogtwr.dashboard.parts.detail_tabs import causes_table, detail_tabs
from cogtwr.dashboard.parts.display import chart, plain, side_by_side
from cogtwr.dashboard.parts.overview import overview
from cogtwr.dashboard.state.requests import study_of
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.model.channels import Channels
from cogtwr.precoding.design import CERTIFIED_GAP
from cogtwr.precoding.strategies import label_of
from cogtwr.study.result import Result
from cogtwr.study.study import Study

_AXES = ("family", "sweep")


def show() -> None:
    settings = visitor().settings
    with st.sidebar:
        extras = sidebar.Extras()
        # A container keeps what follows in its place as these controls come and go.
        with st.container():
            sidebar.strategies(extras)
            sweeps.axis_widgets(extras, "sweep", "Sweep")
            sweeps.family_widgets(extras)
        sidebar.scenario(extras, [settings[prefix] for prefix in _AXES])
        sidebar.sampling(extras)
        sidebar.advanced(extras)

    question = starting_points.asked()
    network = introduction.show(question)
    channels = sidebar.chosen_channels()
    study = study_of(settings, *_AXES)
    if network is not None:
        introduction.network(network, study)
    sweeps.warn_of_entries_left_out(*_AXES)
    advice.strategies_left_out(study)
    refuse_if_too_large(study, channels)
    with job([study], channels) as running:
        (result,) = running.results([study], _growing)
    with st.container(key="result", gap="xsmall"):
        _result(result, study, channels)


def _growing(key: str, result: Result) -> None:
    # Exact lines wait for the finished chart, or they would use up the trials' time.
    plot = replace(overlays.plot_of(Layer.of(result)), exact=False)
    for metric in side_by_side(["su_rate", "outage"]):
        chart(plot.chart(metric), f"{key}-{metric}")


def _result(result: Result, study: Study, channels: Channels | None) -> None:
    worth_charting = result_parts.introduce(result)
    if result.table.empty:
        return
    plot = overlays.plot_of(Layer.of(result))
    with st.container(gap="xsmall"):
        result_parts.scenario_caption(result)
        gaps = overview(result, plot) if worth_charting else {}
    export, more = result_downloads(result, channels, plot)
    with st.container(horizontal=True, gap="xsmall"):
        export_buttons(replace(export, sheets=export.sheets | gaps), more)
        checking = st.button(
            "Cross-check",
            icon=":material/fact_check:",
            help="Solve some of these draws again by the paper's own methods, in CVXPY.",
        )
        if worth_charting:
            overlays.buttons(plot)
    with st.container():
        if checking:
            _cross_check(study, channels)
    if worth_charting:
        detail_tabs(result, plot.log_x)
    else:
        causes_table(result)


def _cross_check(study: Study, channels: Channels | None) -> None:
    with st.spinner("Solving with CVXPY"):
        table = cross_check(study, channels, turn=turn)
    if table.empty:
        st.info("The paper's methods cover AF, DF-XOR, DF-SUP and DF-joint. Pick one of them.")
        return
    largest, faults = table["largest_difference"].max(), table[["disagreements", "unsolved"]].sum()
    report = st.success if largest <= CERTIFIED_GAP["cvxpy"] and not faults.any() else st.warning
    report(
        f"On {table['draws'].iloc[0]} draws at the middle point, the largest relative difference "
        f"in D's SINR is {largest:.1e}. Outages that differ: {faults['disagreements']}. "
        f"Unsolved: {faults['unsolved']}."
    )
    st.table(
        {
            "Strategy": [plain(label_of(name)) for name in table["strategy"]],
            "Largest difference": [f"{x:.1e}" for x in table["largest_difference"]],
            "Dual search": [f"{x * 1e3:.1f} ms" for x in table["fast_seconds"]],
            "CVXPY": [f"{x * 1e3:.0f} ms" for x in table["cvxpy_seconds"]],
            "The paper's methods used": list(table["methods"]),
        },
        alt="The dual search against CVXPY",
    )
    st.caption("So few draws flatter CVXPY: the dual search takes little longer for a thousand.")
