"""Widgets that show and change the visitor's settings, linked tabs among them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import streamlit as st

from cogtwr.dashboard.parts.display import typeset
from cogtwr.dashboard.state.spelling import slug
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.study.scenario import FIELDS
from cogtwr.wording import capitalised

# (least, most, step) of the sliders, which stretch to take in a value from a link.
_SLIDERS: dict[str, tuple[float, float, float]] = {
    "antennas": (1, 16, 1),
    "relay_power_db": (-10, 40, 0.5),
    "primary_power_db": (-10, 40, 0.5),
    "rate_factor": (0, 6, 0.1),
    "rate_split": (0, 1, 0.05),
    "relay_position": (0.05, 0.95, 0.05),
    "phase_split": (0.05, 0.95, 0.01),
}


def synced(key: str, value: Any, store: Callable[[Any], None]) -> dict[str, Any]:
    """Keywords for a widget that shows `value`, and calls `store` when the visitor changes it."""
    key = f"{visitor().page}-{key}"
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    # Unless it persists, only this run sends the value. A widget that the browser first draws
    # after the next run would then start at its minimum.
    return {
        "key": key,
        "on_change": lambda: store(st.session_state[key]),
        "persist_state": "session",
    }


def bound(name: str, shown: Any = None, variant: str = "") -> dict[str, Any]:
    """`synced` for a setting. `shown` stands in for it, and `variant` makes a fresh widget."""
    value = visitor().settings[name] if shown is None else shown
    return synced(name + variant, value, lambda new: visitor().change(**{name: new}))


def field_name(name: str) -> str:
    """A label is also read aloud as it is typed, so a symbol that needs markup is left out."""
    field = FIELDS[name]
    return replace(field, symbol="").title if "_" in field.symbol else field.title


def field_widget(name: str, overridden: str = "", place: str = "") -> None:
    """`overridden` says why the field has no effect at the moment. `place` tells twins apart."""
    field, value = FIELDS[name], visitor().settings[name]
    label = field_name(name)
    symbol = "" if "_" not in field.symbol else f"{field.symbol}:"
    options: dict[str, Any] = {
        "help": typeset(f"{symbol} {field.help} {overridden}"),
        "disabled": bool(overridden),
    }
    kind = int if field.whole else float
    if field.is_switch:
        st.toggle(label, **options, **bound(name))
    elif field.limits is None:
        options |= bound(name, variant=place)
        shown = {choice: capitalised(words) for choice, words in field.choices.items()}
        st.selectbox(label, field.choices, format_func=shown.__getitem__, **options)
    elif name in _SLIDERS and not st.session_state.get("exact"):
        least, most, step = _SLIDERS[name]
        least, most = min(least, value), max(most, value)
        keywords = options | bound(name, variant=f"{place}-{least}-{most}")
        st.slider(label, kind(least), kind(most), step=kind(step), format="%g", **keywords)
    else:
        if field.default is None:
            options |= {"value": None, "placeholder": "Not set"}
        low, high, step = map(kind, (*field.limits, field.span[2]))
        st.number_input(
            label,
            low,
            high,
            step=step,
            format="%d" if field.whole else "%g",
            **options,
            **bound(name, variant=place),
        )


@contextmanager
def linked_tab(labels: Sequence[str], default: str | None = None) -> Iterator[str]:
    """Enter the tab that is open and give its label, so that the others cost nothing.

    A page has one such row of tabs. It opens on `default`, or else on the first.
    """
    own, default = visitor(), default or labels[0]
    label = next((x for x in labels if slug(x) == own.settings["tab"]), default)

    def choose(new: str) -> None:
        own.change(tab="" if new == default else slug(new))

    # Tabs cannot persist. But every run tells the browser which is open, so every run sets it.
    keywords = synced("tab", label, choose)
    del keywords["persist_state"]
    st.session_state[keywords["key"]] = label
    with st.tabs(labels, **keywords)[labels.index(label)]:
        yield label
