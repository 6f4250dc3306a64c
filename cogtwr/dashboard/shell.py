"""The frame around every page: navigation, the address, and errors fit for visitors.

Each change of settings or of page must add one entry to the history, and no more.
"""

import logging
import time
from functools import partial
from importlib import import_module
from pathlib import Path

import streamlit as st

from cogtwr.charts.draw.screen_traces import INK
from cogtwr.dashboard.hosting.downloads import downloads
from cogtwr.dashboard.hosting.server import page_run
from cogtwr.dashboard.hosting.session import went_back
from cogtwr.dashboard.parts.compiling import wait_for_the_solver
from cogtwr.dashboard.parts.display import plain
from cogtwr.dashboard.state import links
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.errors import InputError

# A page's name is its address and its module under views/. Compare answers at the root too.
PAGES = {
    "compare": ("Compare", "stacked_line_chart", "The strategies side by side, along one setting."),
    "map": ("Map", "grid_on", "Which strategy wins where, over two settings."),
    "design": ("Design", "settings_input_antenna", "One channel draw, and the beams for it."),
    "paper": ("Paper", "article", "The paper's figures, and a verdict on each finding."),
    "channels": ("Channels", "upload_file", "Load your own channels."),
    "open": ("Open", "folder_open", "Open a study file or saved results."),
    "how": ("How it works", "school", "The two phases and the three strategies, in pictures."),
}
_STYLE = Path(__file__).with_name("style.css").read_text(encoding="utf-8").replace("$ink", INK)
_LOGO = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 96 28"><text y="21" font-size="23" '
    'font-family="sans-serif" font-weight="700" fill="#6472D8" textLength="92">cogtwr</text></svg>'
)
# Drawn here, because a browser would fetch one of Streamlit's icons from a font host.
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24" fill="none" stroke="#6472D8" '
    'stroke-width="2.2" stroke-linecap="round" stroke-linejoin="round">'
    '<path d="M8 22l4-12 4 12M8 5.5a5 5 0 0 0 0 7M16 5.5a5 5 0 0 1 0 7M4.5 2.5a9.5 9.5 0 0 0 0 13'
    'M19.5 2.5a9.5 9.5 0 0 1 0 13"/><circle cx="12" cy="9" r="1"/></svg>'
)


def main() -> None:
    """Draw the page that the address names."""
    st.set_page_config(page_icon=_ICON, layout="wide")
    st.logo(_LOGO)
    _carry_over()
    pages = {name: _page(name) for name in PAGES}
    # Compare has two addresses, and the menu can only mark the one that it lists.
    at_root = st.session_state.get("compare at root", True)
    root = _page("compare", at_root=True, listed=at_root)
    named = _page("compare", listed=not at_root)
    pages["compare"], unlisted = (root, named) if at_root else (named, root)
    st.session_state["pages"] = pages
    chosen = st.navigation([*pages.values(), unlisted], position="top")
    if chosen is unlisted:
        st.session_state["compare at root"] = not at_root
        st.rerun()
    chosen.run()


def _page(name: str, at_root: bool = False, listed: bool = True) -> st.Page:
    title, icon, summary = PAGES[name]
    return st.Page(
        partial(_show, name),
        title=title,
        icon=f":material/{icon}:",
        url_path="home" if at_root else name,
        default=at_root,
        help=summary,
        visibility="visible" if listed else "hidden",
    )


def _show(name: str) -> None:
    st.set_page_config(page_title=f"{PAGES[name][0]} · cogtwr")
    # On a first visit, a progress bar would keep the browser from drawing `st.html` for seconds.
    st.markdown(f'<style class="no-room">{_STYLE}</style>', unsafe_allow_html=True)
    try:
        with st.container():  # keeps the page in its place, whatever is in here
            _follow(name)
            if problems := visitor().link_problems:
                listed = "".join(f"\n- {plain(problem)}" for problem in problems[:8])
                st.warning(f"Parts of this link were ignored:\n{listed}")
        wait_for_the_solver()
        view = import_module(f"cogtwr.dashboard.views.{name}")  # a first visit needs only one
        with page_run(), downloads():
            view.show()
    except InputError as error:
        st.error(plain(str(error)), icon=":material/error:")
    except Exception:
        logging.getLogger("cogtwr").exception("The %s page failed", name)
        st.error("Something went wrong on the server, and its log has the details.")


def _carry_over() -> None:
    """Put back the query that a click on the menu has dropped. Call before `st.navigation`.

    Any later, the browser would have a bare address in its history already.
    """
    if not st.query_params and not went_back() and (address := visitor().address):
        st.query_params.from_dict(address)


def _follow(page: str) -> None:
    """Take the settings from the address if it is new, and otherwise write them to it."""
    own = visitor()
    query = {name: ",".join(st.query_params.get_all(name)) for name in st.query_params}
    # After quick changes the browser may still send an older address, which must not undo them.
    lagging = page == own.page and str(query) in own.replaced_addresses and not went_back()
    if own.ahead_of_address or lagging:
        own.replaced_addresses[str(query)] = None
        query = links.to_query(own.settings)
        own.replaced_addresses.pop(str(query), None)
        st.query_params.from_dict(query)
    elif query != own.address:
        own.follow_link(query)
        if page == own.page:  # the browser does not show a link from a page to itself
            st.query_params.from_dict(query)
            if not went_back():
                _scroll_to_top()
    own.page, own.address, own.ahead_of_address = page, query, False


def _scroll_to_top() -> None:
    # The comment makes each script a new one, which the browser then runs.
    script = f"document.querySelector('.stMain')?.scrollTo(0, 0) // {time.monotonic()}"
    st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)
