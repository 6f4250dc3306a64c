"""Map: which strategy wins over two swept fields, and the power that an outage target needs."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from cogtwr.charts.results.breakdowns import wins_chart
from cogtwr.charts.results.maps import metric_map, winner_map
from cogtwr.dashboard.controls import sidebar, sweeps
from cogtwr.dashboard.controls.downloads import export_buttons, result_downloads
from cogtwr.dashboard.controls.widgets import linked_tab
from cogtwr.dashboard.hosting.jobs import job
from cogtwr.dashboard.hosting.refusals import refuse_if_too_large
from cogtwr.dashboard.parts import advice, minimum_power, result_parts
from cogtwr.dashboard.parts.detail_tabs import at_one_point, printable, titled_by_point
from cogtwr.dashboard.parts.display import chart, plain, side_by_side
from cogtwr.dashboard.parts.tables import data_table
from cogtwr.dashboard.state.requests import study_of
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.files.exports.code import map_code
from cogtwr.precoding.strategies import label_of
from cogtwr.study.metrics import OUTAGE, Kind, Metric
from cogtwr.study.result import Result, winners


def show() -> None:
    settings = visitor().settings
    with st.sidebar:
        extras = sidebar.Extras()
        sidebar.strategies(extras)
        sweeps.axis_widgets(extras, "x", "Across")
        sweeps.axis_widgets(extras, "y", "Up")
        sidebar.scenario(extras, [settings["x"], settings["y"]])
        sidebar.sampling(extras)
        sidebar.advanced(extras)

    st.title("Which strategy, where")
    st.caption(
        "Which way of relaying for A and B leaves the secondary receiver D the highest rate? "
        "Every cell meets the same channel draws."
    )
    channels = sidebar.chosen_channels()
    study = study_of(settings, "x", "y")
    sweeps.warn_of_entries_left_out("x", "y")
    advice.strategies_left_out(study)
    refuse_if_too_large(study, channels)
    with job([study], channels, minimum_power.search_work(study, channels)) as running:
        (result,) = running.results([study], _growing)
        with st.container(key="result"):
            worth_charting = result_parts.introduce(result)
            if result.table.empty:
                return
            with st.container():
                if worth_charting:
                    _maps(result)
                result_parts.scenario_caption(result)
            buttons = st.container(horizontal=True)
            powers = minimum_power.show(running, study, channels)

    export, more = result_downloads(result, channels)
    tables = dict(export.tables)
    tables["winners"] = partial(winners, result)
    if powers is not None:
        tables["least_power"] = lambda: powers
    code = map_code(result.study, channels is not None, settings["target_outage"])
    with buttons:
        export_buttons(replace(export, tables=tables, code=code), more)


def _growing(key: str, result: Result) -> None:
    first, *others = result.study.strategies
    table = result.table
    chart(winner_map(result) if others else metric_map(table, first, "su_rate"), key)


def _maps(result: Result) -> None:
    names = result.study.strategies
    bodies: dict[str, Callable[[Result], None]] = {
        "Winner": _winner,
        **{metric.heading: partial(_heat_maps, metric) for metric in result.metrics},
        **({"Adaptive's choices": _choices} if result.has_choices else {}),
        "Table": lambda shown: data_table(shown.table),
    }
    with linked_tab(list(bodies), "Winner" if len(names) > 1 else "Rate") as label:
        bodies[label](result)


def _winner(result: Result) -> None:
    if len(result.study.strategies) < 2:
        st.info("Pick a second strategy to see which wins.")
        return
    chart(winner_map(result), "winners")
    st.caption(
        "Numbers are the winner's lead in D's rate over the runner-up, in bit/s/Hz. "
        + (
            "Grey cells are ties. "
            if result.single_realisation
            else "Grey cells are ties: the lead's 95% confidence interval reaches zero. "
        )
        + result_parts.glossary(result.study.strategies)
    )


def _heat_maps(metric: Metric, result: Result) -> None:
    for name in side_by_side(result.study.strategies):
        st.markdown(f"**{plain(label_of(name))}**")
        chart(metric_map(result.table, name, metric.column), f"{metric.column}-{name}")
    grey = "No outage was seen in a grey cell."
    if all(any(point.rates) for point in result.study.points):  # or else none may be possible
        grey += " Point at it for the upper limit."
    st.caption(f"{metric.label}. {metric.note} {grey if metric.kind is Kind.PROBABILITY else ''}")
    if metric is OUTAGE:
        result_parts.outage_notes(result)


def _choices(result: Result) -> None:
    across = next(iter(result.study.sweep))
    rows = at_one_point(result.wins, result.study, [across])
    printable(titled_by_point(wins_chart(rows), rows, result.study, [across]), "wins", result)
