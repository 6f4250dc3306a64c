"""A result's tables on screen, in words. Downloads keep the columns' own names."""

import pandas as pd
import streamlit as st

from cogtwr.dashboard.controls.widgets import field_name
from cogtwr.model.scoring import OUTAGE_CAUSES
from cogtwr.precoding.strategies import label_of
from cogtwr.study.metrics import CUT_SET, CUT_SET_LABEL, METRICS
from cogtwr.study.scenario import FIELDS, field_at
from cogtwr.study.study import Study
from cogtwr.study.tables import RARE_OUTAGE_COLUMNS

_HEADERS = {
    "outage": "Counted outage",
    "outage_estimate": "Outage",
    "outage_estimator": "Outage found by",
    "outage_exact": "Exact outage",
    "outage_direct": "Outage without the relay, proportional share",
    "outage_direct_best": "Outage without the relay, best share",
    CUT_SET: CUT_SET_LABEL,
    "count": "Trials",
    "share": "Share of trials",
    "share_estimate": "Probability",
}
_ENDS = {"_low": "95% low", "_high": "95% high", "_served": "when served"}
_CELLS = {
    "cause": {cause.name.lower(): text for cause, text in OUTAGE_CAUSES.items()},
    "outage_estimator": {"importance": "Importance sampling", "counted": "Counting"},
}


def header(column: str) -> str:
    """A column's name in words.

    >>> header("su_rate_low"), header("stopped_by")
    ('Rate, 95% low', 'Stopped by')
    """
    if column in FIELDS:
        return field_name(column)
    for end, words in _ENDS.items():
        if column.endswith(end):
            return f"{_name(column.removesuffix(end))}, {words}"
    return METRICS[column].short_label if column in METRICS.keys() - _HEADERS else _name(column)


def _name(column: str) -> str:
    """Without a unit."""
    plain = METRICS[column].heading if column in METRICS else column.replace("_", " ").capitalize()
    return _HEADERS.get(column, plain)


def shown_order(table: pd.DataFrame) -> list[str]:
    """The outage that charts draw comes before the counted one."""
    names = list(table)
    if "outage" not in names:
        return names
    at, plotted = names.index("outage"), [x for x in RARE_OUTAGE_COLUMNS if x in names]
    return list(dict.fromkeys([*names[:at], *plotted, *names[at:]]))


def data_table(
    table: pd.DataFrame, study: Study | None = None, alt: str = "The results at each point"
) -> None:
    words = {name: table[name].replace(cells) for name, cells in _CELLS.items() if name in table}
    swept = {x: field_at(x, study.points if study else ()) for x in table if x in FIELDS}
    words |= {x: table[x].map(field.choices) for x, field in swept.items() if field.choices}
    shown = table.assign(strategy=table["strategy"].map(label_of), **words)[shown_order(table)]
    columns = {
        name: st.column_config.NumberColumn(header(name), help=name, format="%.5g")
        if kind.kind == "f"
        else st.column_config.Column(header(name), help=name)
        for name, kind in shown.dtypes.items()
    }
    st.dataframe(shown, hide_index=True, column_config=columns, alt=alt)
