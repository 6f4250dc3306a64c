"""One control for the lengths of the two phases, over `phase_design` and `phase_split`."""

from collections.abc import Collection

import streamlit as st

from cogtwr.dashboard.controls.widgets import field_widget, synced
from cogtwr.dashboard.state.requests import phase_design_of
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.model.system import HALF
from cogtwr.study.scenario import PHASE_FIELDS

AF_KEEPS_HALVES = "AF keeps equal phases, since it forwards sample by sample."
SAME_POWER = (
    "Every node keeps its power while it sends, so a longer phase 2 spends more of C's energy."
)
_EQUAL, _FIXED, _OPTIMAL = "Equal", "Fixed", "Optimal"
_HELP = (
    f"- **{_EQUAL}:** each phase takes half of the frame, as in the paper.\n"
    f"- **{_FIXED}:** you set the share that phase 1 takes.\n"
    f"- **{_OPTIMAL}:** in each trial, C picks the share that is best for D.\n\n"
    f"{AF_KEEPS_HALVES} {SAME_POWER}"
)


def phase_lengths(swept: Collection[str]) -> None:
    own = visitor()
    design_swept, split_swept = (name in swept for name in PHASE_FIELDS)
    own.split_in_use |= own.settings["phase_split"] != HALF
    if design_swept:
        choice = None
    elif phase_design_of(own.settings, swept) == "optimal":
        choice = _OPTIMAL
    else:
        choice = _FIXED if split_swept or own.split_in_use else _EQUAL
    st.segmented_control(
        "Phase lengths (beyond the paper)",
        (_EQUAL, _FIXED, _OPTIMAL),
        required=True,
        help=_HELP,
        disabled=design_swept or split_swept,
        width="stretch",
        **synced("phase-lengths", choice, _choose),
    )
    if design_swept:
        st.caption("The family of curves sets them.")
    elif split_swept and choice == _FIXED:
        st.caption("They are fixed while the split is swept.")
    if choice in (_FIXED, None) and not split_swept:
        field_widget("phase_split")


def _choose(choice: str) -> None:
    own = visitor()
    own.change(phase_design="optimal" if choice == _OPTIMAL else "fixed", phase_split=HALF)
    own.split_in_use = choice == _FIXED
