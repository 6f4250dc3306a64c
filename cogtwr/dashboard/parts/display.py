"""Putting text, charts and links on a page."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TypeVar

import streamlit as st

from cogtwr.charts.described.chart import Chart, Panel
from cogtwr.charts.draw.html_legend import legend_html
from cogtwr.charts.draw.screen import screen_data
from cogtwr.dashboard.parts.live_chart import live_chart
from cogtwr.dashboard.state.derived import derived
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.progress import pause

Item = TypeVar("Item")
# A hyphen inside a word is no markup, and a screen reader is given a label with its escapes.
_PUNCTUATION = re.compile(r"(?!(?<=\w)-\w)[!-/:-@\[-`{-~]")
# Addresses and :shortcodes: are found after escapes are undone, so they need breaking up.
_LIVE = re.compile(r":(?=\S)|@|www(?=\.)", re.IGNORECASE)
_SYMBOLS = re.compile(r"\b([PRdxy])\\?_([A-D]{1,2}|0)\b")


def plain(text: str) -> str:
    """Markdown that shows `text` as it is."""
    return _PUNCTUATION.sub(r"\\\g<0>", _LIVE.sub("\\g<0>\u2060", " ".join(text.split())))


def typeset(text: str) -> str:
    """Like `plain`, with the paper's symbols such as P_C set with subscripts."""
    return _SYMBOLS.sub(r"$\1_{\2}$", plain(text))


def chart(shown: Panel, key: str, legend: bool = True) -> None:
    """Without its `legend` a chart is shorter, and needs a `shared_legend` near it."""
    pause()
    options = visitor().image_format.lower(), legend
    live_chart(derived(shown, "drawn", options, partial(screen_data, shown, *options)), key)


def shared_legend(*charts: Chart) -> None:
    st.markdown(legend_html(*charts), unsafe_allow_html=True)


def side_by_side(items: Sequence[Item], most: int = 3, border: bool = False) -> Iterator[Item]:
    """Yield each item inside a column of its own, in rows of at most `most`."""
    width = min(len(items), most)
    for start in range(0, len(items), most):
        for column, item in zip(st.columns(width), items[start : start + most], strict=False):
            with column, st.container(border=border, height="stretch"):
                yield item


def link_to(page: str, label: str, query: dict[str, str] | None = None) -> None:
    """`page` is the name of one in `shell.PAGES`."""
    target = st.session_state["pages"][page]
    st.page_link(target, label=label, icon=":material/arrow_forward:", query_params=query)
