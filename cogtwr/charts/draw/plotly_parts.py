"""What all Plotly figures share."""

import html
from typing import Any

import plotly.graph_objects as go

from cogtwr.charts.described.appearance import GREY, NEUTRAL_COLOURS, rgb_of, style_of
from cogtwr.files.exports.tex_text import SYMBOL
from cogtwr.precoding.strategies import label_of
from cogtwr.study.scenario import FIELDS

Trace = dict[str, Any]
# Figures are specified light, since that is what the camera saves. A dark page restyles this ink.
INK = "rgb(38, 39, 48)"
# Every viewer of a saved SVG has this font, so the legend is as wide there as it was measured here.
_LAYOUT = {
    "font": {"family": "Arial, Helvetica, Liberation Sans, sans-serif", "size": 13, "color": INK},
    "paper_bgcolor": "white",
    "plot_bgcolor": "rgba(0, 0, 0, 0)",
    # The toolbar has the top margin to itself, and the legend makes room for itself at the foot.
    "margin": {"l": 10, "r": 10, "t": 28, "b": 10},
    "legend": {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"}
    | {"traceorder": "normal", "bgcolor": "rgba(0, 0, 0, 0)", "maxheight": 1000},
    "modebar": {"bgcolor": "rgba(0, 0, 0, 0)", "color": GREY, "activecolor": NEUTRAL_COLOURS[0]},
    "showlegend": True,
}


def specification(traces: list[Trace], height: int = 340, **layout: Any) -> dict[str, Any]:
    layout["xaxis"] = {"showgrid": False} | layout.get("xaxis", {})
    return {"data": traces, "layout": _LAYOUT | {"height": height} | layout}


def figure(traces: list[Trace], height: int = 340, **layout: Any) -> go.Figure:
    return as_figure(specification(traces, height, **layout))


def as_figure(spec: dict[str, Any]) -> go.Figure:
    """Validation and Plotly's default template each cost more than a chart. Tests validate."""
    return go.Figure(spec["data"], spec["layout"] | {"template": {"layout": {}}}, _validate=False)


def axis(title: str, **options: Any) -> dict[str, Any]:
    heading = {"text": title, "standoff": 8, "font": {"size": 14}}
    look = {"automargin": True, "zeroline": False, "gridcolor": translucent(GREY, 0.25)}
    return {"title": heading, **look, **options}


def field_title(name: str) -> str:
    return as_text(FIELDS[name].title)


def as_text(text: str) -> str:
    """Plotly reads tags and %{templates} in names, so a user's words must be escaped."""
    escaped = html.escape(text, quote=False).replace("%{", "&#37;{")
    return SYMBOL.sub(r"\1<sub>\2</sub>", escaped)


def notes_above(note: str) -> list[dict[str, Any]]:
    """Annotations that put a note, if there is one, at the top left of the axes."""
    place = {"xref": "paper", "x": 0, "xanchor": "left", "yref": "paper", "y": 1}
    look = {"yanchor": "bottom", "showarrow": False, "font": {"size": 12}}
    return [{"text": as_text(note), **place, **look}] if note else []


def name_of(strategy: str) -> str:
    return as_text(label_of(strategy))


def marker_of(strategy: str, **options: Any) -> dict[str, Any]:
    style = style_of(strategy)
    return {"color": style.colour, "symbol": style.marker, "size": 8, **options}


def tint(strategy: str, opacity: float) -> str:
    return translucent(style_of(strategy).colour, opacity)


def translucent(colour: str, opacity: float) -> str:
    return f"rgba({', '.join(map(str, rgb_of(colour)))}, {opacity})"


def image_config(image_format: str = "svg", **size: int) -> dict[str, Any]:
    """The camera saves the size on screen, unless `width` and `height` are given."""
    camera = {"format": image_format, "filename": "cogtwr", **size}
    return {
        "displaylogo": False,
        "showSendToCloud": False,
        "modeBarButtonsToRemove": ["select2d", "lasso2d", "zoomIn2d", "zoomOut2d", "autoScale2d"],
        "toImageButtonOptions": camera | {"scale": 4 if image_format == "png" else 1},
    }
