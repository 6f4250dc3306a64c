"""A chart as a Plotly figure, for the dashboard and for a web page that needs no network.

Figures are plain dictionaries, since Plotly's classes cost more than a chart. Tests validate them.
"""

import html
import math
import textwrap
from collections.abc import Mapping
from typing import Any

import plotly.io
from plotly.io.json import to_json_plotly

from cogtwr.charts.described.appearance import GREY, NEUTRAL_COLOURS
from cogtwr.charts.described.axis_scales import powers_of_ten
from cogtwr.charts.described.chart import Axis, Chart, Grid, Panel
from cogtwr.charts.described.curve_labels import labels_of
from cogtwr.charts.draw.screen_traces import (
    INK,
    NARROW_PLOT,
    PLOT_HEIGHT,
    as_text,
    chart_traces,
    grid_traces,
    translucent,
    wrapped,
)
from cogtwr.version import __version__
from cogtwr.wording import signed

# At this width, the text of a saved image is 8 pt in a column of 3.5 inches.
_CAMERA_WIDTH = 400
_AXIS_HEIGHT, _LEGEND_ROW = 48, 20
_LEGEND: dict[str, Any] = {
    "orientation": "h",
    "x": 0,
    "y": 0,
    "yref": "container",
    "yanchor": "bottom",
}
_LEGEND |= {"traceorder": "normal", "bgcolor": "rgba(0, 0, 0, 0)", "maxheight": 1000}
# Every viewer of a saved SVG has this font, so the legend is as wide there as it was measured here.
_LAYOUT: dict[str, Any] = {
    "font": {"family": "Arial, Helvetica, Liberation Sans, sans-serif", "size": 13, "color": INK},
    "paper_bgcolor": "white",
    "plot_bgcolor": "rgba(0, 0, 0, 0)",
    # The toolbar has the top margin to itself, and the legend makes room for itself at the foot.
    "margin": {"l": 10, "r": 10, "t": 28, "b": 10},
    "legend": _LEGEND,
    "modebar": {"bgcolor": "rgba(0, 0, 0, 0)", "color": GREY, "activecolor": NEUTRAL_COLOURS[0]},
    "barmode": "overlay",  # each bar comes with its place
}


def screen_data(panel: Panel, image_format: str, legend: bool = True) -> dict[str, Any]:
    """What the dashboard's chart component shows. `name` is the accessible name."""
    spec = screen_spec(panel)
    # The camera saves any other at its size on screen.
    size = {} if panel.y.labels else {"width": _CAMERA_WIDTH, "height": spec["layout"]["height"]}
    spec = spec if legend else _without_legend(spec)
    figure = to_json_plotly(spec | {"config": _config(image_format, **size)})
    return {"figure": figure, "height": spec["layout"]["height"], "name": panel.summary}


def offline_html(title: str, panels: Mapping[str, Panel]) -> str:
    """Each panel stands under its heading."""
    parts, options = [], {"full_html": False, "validate": False, "config": _config("svg")}
    for index, (heading, panel) in enumerate(panels.items()):
        spec = screen_spec(panel)
        spec["layout"]["height"] = max(460, spec["layout"]["height"])
        body = plotly.io.to_html(spec, include_plotlyjs=index == 0, **options)
        parts.append(f"<h2>{html.escape(heading)}</h2>\n{body}")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta name="generator" content="cogtwr {__version__}"><title>{html.escape(title)}</title>'
        '</head><body style="font-family: sans-serif; max-width: 56rem; margin: 2rem auto">'
        f"<h1>{html.escape(title)}</h1>\n{''.join(parts)}</body></html>\n"
    )


def screen_spec(panel: Panel) -> dict[str, Any]:
    """The legend stands below the axes, unless a chart's `legend` is "none"."""
    x, y = _axis(panel.x), _axis(panel.y)
    x["showgrid"], y["showgrid"] = False, not panel.y.labels
    y["ticklabeloverflow"] = "allow"  # they always fit, and checking takes time
    layout = _LAYOUT | {"xaxis": x, "yaxis": y, "annotations": _note(panel.note)}
    if isinstance(panel, Grid):
        return {"data": grid_traces(panel), "layout": layout | {"height": 300, "showlegend": False}}
    if panel.equal_scales:
        x["constrain"] = "domain"
        y |= {"constrain": "domain", "scaleanchor": "x"}
    layout |= _frame(panel) | {"showlegend": panel.legend != "none"}
    layout["annotations"] = _texts(panel) + _note(panel.note)
    return {"data": chart_traces(panel), "layout": layout}


