"""The controls that choose a swept field or a family, and its values."""

from contextlib import suppress
from functools import partial

import streamlit as st

from cogtwr.charts.results.sources import MAX_FAMILY
from cogtwr.dashboard.controls.sidebar import Extras, changed
from cogtwr.dashboard.controls.widgets import bound, synced
from cogtwr.dashboard.parts.display import plain
from cogtwr.dashboard.state.links import NO_SWEEP, axis_settings
from cogtwr.dashboard.state.requests import axis_range, axis_values, is_log, usual_family
from cogtwr.dashboard.state.spelling import spelt
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.errors import InputError
from cogtwr.study.scenario import FIELDS, NUMERIC
from cogtwr.study.study import MAX_POINTS

_LIST_HINT = "Numbers with commas or spaces between them, or a range such as 0:5:20."


def axis_widgets(extras: Extras, prefix: str, label: str) -> None:
    """Only Compare's axis, "sweep", can be empty or logarithmic."""
    settings, on_compare = visitor().settings, prefix == "sweep"
    st.selectbox(
        label,
        [*NUMERIC, NO_SWEEP] if on_compare else NUMERIC,
        format_func=partial(_option, "Nothing: one point"),
        help="The setting that varies along the axis.",
        **synced(prefix, settings[prefix], partial(_sweep_field, prefix)),
    )
    if settings[prefix] != NO_SWEEP:
        moved = changed(*axis_settings(prefix, settings[prefix]))
        extras.offer(prefix, partial(_value_widgets, prefix), moved, f"{label}: range")


def _value_widgets(prefix: str) -> None:
    settings = visitor().settings
    if listed := bool(settings[f"{prefix}_values"].strip()):
        st.text_input("Values", help=_LIST_HINT, **bound(f"{prefix}_values"))
    else:
        _range_boxes(prefix)
    with st.container(horizontal=True):
        st.checkbox("Type a list", **synced(f"{prefix}-listed", listed, partial(_list, prefix)))
        if prefix == "sweep":
            log = synced(f"{prefix}-log", is_log(settings, prefix), partial(_scale, prefix))
            st.checkbox("Log axis", **log)


def family_widgets(extras: Extras) -> None:
    extras.offer("family", _family_widgets, changed("family"))


def _family_widgets() -> None:
    own = visitor()
    name, typed = own.settings["family"], own.settings["family_values"]
    st.selectbox(
        "Family of curves",
        [NO_SWEEP, *(x for x in FIELDS if x == name or x != own.settings["sweep"])],
        format_func=partial(_option, "None"),
        help="A second setting, with a line for each of its values.",
        **synced("family", name, lambda new: own.change(**axis_settings("family", new))),
    )
    if name in NUMERIC:
        st.text_input(
            "Family values",
            help=f"{_LIST_HINT} Up to {MAX_FAMILY} of them.",
            **bound("family_values", typed or _as_typed(usual_family(name))),
        )


def warn_of_entries_left_out(*prefixes: str) -> None:
    settings = visitor().settings
    swept = (prefix for prefix in prefixes if settings[prefix] != NO_SWEEP)
    if problems := [text for prefix in swept for text in axis_values(settings, prefix)[1]]:
        more = f" And {len(problems) - 3:,} more." if len(problems) > 3 else ""
        st.warning(plain(f"Left out of the list of values: {' '.join(problems[:3])}{more}"))


def _range_boxes(prefix: str) -> None:
    first, last, points = axis_range(visitor().settings, prefix)
    end = partial(st.number_input, min_value=-1e6, max_value=1e6, format="%g")
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        end("From", **bound(f"{prefix}_from", float(first)))
        end("To", **bound(f"{prefix}_to", float(last)))
        st.number_input("Points", 1, MAX_POINTS, **bound(f"{prefix}_points", points))


def _sweep_field(prefix: str, name: str) -> None:
    own = visitor()
    own.change(**axis_settings(prefix, name))
    if prefix == "sweep" and own.settings["family"] == name:
        own.change(**axis_settings("family", NO_SWEEP))


def _list(prefix: str, listed: bool) -> None:
    """Go over to a list, which starts as the values of the range, or back to the range."""
    own = visitor()
    values = FIELDS[own.settings[prefix]].usual_sweep
    with suppress(InputError):
        values, _ = axis_values(own.settings, prefix)
    own.change(**{f"{prefix}_values": _as_typed(values) if listed else ""})


def _scale(prefix: str, log: bool) -> None:
    visitor().change(**{f"{prefix}_scale": "log" if log else "linear"})


def _as_typed(values: tuple[float, ...]) -> str:
    return ", ".join(map(spelt, values))


def _option(nothing: str, name: str) -> str:
    if name == NO_SWEEP:
        return nothing
    field = FIELDS[name]
    return f"{field.label} ({field.unit})" if field.unit else field.label
