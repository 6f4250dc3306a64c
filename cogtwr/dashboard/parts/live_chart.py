"""A Plotly chart that is updated in place.

Streamlit's own element is torn down and drawn twice whenever its data change, which takes longer
than all else in a slider move.
"""

from pathlib import Path
from typing import Any

import streamlit as st
from plotly.io.json import to_json_plotly

from cogtwr.charts.draw.plotly_parts import INK
from cogtwr.dashboard.entry import LOAD_PLOTLY

_USUAL_HEIGHT = 450
# Charts are light, for the camera. This lets them take the page's colours on screen.
CHART_STYLE = f"""<style>
.chart {{ overflow: hidden }}
.chart:fullscreen {{ background: var(--st-background-color) }}
.chart .main-svg {{ background: transparent !important }}
.chart text[style*="fill: {INK}"] {{ fill: currentColor !important }}
.chart text {{ font-family: "Source Sans", sans-serif !important }}
</style>"""
_mount = st.components.v2.component(
    "chart",
    html='<div class="chart" role="figure"><div></div></div>',
    js=LOAD_PLOTLY + Path(__file__).with_suffix(".js").read_text(encoding="utf-8"),
    isolate_styles=False,
)


def chart_data(spec: dict[str, Any], config: dict[str, Any], name: str) -> dict[str, Any]:
    """What `live_chart` shows. `name` is the accessible name."""
    return {
        "figure": to_json_plotly(spec | {"config": config}),
        "height": spec["layout"].get("height", _USUAL_HEIGHT),
        "name": name,
    }


def live_chart(data: dict[str, Any], key: str) -> None:
    _mount(key=f"chart-{key}".replace("__", "_-_-"), data=data)  # Streamlit reserves "__"
