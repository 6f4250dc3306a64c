"""The Design page's view of each strategy: its card, and its column in each tab."""

import math

import pandas as pd
import streamlit as st

from cogtwr.analysis.explanation import Explanation
from cogtwr.arrays import to_db
from cogtwr.charts.realisation import beam_charts
from cogtwr.dashboard.controls.widgets import linked_tab
from cogtwr.dashboard.parts.display import chart, plain, side_by_side
from cogtwr.model.scoring import OUTAGE_CAUSES, Status
from cogtwr.model.system import HALF
from cogtwr.precoding.strategies import label_of
from cogtwr.study.summary.cut_set import NEAR, share_reached
from cogtwr.wording import percent, scientific

_LEAST_RISK = 1e-5
_IN_SLOTS = (
    "Under time division each beam has all of C's power in its own slot, and a receiver listens "
    "only in its slot, so nothing interferes."
)
_IN_ORDER = "Under dirty-paper coding, the streams encoded before a receiver's own do it no harm."
_AT_D = {
    (True, True): "both messages",
    (True, False): "A's message only",
    (False, True): "B's message only",
    (False, False): "neither message",
}


def decoded(items: list[Explanation]) -> str:
    """Who decodes what in phase 1, which depends on each strategy's split."""
    outcomes: dict[str, list[str]] = {}
    for item in items:
        relay, has_a, has_b = (bool(flag[0]) for flag in item.decoding)
        words = f"C {'can' if relay else 'cannot'} decode both, and D decodes {_AT_D[has_a, has_b]}"
        outcomes.setdefault(words, []).append(plain(label_of(item.name)))
    if len(outcomes) == 1:
        return f"**In this draw {next(iter(outcomes))}.**"
    lines = (f"\n- **{', '.join(names)}:** {words}." for words, names in outcomes.items())
    return f"What they decode depends on how long phase 1 is:{''.join(lines)}"


def card(item: Explanation) -> None:
    name = plain(label_of(item.name))
    if item.used.name != item.name and item.transmits:
        name += f", using {item.used.label}"
    st.markdown(f"**{name}**")
    if item.status is Status.UNSOLVED:
        st.metric("D's rate", "Unsolved")
        st.markdown("No solver could certify an answer. This is not an outage.")
    elif item.status is Status.SERVED:
        st.metric("D's rate", f"{item.design.rate_d[0]:.3f} bit/s/Hz")
    else:
        st.metric("D's rate", "Outage")
        st.markdown(f"{OUTAGE_CAUSES[item.status]}. {_remedy(item)}")
    if not item.transmits:
        return
    needs = [*map(_decibels, item.thresholds), ""]
    _sinr_table(item, {"SINR": [_decibels(x) for x in item.sinrs.values()], "SINR needed": needs})
    if item.robust:
        risk = item.design.risk[0]
        chance = f"under {percent(_LEAST_RISK)}" if risk < _LEAST_RISK else percent(risk)
        risked = "Conditional outage probability"
        if item.system.sinr_margin > 1:
            risked = "Conditional probability of missing the SINR margin"
        st.markdown(f"Back-off: **{item.design.back_off_db[0]:z.2f} dB**. {risked}: **{chance}**.")
    if item.encoding:
        st.markdown(_order_of_encoding(item.encoding))
    st.caption(f"{_timing(item)} {_claim(item)}")


def _order_of_encoding(encoding: str) -> str:
    receivers = encoding if encoding.isupper() else ["A and B together", "D"]
    return (
        f"Order of encoding: **{', then '.join(receivers)}**. A receiver hears only the streams "
        "that come after its own. Dirty-paper coding is beyond the paper."
    )


def _timing(item: Explanation) -> str:
    first, *rest = (f"{100 * share:.3g}%" for share in item.slots.values())
    if item.time_division:
        return f"Phase 1 takes {first} of the frame, the XOR {rest[0]} and D's data {rest[1]}."
    equal = not item.system.optimises_split and item.system.phase_split == HALF
    return "" if equal else f"Phase 1 takes {first} of the frame."


