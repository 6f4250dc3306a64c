"""What a run does first. It needs nothing of the engine, which takes a second to load.

So on a server's first request, the browser's loading of Plotly and the compiler get a head start.
"""

import threading
from contextlib import nullcontext
from importlib import import_module
from pathlib import Path

import plotly
import streamlit as st
from streamlit.components.v1 import declare_component

_PLOTLY_ADDRESS = f"component/{__name__}.plotly/plotly.min.js?v={plotly.__version__}"
# Streamlit gives the file no lifetime, so a plain script would be fetched at every visit. Its
# address names the version, so any stored copy will do. The plain script is the fallback.
LOAD_PLOTLY = f"""window.plotlyLoading ??= (async (address) => {{
  const run = (src) => new Promise((onload, onerror) => {{
    const script = Object.assign(document.createElement("script"), {{ src, onload, onerror }});
    document.head.append(script);
  }});
  try {{
    const stored = await fetch(address, {{ cache: "force-cache" }});
    if (!stored.ok) throw Error(stored.statusText);
    const copy = URL.createObjectURL(await stored.blob());
    await run(copy).finally(() => URL.revokeObjectURL(copy));
  }} catch {{}}
  if (!window.Plotly?.react) await run(address);
}})("{_PLOTLY_ADDRESS}");
"""
_TAKE_NO_ROOM = "<style>[data-testid=stElementContainer]:has(#no-room) { display: none }</style>"
_loaded = threading.Event()


def main() -> None:
    # Declared only so that Streamlit serves the folder.
    declare_component("plotly", path=Path(plotly.__file__).with_name("package_data"))
    loader = f'<div id="no-room">{_TAKE_NO_ROOM}<script>{LOAD_PLOTLY}</script></div>'
    st.html(loader, unsafe_allow_javascript=True)
    with nullcontext() if _loaded.is_set() else st.spinner("Loading cogtwr"):
        import_module("cogtwr.compiled.background").compile_in_background()
        shell = import_module("cogtwr.dashboard.shell")
    _loaded.set()
    shell.main()
