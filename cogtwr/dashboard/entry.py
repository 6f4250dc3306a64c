"""What a run does first. It needs nothing of the engine, which takes a second to load.

So on a server's first request, the browser's loading of Plotly and the compiler get a head start.
"""

import threading
from contextlib import nullcontext

import streamlit as st

from cogtwr.dashboard.parts.live_chart import load_plotly

_loaded = threading.Event()


def main() -> None:
    load_plotly()
    with nullcontext() if _loaded.is_set() else st.spinner("Loading cogtwr"):
        from cogtwr.compiled.background import compile_in_background

        compile_in_background()
        from cogtwr.dashboard import shell
    _loaded.set()
    shell.main()
