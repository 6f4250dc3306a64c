"""The controls for a figure's axes, names and legend."""

from typing import Any

import streamlit as st

from cogtwr.charts.described.chart import LEGEND_PLACES, Axis, Chart, Sheet
from cogtwr.charts.described.figure_options import MOST_LETTERS, FigureOptions, Limits, names_in
from cogtwr.dashboard.parts.display import plain

_CONTROL_WIDTH = 130  # two fit side by side on a phone
_RESETS = "figure_resets"
_ADVICE = (
    r"Labels and names may hold maths, such as `$P_{\mathrm{out}}$`. Your choices stay when the "
    "study changes."
)


def figure_options(sheet: Sheet, key: str) -> FigureOptions:
    """Draw the controls that suit this figure, and return what they hold.

    `key` tells one figure's controls from another's. They keep what they hold for the whole
    session, so a figure can be drafted on few trials. A name holds in every figure.
    """
    first = sheet.panels[0]
    x_label, x_limits = _axis("x", first.x, key)
    y_label, y_limits = _axis("y", first.y, key)
    legend, label_family = "above", False
    if isinstance(first, Chart) and first.keys:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            legend = st.selectbox(
                "Legend",
                LEGEND_PLACES,
                format_func=str.capitalize,
                width=_CONTROL_WIDTH,
                **_kept(f"{key}-legend"),
            )
            if any(line.variant and line.joined for line in first.keys if not len(line.x)):
                label_family = st.toggle(
                    "Label the family beside its curves", **_kept(f"{key}-family")
                )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        names = {
            name: _text(f"Name of {plain(name)}", name, f"print-name-{name}", _CONTROL_WIDTH)
            for name in names_in(sheet)
        }
    options = FigureOptions(
        x_limits=x_limits,
        y_limits=y_limits,
        x_label=x_label,
        y_label=y_label,
        names={old: new for old, new in names.items() if new},
        legend=legend,
        label_family=label_family,
    )
    for note in options.notes:
        st.warning(plain(note))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(_ADVICE)
        st.button("Reset all figures", on_click=_reset)
    return options


def _kept(key: str) -> dict[str, Any]:
    """Keywords for a control that outlasts the dialog, until a reset gives it a new key."""
    return {"key": f"{key}-{st.session_state.get(_RESETS, 0)}", "persist_state": "session"}


def _reset() -> None:
    st.session_state[_RESETS] = st.session_state.get(_RESETS, 0) + 1


def _axis(name: str, axis: Axis, key: str) -> tuple[str | None, Limits | None]:
    """An empty control keeps what the figure has. Another swept field gets controls of its own."""
    key = f"{key}-{axis.title}"
    with st.container(horizontal=True):
        label = _text(f"Label of {name}", axis.title, f"{key}-{name}-label")
        if axis.labels:
            return label, None
        unit, scale = (" (%)", 100) if axis.percent else ("", 1)
        ends = st.container(horizontal=True, width="content")
        low, high = (
            ends.number_input(
                f"{end} {name}{unit}",
                -1e100,
                1e100,
                None,
                format="%g",
                placeholder="Automatic",
                width=110,
                **_kept(f"{key}-{name}-{end}"),
            )
            for end in ("Lowest", "Highest")
        )
    return label, (low and low / scale, high and high / scale)


def _text(label: str, usual: str, key: str, width: int | None = None) -> str | None:
    typed = st.text_input(
        label, max_chars=MOST_LETTERS, placeholder=usual, width=width or "stretch", **_kept(key)
    )
    return typed.strip()[:MOST_LETTERS] or None