def _claim(item: Explanation) -> str:
    if item.robust:
        return "A robust design, with no proof that it is the best."
    if math.isnan(gap := item.design.gap[0]):
        return "A baseline, with no claim to be optimal."
    claim = "Optimal for C's estimate of the channels" if item.on_estimate else "Proven optimal"
    claim += " among five encodings" * bool(item.encoding)
    if item.used.fixed_split(item.system) is None:
        claim += ", over all splits"
    return f"{claim}: the relative gap to the bound on D's SINR is {scientific(gap)}."


def _remedy(item: Explanation) -> str:
    if item.status is Status.RATE_MISSED and item.robust:
        return "The back-off did not cover the error in this draw."
    if math.isinf(item.needed_power):
        return "No relay power would serve them."
    if math.isnan(item.needed_power):
        return ""
    # Rounded up, so that the figure shown is itself enough.
    needed, has = math.ceil(to_db(item.needed_power) * 100) / 100, to_db(item.system.power_c)
    how = "Without decoding, serving" if item.status is Status.RELAY_DECODING else "Serving"
    return f"{how} A and B takes at least **{needed:.2f} dB**, and C has {has:.4g} dB."


def limit(items: list[Explanation]) -> None:
    """The cut-set bound of this realisation, and how near the best strategy under it comes."""
    st.subheader("How far from the limit (beyond the paper)")
    system, bound = items[0].system, items[0].cut_set_rate
    where = "any phase split" if system.optimises_split else f"the split s = {system.phase_split:g}"
    if not bound:
        st.markdown(f"The cut-set bound is **0**: at {where}, no scheme serves D beside A and B.")
        return
    words = f"The cut-set bound is **{bound:.3f} bit/s/Hz**. At {where}, no scheme gives D more."
    served = [x for x in items if x.status is Status.SERVED and x.used.follows_phases(system)]
    if best := max(served, key=lambda item: item.design.rate_d[0], default=None):
        share = share_reached(best.design.rate_d[0], bound)
        words += f" {plain(label_of(best.name))} reaches {percent(share)} of it."
        words += " The bound may not be attainable." * (share < NEAR)
    st.markdown(words)


def tabs(sending: list[Explanation], seed: int) -> None:
    slots = any(item.time_division for item in sending)
    bodies = {
        "Received power": (
            lambda item: chart(beam_charts.received_chart(item, sending), f"received-{item.name}"),
            "Before cancellation. A and B then remove their own message, and D what it decoded. "
            "A missing bar is more than 30 dB under the noise.",
        ),
        "Beam weights": (
            lambda item: chart(beam_charts.weights_chart(item), f"weights-{item.name}"),
            "Point at a bar for its phase. AF's bars are the matrix W applied to each incoming "
            "signal; W itself is in the download.",
        ),
        "Symbols": (
            lambda item: _symbols(item, seed),
            "QPSK symbols sent through both phases with noise, these beams and cancellation. The "
            "SINR is measured from the samples, and predicted by the model.",
        ),
    }
    with linked_tab(list(bodies)) as label:
        body, note = bodies[label]
        for item in side_by_side(sending):
            st.markdown(f"**{plain(label_of(item.name))}**")
            body(item)
        coded = any(item.encoding for item in sending) and label == next(iter(bodies))
        st.caption(" ".join([note, *[_IN_SLOTS] * slots, *[_IN_ORDER] * coded]))


def _symbols(item: Explanation, seed: int) -> None:
    if item.encoding:
        st.markdown("Dirty-paper coding needs a channel code, so no symbols are simulated.")
        return
    receptions = beam_charts.receptions_of(item, seed)
    chart(beam_charts.constellation_chart(item, receptions), f"symbols-{item.name}")
    _sinr_table(
        item,
        {
            "Measured": [
                _decibels(receptions[node].sinr if sinr else 0) for node, sinr in item.sinrs.items()
            ],
            "Predicted": [_decibels(sinr) for sinr in item.sinrs.values()],
        },
    )


def _sinr_table(item: Explanation, columns: dict[str, list[str]]) -> None:
    st.table(
        pd.DataFrame({"Receiver": ["A", "B", "D"], **columns}),
        border="horizontal",
        hide_index=True,
        alt=f"SINRs under {label_of(item.name)}",
    )


def _decibels(value: float) -> str:
    return f"{to_db(value):.2f} dB" if value else "Nothing"
