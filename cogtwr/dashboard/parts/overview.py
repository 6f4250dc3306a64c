"""Compare's charts under one legend: each metric, and the gaps between the strategies."""

from collections.abc import Callable
from dataclasses import fields
from functools import partial

import streamlit as st

from cogtwr.charts.described.chart import Chart
from cogtwr.charts.results.breakdowns import gap_chart
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.dashboard.controls import overlays
from cogtwr.dashboard.parts import advice, result_parts
from cogtwr.dashboard.parts.display import chart, shared_legend
from cogtwr.dashboard.state.derived import derived
from cogtwr.study.metrics import OUTAGE, SU_RATE, compared
from cogtwr.study.result import Result

_OUTAGE = "An outage is a trial in which A and B cannot both get their rates. D then gets nothing."


def overview(result: Result, plot: Plot) -> None:
    """style.css lays the panels out in two columns."""
    metrics = compared(result.table)
    charts = {x: _kept(result, plot, x.column, partial(plot.chart, x)) for x in metrics}
    with st.container(key="legend", horizontal=True, vertical_alignment="center"):
        shared_legend(*charts.values())
        overlays.switches()
    with st.container(key="overview"):
        chart(charts.pop(SU_RATE), SU_RATE.column, legend=False)
        if len(result.study.strategies) > 1:
            gaps = partial(gap_chart, result, plot.log_x, plot.bands)
            chart(_kept(result, plot, "gaps", gaps), "gaps", legend=False)
        for metric, shown in charts.items():
            with st.container(gap="xsmall"):
                chart(shown, metric.column, legend=False)
                if metric is OUTAGE:
                    result_parts.outage_notes(result, opening=_OUTAGE)
                    advice.relay_against_direct_link(result)
                else:
                    st.caption(metric.note)
    overlays.notes(plot)


def _kept(result: Result, plot: Plot, name: str, make: Callable[[], Chart]) -> Chart:
    if plot.pins or plot.added:  # a kept chart would hold them after they are removed
        return make()
    options = [getattr(plot, each.name) for each in fields(plot) if each.name != "layer"]
    return derived(result, name, options, make)
