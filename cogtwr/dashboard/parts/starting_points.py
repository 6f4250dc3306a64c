"""The questions to start from: each is a link to a study, and the sentence that answers it."""

from functools import partial
from typing import NamedTuple

import streamlit as st

from cogtwr.dashboard.parts.display import link_to
from cogtwr.dashboard.state.links import SETTINGS
from cogtwr.dashboard.state.spelling import slug
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.study.scenario import FIELDS
from cogtwr.study.summary import answers
from cogtwr.study.summary.cut_set import share_of_bound


class StartingPoint(NamedTuple):
    """`settings` are spelt as in a link, with `chart` for the chart that shows the answer.

    A link names the question by its `title`, so that must not change. `brief` heads the page.
    """

    title: str
    brief: str
    question: str
    settings: dict[str, str]
    answer: answers.Answer

    @property
    def axes(self) -> dict[str, str]:
        return {x: self.settings.get(x, SETTINGS[x].default) for x in ("sweep", "family")}

    @property
    def query(self) -> dict[str, str]:
        return {"question": slug(self.title), **self.settings}

    @property
    def needs_simulation(self) -> bool:
        """Measured channels fix the antennas and the geometry, and have no direct link."""
        swept = (FIELDS[name] for name in self.axes.values() if name in FIELDS)
        return "direct" in self.settings or any(field.simulated for field in swept)


STARTING_POINTS = (
    StartingPoint(
        "Unequal rates",
        "Who wins at unequal rates?",
        "DF-XOR wins when A and B send equally. Who wins when one sends more?",
        {"sweep": "rate_split"},
        answers.leaders,
    ),
    StartingPoint(
        "Massive MIMO",
        "What do 64 antennas change?",
        "Does the way of relaying still matter with 64 antennas?",
        {
            "sweep": "antennas",
            "sweep_values": "2,4,8,16,32,64",
            "sweep_scale": "log",
            "chart": "gap",
        },
        answers.spread,
    ),
    StartingPoint(
        "Imperfect CSI",
        "What does a CSI error cost?",
        "What does a small error in C's channel estimate cost, and can C win it back?",
        {"strategies": "df-xor", "sweep": "csi_error", "family": "csi_design"},
        answers.csi_cost,
    ),
    StartingPoint(
        "Rare outage",
        "How rare can outages be?",
        "How many antennas make an outage rarer than one in a billion?",
        {"sweep": "antennas", "rate_factor": "1", "chart": "outage"},
        answers.one_in_a_billion,
    ),
    StartingPoint(
        "Phase lengths",
        "How much do equal phases cost?",
        "How much do equal phases cost? Beyond the paper.",
        {"strategies": "df-xor,df-sup", "family": "phase_design"},
        answers.equal_phase_cost,
    ),
    StartingPoint(
        "A fixed split",
        "How short can phase 1 be?",
        "How short can phase 1 be before C fails to decode? Beyond the paper.",
        {
            "strategies": "df-xor,df-sup",
            "sweep": "phase_split",
            "sweep_from": "0.15",
            "sweep_points": "12",
            "chart": "outage",
        },
        answers.relay_decoding,
    ),
    StartingPoint(
        "Time division",
        "When is time division enough?",
        "When is time division enough? Beyond the paper.",
        {"strategies": "af,df-xor,df-sup,tdma", "sweep": "antennas", "sweep_values": "1,2,3,4,6,8"},
        partial(answers.standing, "tdma"),
    ),
    StartingPoint(
        "No relay",
        "Does relaying pay?",
        "Does relaying pay for A and B, or would they do better alone? Beyond the paper.",
        {"sweep_from": "-20", "rate_factor": "1", "direct": "true", "chart": "outage"},
        answers.relaying_pays,
    ),
    StartingPoint(
        "The limit",
        "How far from the limit?",
        "How far from the limit? The cut-set bound and dirty-paper coding, beyond the paper.",
        {"strategies": "af,df-xor,df-sup,dpc", "cut_set": "true"},
        share_of_bound,
    ),
)


def asked() -> StartingPoint | None:
    """The visitor's question. It holds while they move sliders, but not along other axes."""
    own = visitor()
    name = own.settings["question"] if own.page == "compare" else ""
    named = (point for point in STARTING_POINTS if slug(point.title) == name)
    return next((point for point in named if point.axes.items() <= own.settings.items()), None)


def show() -> None:
    st.subheader("Questions to start from", anchor=False)
    with st.container(key="starting-points"):  # style.css makes each link a card
        for point in STARTING_POINTS:
            _link(point, f"**{point.title}** {point.question}")


def show_briefly() -> None:
    with st.container(key="questions", horizontal=True, gap="xsmall"):
        for point in STARTING_POINTS:
            _link(point, point.brief)
        link_to("how", "How it works")


def _link(point: StartingPoint, label: str) -> None:
    """A question keeps the visitor's channels, if it and its power levels can apply to them."""
    settings = visitor().settings
    physical = settings["noise_db"] != SETTINGS["noise_db"].default
    keeps = settings["channels"] and not (physical or point.needs_simulation)
    link_to("compare", label, point.query | ({"channels": settings["channels"]} if keeps else {}))
