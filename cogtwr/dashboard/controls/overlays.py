"""What is drawn over a result's curves: pinned results, and a user's own curves."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import streamlit as st

from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import MAX_PINS, AddedCurve, Layer
from cogtwr.dashboard.controls.uploader import file_box
from cogtwr.dashboard.controls.widgets import bound, synced
from cogtwr.dashboard.parts.display import plain, typeset
from cogtwr.dashboard.state.requests import is_log
from cogtwr.dashboard.state.visitor import Upload, visitor
from cogtwr.errors import InputError
from cogtwr.files.curves import MAX_CURVES, read_curves
from cogtwr.study import study
from cogtwr.study.metrics import CUT_SET_LABEL, METRICS, OUTAGE, SU_RATE, Metric

_BYTES_PER_POINT = 64


class Switch(NamedTuple):
    """A setting that is on or off, and the metric on whose chart it draws."""

    setting: str
    label: str
    metric: Metric | None
    help: str | None = None


SWITCHES = (
    Switch("bands", "95% confidence intervals", None),
    Switch(
        "exact",
        "Exact outage",
        OUTAGE,
        "Draws the outage's formula as a thin line under the markers, where there is one.",
    ),
    Switch(
        "direct",
        "Without the relay",
        OUTAGE,
        "Draws the outage of A and B on their direct link, at their best time share. It goes "
        "beyond the paper.",
    ),
    Switch(
        "cut_set",
        CUT_SET_LABEL,
        SU_RATE,
        "Draws a rate that no scheme can pass, on the same trials. It goes beyond the paper.",
    ),
)


def plot_of(layer: Layer) -> Plot:
    """The layer with all that the visitor has asked to see beside it."""
    own = visitor()
    return Plot(
        layer,
        [pin for pin in own.pins if not _same(pin, layer)],
        _curves(),
        log_x=is_log(own.settings, "sweep") and layer.field == own.settings["sweep"],
        exact=own.settings["exact"],
        bands=own.settings["bands"],
        direct=own.settings["direct"],
    )


def buttons(plot: Plot) -> None:
    _pin_buttons(plot)
    _curve_menu(plot.layer.field)


def notes(plot: Plot) -> None:
    """Why anything that was asked for is not drawn."""
    if said := plot.notes:
        st.caption(typeset(" ".join(said)))
    else:
        st.empty()  # keeps what follows in its place


def switches(metric: Metric | None, saved: bool = False) -> None:
    """Those of one metric's chart, or with None those of every chart.

    A `saved` result cannot be run again, so it is offered none that is part of a study.
    """
    for switch in SWITCHES:
        if switch.metric is metric and not (saved and switch.setting in study.SWITCHES):
            st.toggle(switch.label, help=switch.help, **bound(switch.setting))


def _pin_buttons(plot: Plot) -> None:
    own = visitor()
    if twin := next((pin for pin in own.pins if _same(pin, plot.layer)), None):
        hint = "These curves are pinned. Change a setting to compare with them."
        st.button("Unpin", icon=":material/keep_off:", help=hint, on_click=_unpin, args=(twin,))
    else:
        st.button(
            "Pin",
            icon=":material/keep:",
            help=f"Keep these curves while you change the settings. Up to {MAX_PINS} at once.",
            disabled=len(own.pins) >= MAX_PINS,
            on_click=_pin,
            args=(plot.layer,),
        )
    for index, (pin, label) in enumerate(zip(plot.pins, plot.pin_labels, strict=True)):
        text = f"Unpin {plain(label)}"
        st.button(text, f"unpin-{index}", icon=":material/keep_off:", on_click=_unpin, args=(pin,))


def _pin(layer: Layer) -> None:
    pins = visitor().pins
    if len(pins) < MAX_PINS and layer not in pins:  # a double click comes twice
        pins.append(layer)


def _unpin(layer: Layer) -> None:
    visitor().pins = [pin for pin in visitor().pins if pin is not layer]


def _same(one: Layer, other: Layer) -> bool:
    return (one.study, one.channels) == (other.study, other.channels) and one.table.equals(
        other.table
    )


def _curve_menu(field: str | None) -> None:
    """Curves that are added now belong to `field`, and show only while it is swept."""
    menu = st.popover("Add a curve", icon=":material/show_chart:", key="curves", on_change="rerun")
    if not menu.open:
        return
    with menu:
        if field:
            label = "A CSV file with x and one or more columns of y"
            file_box(label, "curve-file", partial(_add, field), max_upload_size=1)
        else:
            st.caption("Sweep a field first, to give your curve an x axis.")
        for index, added in enumerate(_curves()):
            _curve_row(index, added)


def _curve_row(index: int, added: AddedCurve) -> None:
    def put(*instead: AddedCurve) -> None:
        curves = _curves()
        _hold([*curves[:index], *instead, *curves[index + 1 :]])

    def rename(name: str) -> None:
        put(added._replace(curve=added.curve._replace(name=name.strip() or added.curve.name)))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Name", max_chars=80, **synced(f"name-{index}", added.curve.name, rename))
        st.selectbox(
            "Chart",
            list(METRICS),
            format_func=lambda name: METRICS[name].label,
            **synced(f"chart-{index}", added.metric, lambda new: put(added._replace(metric=new))),
        )
        st.button("Remove", f"remove-{index}", on_click=put)


def _add(field: str, _: str, data: bytes) -> None:
    curves = [*_curves(), *(AddedCurve(curve, "su_rate", field) for curve in read_curves(data))]
    if len(curves) > MAX_CURVES:
        raise InputError(f"That makes {len(curves)} curves, and the limit is {MAX_CURVES}.")
    _hold(curves)


def _curves() -> Sequence[AddedCurve]:
    held = visitor().uploads.get("curves")
    return held.content if held else ()


def _hold(curves: Sequence[AddedCurve]) -> None:
    size = _BYTES_PER_POINT * sum(len(added.curve.x) for added in curves)
    visitor().uploads.hold("curves", Upload("Your curves", tuple(curves), size))
