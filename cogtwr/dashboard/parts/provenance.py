"""The scenario, the run and the channel file behind saved work."""

import streamlit as st

from cogtwr.dashboard.parts.display import plain, typeset
from cogtwr.dashboard.state.links import FINGERPRINT_LENGTH
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.precoding.strategies import label_of
from cogtwr.study.scenario import FIELDS, field_at
from cogtwr.study.study import Study
from cogtwr.wording import capitalised

_MOST_LISTED = 8


def show(study: Study, fingerprint: str | None, in_zip: bool = False) -> None:
    """Fields under Advanced are named only where they differ from the paper's set-up."""
    held = [
        _setting(name, value)
        for name, value in vars(study.scenario).items()
        if name not in study.sweep
        and (FIELDS[name].group == "Main" or name in study.scenario.changes)
        and not (fingerprint and FIELDS[name].simulated)
    ]
    stops = (f"stop at {name.replace('_', ' ')} {x:g}" for name, x in study.stop.targets.items())
    rare = ["rare outage on"] if study.rare_outage else []
    rows = {
        "Scenario": typeset("; ".join(held)),
        "Swept": typeset("; ".join(_sweep(name, study) for name in study.sweep) or "Nothing"),
        "Strategies": plain(", ".join(map(label_of, study.strategies))),
        "Trials": plain(
            ", ".join([f"{study.trials:,} at each point", f"seed {study.seed}", *rare, *stops])
        ),
        "Channels": _channels(fingerprint, in_zip),
    }
    with st.container(border=True):
        st.markdown("  \n".join(f"**{label}:** {text}" for label, text in rows.items()))


def _setting(name: str, value: object) -> str:
    field = FIELDS[name]
    if field.choices:
        return capitalised(field.noun(value))
    return f"{field.label} {field.symbol} = {value:.10g} {field.unit}".strip()


def _sweep(name: str, study: Study) -> str:
    field, values = field_at(name, study.points), study.sweep[name]
    if field.choices:
        return capitalised(", ".join(map(field.noun, values)))
    if len(values) > _MOST_LISTED:
        return f"{field.label} {field.describe(min(values), max(values))}, {len(values):,} values"
    listed = ", ".join(f"{value:.10g}" for value in values)
    return f"{field.label} {field.symbol} = {listed} {field.unit}".strip()


def _channels(fingerprint: str | None, in_zip: bool) -> str:
    if not fingerprint:
        return "Simulated"
    own, named = visitor(), f"fingerprint {plain(fingerprint[:FINGERPRINT_LENGTH])}"
    if own.channels and own.channels.fingerprint == fingerprint:
        return f"{plain(own.channels_name)}, which is loaded: {own.channels}, {named}"
    if in_zip:
        return f"Those in this zip, with the {named}"
    return f"A file with the {named}, which is not loaded"
