"""A result's headline, with its reason and notes."""

from functools import partial

import streamlit as st

from cogtwr.charts.results.sources import Layer
from cogtwr.dashboard.controls import overlays
from cogtwr.dashboard.parts import starting_points
from cogtwr.dashboard.parts.display import plain, typeset
from cogtwr.dashboard.state.derived import derived
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.precoding.strategies import find_strategy, label_of
from cogtwr.study.result import Result, summarise
from cogtwr.study.study import Study
from cogtwr.study.summary.answers import answered
from cogtwr.study.summary.cut_set import cut_set_caveats, dirty_paper_note, share_of_bound
from cogtwr.study.summary.direct import relay_gains
from cogtwr.study.summary.summarise import ROBUST_OFFER


def explain(result: Result, offer_robust: bool = False) -> bool:
    """Returns whether there is anything to chart. `offer_robust` is for a page that can rerun."""
    own = visitor()
    identity = own.channels and (own.channels.fingerprint, own.channels.normalisation)
    summary = derived(result, "summary", identity, partial(summarise, result, own.channels))
    question, opening = starting_points.asked(), _scope(result)
    if question and summary.served:
        if answer := derived(result, "answer", question.title, partial(question.answer, result)):
            summary = answered(summary, answer, result.study)
        else:
            opening = f"These settings do not answer the question. {opening}"
    caveats = " ".join(summary.caveats)
    if summary.served:
        st.markdown(f"{opening}**{typeset(summary.headline)}** {typeset(caveats)}")
        st.expander("Why?", type="compact").markdown("\n\n".join(map(typeset, summary.reasons)))
    else:
        text = " ".join([summary.headline, caveats, *summary.reasons])
        st.warning(typeset(text), icon=":material/block:")
    for note in summary.notes:
        st.info(typeset(note), icon=":material/lightbulb:")
    if summary.offers_robust and "csi_design" not in result.study.sweep:
        offer_robust_design(with_button=offer_robust)
    return summary.served


def relay_against_direct_link(result: Result) -> None:
    """For an outage chart that shows the direct link."""
    if visitor().settings["direct"] and (
        gains := derived(result, "relay gains", None, partial(relay_gains, result))
    ):
        text = " ".join(gain.words(result.study) for gain in gains)
        st.caption(
            f"{_scope(result)}{typeset(text)} This is beyond the paper, and is judged by the "
            "outage's 95% confidence intervals."
        )


def leader_against_bound(result: Result) -> None:
    """Under the rate chart. A question's answer is not said twice."""
    study, said = result.study, []
    if study.cut_set:
        share = derived(result, "share of bound", None, partial(share_of_bound, result))
        if share and not ((asked := starting_points.asked()) and asked.answer is share_of_bound):
            said.append(_scope(result) + share.words(study))
        said += cut_set_caveats(study)
    if note := dirty_paper_note(study.strategies):
        said.append(f"{note}, as is the bound." if study.cut_set else f"{note}.")
    elif study.cut_set:
        said.append("The bound is beyond the paper.")
    if said:
        st.caption(typeset(" ".join(said)))


def strategies_left_out(study: Study) -> None:
    """Those that were picked, but refuse one of the study's settings."""
    for name in (x for x in visitor().settings["strategies"] if x not in study.strategies):
        supports = [part.support for part in find_strategy(name).parts]
        needs = (x.refuses.get(y) for x in supports for p in study.points for y in p.changes)
        need = next(filter(None, needs), "other settings")
        st.warning(f"{plain(label_of(name))} is left out, since it needs {need}.")


def offer_robust_design(with_button: bool) -> None:
    st.info(ROBUST_OFFER, icon=":material/lightbulb:")
    if with_button:
        st.button(
            "Use the robust design",
            icon=":material/shield:",
            on_click=lambda: visitor().change(csi_design="robust"),
        )


def _scope(result: Result) -> str:
    pinned = bool(visitor().pins) and len(overlays.plot_of(Layer.of(result)).layers) > 1
    return "In the current scenario, not the pinned curves: " * pinned
