"""How it works: the two phases, the three strategies and their timing, in pictures."""

import streamlit as st

from cogtwr.charts.pictures.relaying import phase_one_svg, phase_two_svg, strategy_svg, timing_svg
from cogtwr.dashboard.controls.timing import AF_KEEPS_HALVES, SAME_POWER
from cogtwr.dashboard.parts import starting_points
from cogtwr.dashboard.parts.display import link_to, side_by_side
from cogtwr.model.relaying import Relaying

_PHASES = (
    (
        "Phase 1: A and B send",
        phase_one_svg,
        "Their messages *a* and *b* reach C together, with its noise *n*. D listens too: a message "
        "that it decodes now, it can cancel in phase 2.",
    ),
    (
        "Phase 2: C sends",
        phase_two_svg,
        "C passes each message on, and adds its own data *d*. That data interferes at A and B, and "
        "the messages interfere at D, so C uses beamforming to keep them apart.",
    ),
)
_STRATEGIES = {
    Relaying.AF: (
        "AF: amplify-and-forward",
        "C scales what it heard and sends it on. A and B each subtract their own message.",
        "C need not decode.",
        "Power goes on noise, which nobody can cancel.",
    ),
    Relaying.XOR: (
        "DF-XOR: decode-and-forward, with XOR network coding",
        "C decodes both messages, and merges them bit by bit into one stream. A and B undo that "
        "with their own bits.",
        "One beam serves both ends, which is best at equal rates.",
        "Both ends need the SINR of the higher rate, and D cancels only if it decoded both.",
    ),
    Relaying.SUP: (
        "DF-SUP: decode-and-forward, with superposition coding",
        "C decodes both messages, gives each its own beam, and sends the sum of the beams.",
        "Each end needs only its own SINR, and D cancels either message alone. That pays at "
        "unequal rates.",
        "Two beams draw on C's power.",
    ),
}
_TIMING = (
    "A relay that decodes need not keep the phases equal. If phase 1 takes the share $s$ of the "
    "frame, a rate $R$ needs the SINR $2^{R/(1-s)} - 1$ in phase 2. So a shorter phase 1 asks less "
    "of C's beams and gives D more time, as long as C can still decode. "
    f"{AF_KEEPS_HALVES}\n\n"
    "With **optimal phases**, C picks $s$ in each trial, and must tell A and B before the frame. "
    "It ends phase 1 as soon as it can decode, or waits until D can decode and cancel too. "
    f"{SAME_POWER}\n\n"
    "**Time division** is the usual baseline. C sends the XOR alone and then D's data alone, each "
    "at full power. Nothing interferes, but D has only the time that is left."
)


def show() -> None:
    st.title("How it works")
    st.markdown(
        "The primary users **A** and **B** own the band and want to exchange data. **C**, a "
        "secondary user with several antennas, relays for them. In return it may send its own "
        "data to the secondary receiver **D**, as long as A and B keep their rates."
    )
    st.subheader("Two phases of equal length")
    for title, draw, words in side_by_side(_PHASES, border=True):
        _illustrated(title, draw(), words)

    st.subheader("Three ways to relay in phase 2")
    for name in side_by_side(list(_STRATEGIES), border=True):
        title, words, gain, cost = _STRATEGIES[name]
        _illustrated(title, strategy_svg(name), f"{words}\n\n**Gain:** {gain}\n\n**Cost:** {cost}")

    st.subheader("What is compared")
    st.markdown(
        "In half of the frame, a rate $R$ needs an **SINR**, a signal's power over that of "
        "interference and noise, of $2^{2R} - 1$. In each **trial** the channels fade anew, and "
        "C finds the beams that give D the highest rate while A and B reach their SINRs within its "
        "power. If A and B cannot be served, the trial is an **outage** and D gets nothing. The "
        "strategies meet the same trials, and are ranked by D's **average secondary rate**."
    )
    link_to("design", "See the beams for one trial")

    st.subheader("Phase lengths and time division (beyond the paper)")
    left, right = st.columns([2, 3], gap="medium")
    left.markdown(timing_svg(), unsafe_allow_html=True)
    right.markdown(_TIMING)
    starting_points.show()


def _illustrated(title: str, svg: str, words: str) -> None:
    st.markdown(f"**{title}**")
    st.markdown(svg, unsafe_allow_html=True)
    st.markdown(words)
