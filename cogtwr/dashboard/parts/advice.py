"""A result's headline, with its reason and notes."""

from functools import partial

import streamlit as st

from cogtwr.analysis.sentences import summarise
from cogtwr.analysis.summary.csi import ROBUST_OFFER
from cogtwr.dashboard.parts.display import typeset
from cogtwr.dashboard.state.derived import derived
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.model.channels import fingerprint_of
from cogtwr.study.result import Result


def explain(result: Result, offer_robust: bool = False) -> bool:
    """Returns whether there is anything to chart. `offer_robust` is for a page that can rerun."""
    channels = visitor().channels
    make = partial(summarise, result, channels)
    summary = derived(result, "summary", fingerprint_of(channels), make)
    if summary.served:
        st.markdown(f"**{typeset(summary.headline)}**")
        for reason in summary.reasons:
            st.markdown(typeset(reason))
    else:
        st.warning(typeset(" ".join([summary.headline, *summary.reasons])), icon=":material/block:")
    for note in summary.notes:
        st.info(typeset(note), icon=":material/lightbulb:")
    if summary.offers_robust:
        offer_robust_design(with_button=offer_robust)
    return summary.served


def offer_robust_design(with_button: bool) -> None:
    st.info(ROBUST_OFFER, icon=":material/lightbulb:")
    if with_button:
        st.button(
            "Use the robust design",
            icon=":material/shield:",
            on_click=lambda: visitor().change(csi_design="robust"),
        )
