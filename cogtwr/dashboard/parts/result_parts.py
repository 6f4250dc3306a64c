"""Parts of a page that any study's result has."""

from collections.abc import Collection, Iterable
from functools import partial

import pandas as pd
import streamlit as st

from cogtwr.dashboard.controls import sidebar
from cogtwr.dashboard.parts import advice
from cogtwr.dashboard.parts.display import plain, typeset
from cogtwr.dashboard.state.derived import derived
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.precoding.strategies import find_strategy
from cogtwr.study.result import Result
from cogtwr.study.statistics.tally import IMPORTANCE
from cogtwr.study.study import Study
from cogtwr.study.summary import causes
from cogtwr.study.summary.phrases import scenario_line
from cogtwr.study.summary.summarise import setting_caveats

_RUN_AGAIN = (
    "this run only counted outages. For an estimate by importance sampling, run the study again "
    "in Compare or Map, and turn on Rare outage there, under Advanced"
)


def introduce(result: Result, saved: bool = False) -> bool:
    """Say who leads and what went wrong. Returns whether there is anything to chart.

    A `saved` result does not follow the visitor's settings.
    """
    with st.container(gap="xsmall"):  # keeps what follows in its place
        if result.table.empty:
            st.info("No point was finished.")
            worth_charting = False
        else:
            unsolved_warning(result.table)
            worth_charting = advice.explain(result, offer_robust=not saved)
            pinned = (pin.study for pin in visitor().pins if pin.study)
            timing_caption(pinned, said_of=result.study)
        if not saved:
            settings_caption(swept=result.study.sweep)
    return worth_charting


def glossary(strategies: Iterable[str], between: str = " ") -> str:
    """What each strategy does, in Markdown."""
    return between.join(
        f"**{plain(s.label)}** {s.summary}." for s in map(find_strategy, strategies)
    )


def scenario_caption(result: Result) -> None:
    st.caption(plain(derived(result, "scenario", None, partial(scenario_line, result.study))))


def unsolved_warning(table: pd.DataFrame) -> None:
    if unsolved := int(table["unsolved"].sum()):
        st.warning(
            f"Designs that no solver could certify: {unsolved:,}. They are left out of every mean "
            "and are not outages. The table's Unsolved column says where.",
            icon=":material/warning:",
        )


def settings_caption(with_upload: bool = True, swept: Collection[str] = ()) -> None:
    """Settings that the sidebar does not show at a glance."""
    own, notes = visitor(), sidebar.changed_advanced(swept, given_channels=not with_upload)
    if with_upload and own.settings["channels"] and own.channels:
        notes.insert(0, f"Channels: {own.channels_name}, {own.channels}")
    if notes:
        st.caption(" · ".join(map(plain, notes)))


def timing_caption(studies: Iterable[Study], said_of: Study | None = None) -> None:
    """For designs and pinned curves, which have no headline. That of `said_of` is not repeated."""
    caveats = dict.fromkeys(text for study in studies for text in setting_caveats(study))
    said = setting_caveats(said_of) if said_of and caveats else []
    if text := " ".join(caveat for caveat in caveats if caveat not in said):
        st.caption(typeset(text))


def outage_notes(result: Result, saved: bool = False, opening: str = "") -> None:
    """How rare outages were found, what sets the floor, and why a curve stops.

    The page of a `saved` result has no switch for rare outages, so its note says where that is.
    """
    weighted = IMPORTANCE in set(result.table.get("outage_estimator", ()))
    method = "Outages too rare to count are estimated by importance sampling." if weighted else ""
    gaps = causes.outage_notes(result, _RUN_AGAIN) if saved else result.outage_notes
    if text := " ".join(filter(None, [opening, method, causes.floor_note(result), *gaps])):
        st.caption(typeset(text))
    else:
        st.empty()  # keeps what follows in its place
