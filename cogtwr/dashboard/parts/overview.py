"""Compare's chart of each metric, with the picture of the network and the notes under them."""

from dataclasses import fields
from functools import partial

import streamlit as st

from cogtwr.charts.network import network_svg
from cogtwr.charts.plot import Plot
from cogtwr.dashboard.controls import overlays
from cogtwr.dashboard.parts import advice, result_parts
from cogtwr.dashboard.parts.display import chart
from cogtwr.dashboard.state.derived import derived
from cogtwr.study.metrics import OUTAGE, SU_RATE, compared
from cogtwr.study.result import Result

_OVERHEARD = "D overhears the dotted links."


def overview(result: Result, plot: Plot) -> None:
    """style.css lays the panels out in two columns, and widens the one keyed "panel-main"."""
    with st.container(key="overview"):
        with st.container(key="panel-main"):
            _chart(result, plot, SU_RATE.column)
        with st.container(key="panel-network", vertical_alignment="center", height="stretch"):
            middle = result.study.points[len(result.study.points) // 2]
            st.markdown(network_svg(middle, result.study.sweep), unsafe_allow_html=True)
            links = "Your channels decide the links." if result.channels else _OVERHEARD
            st.caption(f"Rates are in bit/s/Hz. {links}")
        for metric in (each for each in compared(result.table) if each is not SU_RATE):
            with st.container():
                _chart(result, plot, metric.column)
                if metric is OUTAGE:
                    result_parts.outage_notes(result)
                    advice.relay_against_direct_link(result)
                else:
                    st.caption(metric.note)
    st.caption(
        result_parts.glossary(result.study.strategies)
        + " An outage is a trial in which A and B cannot both get their rates; D then gets nothing."
    )
    overlays.controls(plot)


def _chart(result: Result, plot: Plot, metric: str) -> None:
    make = partial(plot.chart, metric)
    if plot.pins or plot.added:  # a kept chart would hold them after they are removed
        chart(make(), metric)
    else:
        options = [getattr(plot, each.name) for each in fields(plot) if each.name != "layer"]
        chart(derived(result, metric, options, make), metric)
