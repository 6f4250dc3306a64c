"""A result's charts: each metric, and the gaps between the strategies, led by one of them."""

from collections.abc import Callable
from dataclasses import fields, replace
from functools import partial

import streamlit as st

from cogtwr.charts.described.chart import Chart
from cogtwr.charts.results.breakdowns import difference_chart, gap_chart
from cogtwr.charts.results.captioned_figures import Sheets, chart_sheet
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.dashboard.controls import overlays
from cogtwr.dashboard.controls.widgets import bound
from cogtwr.dashboard.parts import advice, result_parts
from cogtwr.dashboard.parts.display import chart, shared_legend
from cogtwr.dashboard.state.derived import derived
from cogtwr.dashboard.state.links import CHARTS, GAP
from cogtwr.dashboard.state.spelling import slug
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.precoding.strategies import label_of
from cogtwr.study.metrics import OUTAGE, SU_RATE, compared
from cogtwr.study.result import Result

_VERSUS = "measured against"
_OUTAGE = "An outage is a trial in which A and B cannot both get their rates. D then gets nothing."


def overview(result: Result, plot: Plot, saved: bool = False) -> Sheets:
    """Returns the figures to print that a result's export lacks.

    style.css lays the panels out in two columns. Each switch stands under its own chart.
    """
    metrics = {slug(metric.heading): metric for metric in compared(result.table)}
    charts = {k: _kept(result, plot, k, partial(plot.chart, x)) for k, x in metrics.items()}
    if len(result.study.strategies) > 1:
        charts[GAP] = _gaps(result, plot)
    headings = CHARTS | {name: metric.heading for name, metric in metrics.items()}
    names = [name for name in headings if name in charts]
    first = chosen if (chosen := visitor().settings["chart"]) in names else names[0]
    with st.container(key="legend", horizontal=True, vertical_alignment="center"):
        st.segmented_control(
            "Leading chart",
            names,
            format_func=headings.__getitem__,
            required=True,
            label_visibility="collapsed",
            **bound("chart", first),
        )
        shared_legend(charts[first])
        overlays.switches(None)
    with st.container(key="overview"):
        for name in dict.fromkeys([first, *names]):
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                chart(charts[name], name, legend=False)
                _further_keys(charts[name], charts[first])
                if name == GAP:
                    _gap_controls(result)
                    continue
                overlays.switches(metric := metrics[name], saved)
                if metric is OUTAGE:
                    result_parts.outage_notes(result, saved, opening=_OUTAGE)
                    advice.relay_against_direct_link(result)
                elif metric is SU_RATE:
                    advice.leader_against_bound(result)
                else:
                    st.caption(metric.note)
    overlays.notes(plot)
    return {CHARTS[GAP]: partial(chart_sheet, charts[GAP], [plot.layer])} if GAP in charts else {}


def _further_keys(shown: Chart, first: Chart) -> None:
    """The legend at the top has only the leading chart's lines, as others may be out of sight."""
    above = {key.legend for key in first.keys}
    if keys := tuple(key for key in shown.keys if key.legend not in above):
        shared_legend(replace(shown, lines=keys))


def _gaps(result: Result, plot: Plot) -> Chart:
    versus = st.session_state.get(_VERSUS, "")
    if versus not in result.study.strategies:
        return _kept(result, plot, GAP, partial(gap_chart, result, plot.log_x, plot.bands))
    return difference_chart(result, versus, plot.log_x, plot.bands)


def _gap_controls(result: Result) -> None:
    st.selectbox(
        "Measured against",
        ["", *result.study.strategies],
        format_func=lambda name: f"Lead over {label_of(name)}" if name else "Gap to the best",
        key=_VERSUS,
        label_visibility="collapsed",
        width=240,
    )
    if not result.single_realisation:
        st.caption(
            "The strategies meet the same channels, so a difference is known far better than "
            "either rate. Where a band stays clear of zero, it exceeds the noise."
        )


def _kept(result: Result, plot: Plot, name: str, make: Callable[[], Chart]) -> Chart:
    if plot.pins or plot.added:  # a kept chart would hold them after they are removed
        return make()
    options = [getattr(plot, each.name) for each in fields(plot) if each.name != "layer"]
    return derived(result, name, options, make)
