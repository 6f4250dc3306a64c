"""A few studies worth a first look, each as a link with the question that it answers."""

from typing import NamedTuple

import streamlit as st

from cogtwr.dashboard.parts.display import link_to


class StartingPoint(NamedTuple):
    title: str
    brief: str
    question: str
    query: dict[str, str]


STARTING_POINTS = (
    StartingPoint(
        "Unequal rates",
        "Who wins at unequal rates?",
        "DF-XOR wins when A and B send equally. Who wins when one sends more?",
        {"sweep": "rate_split"},
    ),
    StartingPoint(
        "Massive MIMO",
        "What do 64 antennas change?",
        "Does the way of relaying still matter with 64 antennas?",
        {"sweep": "antennas", "sweep_values": "2,4,8,16,32,64"},
    ),
    StartingPoint(
        "Imperfect CSI",
        "What does a CSI error cost?",
        "What does a small error in C's channel estimate cost, and can C win it back?",
        {"sweep": "csi_error"},
    ),
    StartingPoint(
        "Rare outage",
        "How rare can outages be?",
        "How many antennas make an outage rarer than one in a billion?",
        {"sweep": "antennas", "rate_factor": "1"},
    ),
    StartingPoint(
        "Phase lengths",
        "How much do equal phases cost?",
        "How much do equal phases cost? Beyond the paper.",
        {"strategies": "df-xor,df-sup", "family": "phase_design"},
    ),
    StartingPoint(
        "A fixed split",
        "How short can phase 1 be?",
        "How short can phase 1 be before C fails to decode? Beyond the paper.",
        {"sweep": "phase_split", "sweep_from": "0.15", "sweep_points": "12"},
    ),
    StartingPoint(
        "Time division",
        "When is time division enough?",
        "When is time division enough? Beyond the paper.",
        {"strategies": "af,df-xor,df-sup,tdma", "sweep": "antennas", "sweep_values": "1,2,3,4,6,8"},
    ),
    StartingPoint(
        "No relay",
        "Does relaying pay?",
        "Does relaying pay for A and B, or would they do better alone? Beyond the paper.",
        {"sweep": "relay_power_db", "sweep_from": "-20", "rate_factor": "1", "direct": "true"},
    ),
)


def show() -> None:
    st.subheader("Questions to start from", anchor=False)
    with st.container(key="starting-points"):  # style.css makes each link a card
        for point in STARTING_POINTS:
            link_to("compare", f"**{point.title}** {point.question}", point.query)


def show_briefly() -> None:
    with st.container(key="questions", horizontal=True, gap="xsmall"):
        for point in STARTING_POINTS:
            link_to("compare", point.brief, point.query)
        link_to("how", "How it works")
