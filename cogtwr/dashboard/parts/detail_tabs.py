"""The tabs under a result's curves, with what lies behind the means."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import product

import pandas as pd
import streamlit as st

from cogtwr.charts.described.chart import Chart
from cogtwr.charts.results import breakdowns
from cogtwr.charts.results.captions import subject_of
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import Layer, setting_text, unsolved_note
from cogtwr.dashboard.controls.downloads import print_button
from cogtwr.dashboard.controls.widgets import field_name, linked_tab
from cogtwr.dashboard.parts.display import chart
from cogtwr.dashboard.parts.tables import data_table
from cogtwr.dashboard.state.derived import derived
from cogtwr.study.metrics import Metric
from cogtwr.study.result import Result
from cogtwr.study.scenario import field_at
from cogtwr.study.study import Study


def detail_tabs(result: Result, log_x: bool = False) -> None:
    """Only the open tab is worked out."""
    bodies: dict[str, Callable[[Result], None]] = {
        "Rate distribution": _distribution,
        "Outage causes": _causes,
        "Adaptive's choices": partial(_wins, log_x),
        **{x.heading: partial(_diagnostic, x, log_x) for x in result.metrics if not x.has_interval},
        "Table": lambda shown: data_table(shown.table, shown.study),
    }
    if not result.has_choices:
        del bodies["Adaptive's choices"]
    with linked_tab(list(bodies), None if result.study.sweep else "Table") as label:
        bodies[label](result)


def causes_table(result: Result) -> None:
    data_table(result.causes[result.causes["count"] > 0], result.study, "The outages by cause")


def at_one_point(table: pd.DataFrame, study: Study, fields: Iterable[str]) -> pd.DataFrame:
    """The rows at the values that the visitor picks for these swept fields."""
    for name in fields:
        values = sorted(table[name].unique().tolist())
        if len(values) > 1:
            shown = field_at(name, study.points).shown
            value = st.select_slider(field_name(name), values, format_func=shown)
            table = table[table[name] == value]
    return table


def titled_by_point(shown: Chart, rows: pd.DataFrame, study: Study, fields: Iterable[str]) -> Chart:
    """A printed figure has no slider beside it to say which point it shows."""
    where = " and ".join(setting_text(name, rows[name].iloc[0], study) for name in fields)
    return replace(shown, subject=f"{subject_of(shown)}, at {where}") if where else shown


def printable(shown: Chart, stem: str, result: Result, caption: str = "") -> None:
    """A chart with its own Print figure button."""
    note = unsolved_note([result.table])
    chart(replace(shown, note=note) if note else shown, stem)
    if caption:
        st.caption(caption)
    print_button(shown, stem, result)


def _distribution(result: Result) -> None:
    study, sweep = result.study, result.study.sweep
    points = pd.DataFrame(product(*sweep.values()), columns=list(sweep))
    started = points[[point.trials > 0 for point in result.progress]]
    places = at_one_point(started, study, sweep).index.tolist()

    def make() -> Chart:
        rows = result.distribution_at(places)
        return titled_by_point(breakdowns.distribution_chart(rows), rows, study, sweep)

    caption = "A curve starts at the outage probability, since D gets nothing in an outage."
    printable(derived(result, "distribution", places, make), "distribution", result, caption)


def _causes(result: Result) -> None:
    study = result.study
    causes = at_one_point(result.causes, study, study.sweep)
    if causes.get("share_estimate", causes["count"]).any():
        shown = titled_by_point(breakdowns.causes_chart(causes), causes, study, study.sweep)
        printable(shown, "causes", result)
    else:
        st.info("No outage was seen at this point.")


def _diagnostic(metric: Metric, log_x: bool, result: Result) -> None:
    shown = Plot(Layer.of(result), log_x=log_x, bands=False).chart(metric)
    printable(shown, metric.column, result, metric.note)


def _wins(log_x: bool, result: Result) -> None:
    printable(breakdowns.wins_chart(result.wins, log_x, result.study), "wins", result)
