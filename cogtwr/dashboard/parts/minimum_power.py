"""The Map's question: the minimum relay power for an outage target."""

import math
from dataclasses import replace
from itertools import count

import pandas as pd
import streamlit as st

from cogtwr.analysis.required_power import (
    FOUND,
    TARGET_LIMITS,
    UNREACHABLE,
    most_steps,
    required_power,
)
from cogtwr.dashboard.controls.widgets import bound, field_widget
from cogtwr.dashboard.hosting.jobs import Job
from cogtwr.dashboard.hosting.limits import host_limits, work_of
from cogtwr.dashboard.parts.display import plain, typeset
from cogtwr.dashboard.parts.result_parts import unsolved_warning
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.model.channels import Channels
from cogtwr.precoding.strategies import label_of
from cogtwr.study.study import Study


def search_work(study: Study, channels: Channels | None) -> int:
    """The search's size in designs, or 0 if the host's limit leaves no room for it."""
    work = most_steps(study) * work_of(replace(study, sweep={}), channels)
    return work if work + work_of(study, channels) <= host_limits().max_designs else 0


def show(running: Job, study: Study, channels: Channels | None) -> pd.DataFrame | None:
    """Returns the answers, if the search was run."""
    target = visitor().settings["target_outage"]
    aim = f"{target * 100:g}% outage" if target >= 1e-3 else f"an outage of {_power_of_ten(target)}"
    st.subheader(f"What is the minimum relay power for {aim}?", "least-power")
    st.caption("For the sidebar's scenario, with the swept fields held at these values.")
    *held, goal = st.columns(3, gap="medium")
    for column, name in zip(held, study.sweep, strict=True):
        with column:
            field_widget(name, "It is being sought." if name == "relay_power_db" else "", "-held")
    goal.number_input(
        "Outage to reach",
        *TARGET_LIMITS,
        step=0.005,
        format="%g",
        help=f"A probability, such as 0.01 or 1e-9, down to {TARGET_LIMITS[0]:g}.",
        **bound("target_outage"),
    )
    if not search_work(study, channels):
        st.info(
            "This search is over the server's limit. Show code gives it to run on your machine. "
            "The host can raise the limit with `COGTWR_MAX_DESIGNS`."
        )
        return None
    if running.stopped:
        return None
    steps, most = count(), most_steps(study) * len(study.strategies)

    def on_step() -> None:
        running.show(next(steps) / most, "Searching for the minimum power", may_end_early=True)

    table = required_power(study, target, channels, evaluator=running.evaluator, on_step=on_step)
    unsolved_warning(table)
    answers = [
        (plain(label_of(row["strategy"])), *_answer(row)) for row in table.to_dict("records")
    ]
    st.table(
        pd.DataFrame(answers, columns=["Strategy", "Minimum relay power", "Details"]),
        hide_index=True,
        alt="The minimum relay power of each strategy",
    )
    if len(aims := table["outage_target"].dropna()):
        st.caption(
            f"In this search the robust C aims at an outage of {aims.iloc[0]:g}. Its design is not "
            "proven optimal, so a better one might need less power."
        )
    return table


def _answer(row: dict) -> tuple[str, str]:
    if row["answer"] != FOUND:
        verdict = "Unreachable" if row["answer"] == UNREACHABLE else "Not resolved"
        return verdict, typeset(row["note"])
    power, low, high = (row[f"relay_power_db{end}"] for end in ("", "_low", "_high"))
    interval = f"95% confidence interval: {low:.1f} to {high:.1f} dB."
    basis = "For this one realisation." if math.isnan(low) else interval
    return f"{power:.1f} dB", f"{basis} {row['note']}".strip()


def _power_of_ten(value: float) -> str:
    """Such as 2.5×10⁻⁹.

    >>> _power_of_ten(1e-12)
    '10⁻¹²'
    """
    digits, _, exponent = f"{value:.5e}".partition("e")
    power = "10" + str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return power if float(digits) == 1 else f"{float(digits):g}×{power}"
