"""What a run does first. It needs nothing of the engine, which takes a second to load.

So on a server's first request, the browser's loading of Plotly and the compiler get a head start.
"""

import threading
from contextlib import nullcontext

import streamlit as st

from cogtwr.dashboard.parts.live_chart import plotly_loader

# Streamlit scrolls to a link's anchor once, and what is drawn above it later pushes it away.
# This keeps it in view while the page grows, until the visitor acts.
_KEEP_ANCHOR = """window.anchorWatcher ??= (() => {
  const anchor = () => document.getElementById(location.hash.slice(1));
  const watcher = new ResizeObserver(() => anchor()?.scrollIntoView());
  const watch = () => watcher.observe(document.querySelector(".stMainBlockContainer"));
  for (const act of ["wheel", "touchstart", "pointerdown", "keydown"])
    addEventListener(act, () => watcher.disconnect(), { capture: true, passive: true });
  addEventListener("hashchange", watch);
  if (location.hash) watch();
  return watcher;
})();"""
_loaded = threading.Event()


def main() -> None:
    script = f"<script>{plotly_loader()}{_KEEP_ANCHOR}</script>"
    st.html(f'<div class="no-room">{script}</div>', unsafe_allow_javascript=True)
    with nullcontext() if _loaded.is_set() else st.spinner("Loading cogtwr"):
        from cogtwr.compiled.background import compile_in_background

        compile_in_background()
        from cogtwr.dashboard import shell
    _loaded.set()
    shell.main()
