"""A Plotly chart that is updated in place.

Streamlit's own element is torn down and drawn twice whenever its data change, which takes longer
than all else in a slider move. This module loads before the engine, and must import none of it.
"""

from pathlib import Path
from typing import Any

import plotly
import streamlit as st
from streamlit.components.v1 import declare_component

_PLOTLY_ADDRESS = f"component/{__name__}.plotly/plotly.min.js?v={plotly.__version__}"
# Streamlit gives the file no lifetime, so a plain script would be fetched at every visit. Its
# address names the version, so any stored copy will do. The plain script is the fallback.
_LOAD_PLOTLY = f"""window.plotlyLoading ??= (async (address) => {{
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
_mount = st.components.v2.component(
    "chart",
    html='<div class="chart" role="figure"><div></div></div>',
    js=_LOAD_PLOTLY + Path(__file__).with_suffix(".js").read_text(encoding="utf-8"),
    isolate_styles=False,
)


def plotly_loader() -> str:
    """A script that has the browser fetch Plotly before any chart asks for it."""
    # Declared only so that Streamlit serves the folder.
    declare_component("plotly", path=Path(plotly.__file__).with_name("package_data"))
    return _LOAD_PLOTLY


def live_chart(data: dict[str, Any], key: str) -> None:
    """`data` is what `screen_data` gives."""
    _mount(key=f"chart-{key}".replace("__", "_-_-"), data=data)  # Streamlit reserves "__"
