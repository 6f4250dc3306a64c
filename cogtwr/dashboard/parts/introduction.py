"""What Compare says before any result: the question, the strategies, the network, and ways in."""

from typing import Any

import streamlit as st

from cogtwr.charts.pictures.network import network_svg
from cogtwr.dashboard.parts import starting_points
from cogtwr.dashboard.parts.result_parts import glossary
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.study.study import Study

_MOST_LINES = 4


def show() -> Any:
    """Returns the place for `network`, which style.css sets beside the text."""
    names = visitor().settings["strategies"]
    with st.container(key="introduction"):
        with st.container(gap="xsmall"):
            st.title("Compare relay strategies")
            st.markdown(
                "The relay **C** carries data both ways between the primary users **A** and **B**. "
                "With the power it has left, it sends its own data to **D**. Which way of relaying "
                "leaves D the highest rate?"
            )
            st.markdown(glossary(names, "  \n" if len(names) <= _MOST_LINES else " "))
        place = st.empty()
    starting_points.show_briefly()
    return place


def network(place: Any, study: Study) -> None:
    middle = study.points[len(study.points) // 2]
    measured = visitor().settings["channels"]
    links = "Your channels decide the links." if measured else "D overhears the dotted links."
    note = f"Rates are in bit/s/Hz. {links}"
    place.markdown(network_svg(middle, study.sweep, note), unsafe_allow_html=True)
