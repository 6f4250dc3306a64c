"""Compare's three charts, with the picture of the network and the notes under them."""

from dataclasses import fields
from functools import partial

import streamlit as st

from cogtwr.charts.network import network_svg
from cogtwr.charts.plot import Plot
from cogtwr.dashboard.controls import overlays
from cogtwr.dashboard.parts import result_parts
from cogtwr.dashboard.parts.display import chart
from cogtwr.dashboard.state.derived import derived
from cogtwr.study.result import Result


def overview(result: Result, plot: Plot) -> None:
    """In a container keyed "overview", style.css places the first seven elements by their order."""
    _chart(result, plot, "su_rate")
    middle = result.study.points[len(result.study.points) // 2]
    st.markdown(network_svg(middle, result.study.sweep), unsafe_allow_html=True)
    links = (
        "Your channels decide the links." if result.channels else "D overhears the dotted links."
    )
    st.caption(f"Rates are in bit/s/Hz. {links}")
    _chart(result, plot, "outage")
    result_parts.outage_notes(result)
    _chart(result, plot, "su_power_share")
    st.caption(
        result_parts.glossary(result.study.strategies)
        + " An outage is a trial in which A and B cannot both get their rates; D then gets "
        "nothing, and the means count it as zero."
    )
    overlays.controls(plot)


def _chart(result: Result, plot: Plot, metric: str) -> None:
    make = partial(plot.chart, metric)
    if plot.pins or plot.added:  # a kept chart would hold them after they are removed
        chart(make(), metric)
    else:
        options = [getattr(plot, each.name) for each in fields(plot) if each.name != "layer"]
        chart(derived(result, metric, options, make), metric)
