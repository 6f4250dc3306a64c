"""A chart as a Plotly figure, in few traces and with no validation."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from cogtwr.charts.described.appearance import GREY
from cogtwr.charts.described.axis_scales import powers_of_ten
from cogtwr.charts.described.chart import Axis, Chart, Line, Numbers
from cogtwr.charts.described.curve_labels import labels_of
from cogtwr.charts.described.markers import Marks, marks_of
from cogtwr.charts.draw.plotly_parts import (
    Trace,
    as_figure,
    as_text,
    axis,
    notes_above,
    specification,
    translucent,
)

# At this width, the text of a saved image is 8 pt in a column of 3.5 inches.
CAMERA_WIDTH = 400
_PLOT_HEIGHT, _AXIS_HEIGHT, _LEGEND_ROW = 240, 48, 20
_NARROW_PLOT = 280  # pixels across, on a phone
_LEGEND_LETTERS = 30  # in a line, which fits there
LINE_WIDTH = 2
_MARKER = 8
_MARKER_SIZE = (_MARKER / _NARROW_PLOT, _MARKER / _PLOT_HEIGHT)


def screen_figure(chart: Chart | go.Figure) -> go.Figure:
    return as_figure(screen_spec(chart)) if isinstance(chart, Chart) else chart


def screen_spec(chart: Chart) -> dict[str, Any]:
    """The legend stands below the axes, unless `chart.legend` is "none"."""
    marks = marks_of(chart, _MARKER_SIZE)
    lines = [
        _trace(*pair) | {"legendrank": rank}
        for rank, pair in enumerate(zip(chart.lines, marks, strict=True))
    ]
    traces = _bands(chart.lines) + sorted(lines, key=lambda trace: "marker" in trace)
    layout = {"xaxis": _axis(chart.x), "yaxis": _axis(chart.y)}
    layout["yaxis"] |= {"zeroline": chart.y.signed, "zerolinecolor": GREY}
    layout["yaxis"]["ticklabeloverflow"] = "allow"  # they always fit, and checking takes time
    # Plotly draws a chart anew whenever a margin has to grow, so they start at what is needed.
    foot = _LEGEND_ROW * max(2 if chart.x.title else 1, _legend_rows(chart)) + 20
    foot *= chart.legend != "none"
    margin = {"l": 72, "r": 10, "t": 28, "b": foot + _AXIS_HEIGHT}
    height = _PLOT_HEIGHT + margin["t"] + margin["b"]
    spec = specification(traces, height, margin=margin, annotations=_texts(chart), **layout)
    spec["layout"]["showlegend"] = chart.legend != "none"
    legend = {"y": -_AXIS_HEIGHT / _PLOT_HEIGHT, "yref": "paper", "yanchor": "top"}
    legend |= {"itemwidth": 40} if any(line.dash for line in chart.keys) else {}
    spec["layout"]["legend"] = spec["layout"]["legend"] | legend
    return spec


def without_legend(spec: dict[str, Any]) -> dict[str, Any]:
    """Shorter, for a page with a shared legend. `alone` has the layout that brings it back."""
    layout = spec["layout"]
    margin = layout["margin"] | {"b": _AXIS_HEIGHT}
    short = {
        "showlegend": False,
        "margin": margin,
        "height": _PLOT_HEIGHT + margin["t"] + margin["b"],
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
    return values + [at(*label) for label in labels_of(chart)] + notes_above(chart.note)


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, _LEGEND_LETTERS)


def _legend_rows(chart: Chart) -> int:
    """About how many a narrow chart needs. Plotly gives every entry the width of the longest."""
    rows = [row for line in chart.keys for row in _wrapped(line.legend)]
    longest = max(map(len, rows), default=0)
    return math.ceil(len(rows) / max(1, _NARROW_PLOT // (60 + 7 * longest)))


def _axis(scale: Axis) -> dict[str, Any]:
    options: dict[str, Any] = {"type": "log" if scale.log else "linear"}
    if scale.limits:
        options["range"] = [math.log10(x) if scale.log else x for x in scale.limits]
    powers = powers_of_ten(scale)
    if len(powers) > 1:
        options |= {"tick0": powers[0], "dtick": powers[1] - powers[0], "exponentformat": "power"}
        options["minexponent"] = 0
    elif scale.ticks:
        labels = scale.labels or [f"{tick:g}" for tick in scale.ticks]
        texts = ["<br>".join(map(as_text, textwrap.wrap(label, 14))) for label in labels]
        options |= {"tickvals": list(scale.ticks), "ticktext": texts, "autotickangles": [0, -40]}
    elif scale.percent:
        options["tickformat"] = ".6~p"
    else:
        options["exponentformat"] = "power"
    return axis(as_text(scale.title), **options)


def _bands(lines: Sequence[Line]) -> list[Trace]:
    """One trace holds all the bands of a group."""
    traces: dict[str, Trace] = {}
    for line in lines:
        if (outline := line.band()) is not None:
            group = line.group or line.name
            fill = {"fill": "toself", "fillcolor": translucent(line.colour, 0.18), "mode": "none"}
            quiet = {"legendgroup": group, "showlegend": False, "hoverinfo": "skip"}
            trace = traces.setdefault(group, {"x": [], "y": [], **fill, **quiet})
            trace["x"] += [*_listed(outline[0]), None]
            trace["y"] += [*_listed(outline[1]), None]
    return list(traces.values())


def _trace(line: Line, marks: Marks) -> Trace:
    modes = {"lines": line.joined, "markers": line.marker}
    name = as_text(line.name)
    trace: Trace = {
        "x": _listed(line.x) or [None],
        "y": _listed(line.y) or [None],
        "name": "<br>".join(map(as_text, _wrapped(line.legend))) or name,
        "showlegend": bool(line.legend),
        "legendgroup": line.group or line.name,
        "mode": "+".join(mode for mode, wanted in modes.items() if wanted),
        "meta": name,
        "hovertemplate": _hover(line),
    }
    if line.joined:
        width = LINE_WIDTH * line.width_scale
        dash = ",".join(f"{length * LINE_WIDTH:g}px" for length in line.dash) or "solid"
        trace["line"] = {"color": line.colour, "width": width, "dash": dash}
    if line.marker:
        size = _MARKER + 2 * line.marker.startswith(("triangle", "star"))
        trace["marker"] = {"color": line.colour, "symbol": line.marker, "size": size}
        if line.kind != "limit" and (np.isnan(marks.x) & np.isfinite(line.y)).any():
            # Unlike a size of zero, this leaves the legend's marker and the hover as they are.
            trace["selectedpoints"] = np.flatnonzero(np.isfinite(marks.x)).tolist()
            trace["unselected"] = {"marker": {"opacity": 0}}
    if line.kind == "limit":
        trace |= _limit(line, marks)
    if len(line.low):
        trace["customdata"] = list(zip(_listed(line.low), _listed(line.high), strict=True))
    if bars := marks.bars:
        down, up = map(_listed, bars)
        trace["error_y"] = {"array": up, "arrayminus": down, "thickness": 1, "width": 3}
        trace["error_y"]["color"] = line.colour
    return trace


def _limit(line: Line, marks: Marks) -> Trace:
    if not line.marker:  # the key, for which Plotly has no arrow
        blank = {"mode": "markers", "marker": {"color": translucent(GREY, 0)}}
        return {"name": f"↓ {as_text(line.legend)}", **blank}
    arrow = {"text": "↓", "textposition": "bottom center", "textfont": {"color": line.colour}}
    return {"x": _listed(marks.x), "customdata": _listed(line.x), "mode": "markers+text", **arrow}


def _hover(line: Line) -> str:
    text = "none seen, so below %{y:.2g}" if line.kind == "limit" else "%{y:.4g}"
    if len(line.low):
        text += " [%{customdata[0]:.4g}, %{customdata[1]:.4g}]"
    x = "%{customdata:.4~g}: " if line.kind == "limit" else "%{x}: "
    return "%{meta}<br>" + ("" if line.values else x) + text + "<extra></extra>"


def _listed(values: Numbers) -> list[float | None]:
    return [x if math.isfinite(x) else None for x in np.asarray(values, float).tolist()]
