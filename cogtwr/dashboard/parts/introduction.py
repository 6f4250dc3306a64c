"""What Compare says before any result: the question, the strategies, the network, and ways in."""

from functools import partial
from typing import Any

import streamlit as st

from cogtwr.charts.pictures.network import network_svg
from cogtwr.dashboard.parts import starting_points
from cogtwr.dashboard.parts.display import plain
from cogtwr.dashboard.parts.result_parts import glossary
from cogtwr.dashboard.parts.starting_points import StartingPoint
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.study.study import Study

_MOST_LINES = 4


def show(question: StartingPoint | None) -> Any:
    """Returns the place for `network`, unless the introduction is folded."""
    own, place = visitor(), None
    unfolded = own.introduction is not False
    with st.container(key="heading", horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.title(
            question.brief if question else "Compare relay strategies",
            anchor=False,
            width="content",
        )
        st.button(
            "Hide the introduction" if unfolded else "Introduction and questions",
            key="fold",
            type="tertiary",
            icon=f":material/expand_{'less' if unfolded else 'more'}:",
            on_click=partial(setattr, own, "introduction", not unfolded),
        )
        if unfolded:
            place = _text(own.settings["strategies"])
            starting_points.show_briefly()
        if question and own.channels and not own.settings["channels"]:
            st.info(
                f"This answer is for simulated channels, not for {plain(own.channels_name)}, "
                "which stays loaded.",
                icon=":material/swap_horiz:",
            )
    return place


def _text(strategies: tuple[str, ...]) -> Any:
    """Returns the place that style.css sets beside the text."""
    with st.container(key="introduction"):
        st.markdown(
            "The relay **C** carries data both ways between the primary users **A** and **B**. "
            "With the power it has left, it sends its own data to **D**. Which way of relaying "
            "leaves D the highest rate?\n\n"
            + glossary(strategies, "  \n" if len(strategies) <= _MOST_LINES else " ")
        )
        return st.empty()


def network(place: Any, study: Study) -> None:
    middle = study.points[len(study.points) // 2]
    measured = visitor().settings["channels"]
    links = "Your channels decide the links." if measured else "D overhears the dotted links."
    note = f"Rates are in bit/s/Hz. {links}"
    place.markdown(network_svg(middle, study.sweep, note), unsafe_allow_html=True)
