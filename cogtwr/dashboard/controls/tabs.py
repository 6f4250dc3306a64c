"""Tabs whose choice is in the link."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import streamlit as st

from cogtwr.dashboard.controls.widgets import synced
from cogtwr.dashboard.state.spelling import slug
from cogtwr.dashboard.state.visitor import visitor


@contextmanager
def linked_tab(labels: Sequence[str], default: str | None = None) -> Iterator[str]:
    """Enter the tab that is open and give its label, so that the others cost nothing.

    A page has one such row of tabs. It opens on `default`, or else on the first.
    """
    own, default = visitor(), default or labels[0]
    label = next((x for x in labels if slug(x) == own.settings["tab"]), default)

    def choose(new: str) -> None:
        own.change(tab="" if new == default else slug(new))

    with st.tabs(labels, **synced("tab", label, choose))[labels.index(label)]:
        yield label