def _frame(chart: Chart) -> dict[str, Any]:
    """The height. A y axis of names or cells finds its own margins."""
    if chart.y.labels:
        bars = 160 + 30 * len(chart.y.labels)
        return {"height": 520 if chart.y.cells else 170 if chart.equal_scales else bars}
    # Plotly draws a chart anew whenever a margin has to grow, so they start at what is needed.
    foot = _LEGEND_ROW * max(2 if chart.x.title else 1, _legend_rows(chart)) + 20
    foot *= chart.legend != "none"
    margin = {"l": 72, "r": 10, "t": 28, "b": foot + _AXIS_HEIGHT}
    legend = _LEGEND | {"y": -_AXIS_HEIGHT / PLOT_HEIGHT, "yref": "paper", "yanchor": "top"}
    legend |= {"itemwidth": 40} if any(line.dash for line in chart.keys) else {}
    return {"height": PLOT_HEIGHT + margin["t"] + margin["b"], "margin": margin, "legend": legend}


def _without_legend(spec: dict[str, Any]) -> dict[str, Any]:
    """Shorter, for a page with a shared legend. `alone` has the layout that brings it back."""
    layout = spec["layout"]
    margin = layout["margin"] | {"b": _AXIS_HEIGHT}
    short = {
        "showlegend": False,
        "margin": margin,
        "height": PLOT_HEIGHT + margin["t"] + margin["b"],
    }
    alone = {name: layout[name] for name in ("showlegend", "margin")}
    return spec | {"layout": layout | short, "alone": alone}


def _texts(chart: Chart) -> list[dict[str, Any]]:
    def at(x: float, y: float, text: str) -> dict[str, Any]:
        x, y = (
            math.log10(v) if scale.log else float(v) for v, scale in ((x, chart.x), (y, chart.y))
        )
        return {"x": x, "y": y, "text": as_text(text), "showarrow": False}

    above = {"yanchor": "bottom", "yshift": 4, "textangle": -90 if chart.crowded() else 0}
    values = [at(*label) | above for line in chart.lines for label in line.labels()]
    return values + [at(*label) for label in labels_of(chart)]


def _note(note: str) -> list[dict[str, Any]]:
    """At the top left of the axes, if there is one."""
    place = {"xref": "paper", "x": 0, "xanchor": "left", "yref": "paper", "y": 1}
    look = {"yanchor": "bottom", "showarrow": False, "font": {"size": 12}}
    return [{"text": as_text(note), **place, **look}] if note else []


def _legend_rows(chart: Chart) -> int:
    """About how many a narrow chart needs. Plotly gives every entry the width of the longest."""
    rows = [row for line in chart.keys for row in wrapped(line.legend)]
    longest = max(map(len, rows), default=0)
    return math.ceil(len(rows) / max(1, NARROW_PLOT // (60 + 7 * longest)))


def _axis(scale: Axis) -> dict[str, Any]:
    options: dict[str, Any] = {
        "title": {"text": as_text(scale.title), "standoff": 8, "font": {"size": 14}},
        "type": "log" if scale.log else "linear",
        "automargin": True,
        "gridcolor": translucent(GREY, 0.25),
        "zeroline": scale.signed,
        "zerolinecolor": GREY,
    }
    if scale.limits:
        options["range"] = [math.log10(x) if scale.log else x for x in scale.limits]
    powers = powers_of_ten(scale)
    if scale.cells:  # Plotly then labels as many as fit
        options["type"] = "category"
    elif len(powers) > 1:
        options |= {"tick0": powers[0], "dtick": powers[1] - powers[0], "exponentformat": "power"}
        options["minexponent"] = 0
    elif scale.ticks:
        labels = scale.labels or [signed(tick) for tick in scale.ticks]
        texts = ["<br>".join(map(as_text, textwrap.wrap(label, 14))) for label in labels]
        options |= {"tickvals": list(scale.ticks), "ticktext": texts, "autotickangles": [0, -40]}
    elif scale.percent:
        options["tickformat"] = ".6~p"
    else:
        options["exponentformat"] = "power"
    return options


def _config(image_format: str, **size: int) -> dict[str, Any]:
    """The camera saves the size on screen, unless `width` and `height` are given."""
    camera = {"format": image_format, "filename": "cogtwr", **size}
    return {
        "displaylogo": False,
        "showSendToCloud": False,
        "modeBarButtonsToRemove": ["select2d", "lasso2d", "zoomIn2d", "zoomOut2d", "autoScale2d"],
        "toImageButtonOptions": camera | {"scale": 4 if image_format == "png" else 1},
    }
