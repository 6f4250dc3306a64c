"""Keeping the browser's address and the visitor's settings in step, with a Back button that works.

Each change of settings or of page must add one entry to the history, and no more.
"""

import time

import streamlit as st

from cogtwr.dashboard.hosting.session import went_back
from cogtwr.dashboard.state import links
from cogtwr.dashboard.state.visitor import visitor


def carry_over() -> None:
    """Put back the query that a click on the menu has dropped. Call before `st.navigation`.

    Any later, the browser would have a bare address in its history already.
    """
    if not st.query_params and not went_back() and (address := visitor().address):
        st.query_params.from_dict(address)


def follow(page: str) -> None:
    """Take the settings from the address if it is new, and otherwise write them to it."""
    own = visitor()
    query = {name: ",".join(st.query_params.get_all(name)) for name in st.query_params}
    # After quick changes the browser may still send an older address, which must not undo them.
    if own.ahead_of_address:
        query = links.to_query(own.settings)
        st.query_params.from_dict(query)
    elif query != own.address:
        own.settings, own.link_problems = links.from_query(query)
        if page == own.page:  # the browser does not show a link from a page to itself
            st.query_params.from_dict(query)
            if not went_back():
                _scroll_to_top()
    own.page, own.address, own.ahead_of_address = page, query, False


def _scroll_to_top() -> None:
    # The comment makes each script a new one, which the browser then runs.
    script = f"document.querySelector('.stMain')?.scrollTo(0, 0) // {time.monotonic()}"
    st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)
