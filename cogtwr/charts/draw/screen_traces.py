"""A chart's lines, bars and cells as Plotly's traces, of which there are as few as can be."""

import html
import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from cogtwr.arrays import Array
from cogtwr.charts.described.appearance import GREY, HEAT, rgb_of
from cogtwr.charts.described.axis_scales import powers_of_ten
from cogtwr.charts.described.chart import Chart, Grid, Line, Numbers, Panel
from cogtwr.charts.described.markers import Marks, marks_of
from cogtwr.files.exports.tex_text import SYMBOL

Trace = dict[str, Any]
# Figures are specified light, since that is what the camera saves. A dark page restyles this ink.
INK = "rgb(38, 39, 48)"
PLOT_HEIGHT, NARROW_PLOT = 240, 280  # pixels; the second is across, on a phone
LINE_WIDTH = 2
_MARKER = 8
_LEGEND_LETTERS = 30  # in a line, which fits on a phone
_MOST_LABELLED = 12  # cells along an axis
_PALE = 0.25  # opacity


def chart_traces(chart: Chart) -> list[Trace]:
    """Bands and cells, then lines, then all that has markers."""
    beneath, traces = _bands(chart.lines), []
    size = _MARKER / NARROW_PLOT, _MARKER / PLOT_HEIGHT
    for rank, (line, marks) in enumerate(zip(chart.lines, marks_of(chart, size), strict=True)):
        if chart.x.cells:
            beneath.append(_region(line, chart))
            trace = _region_markers(line, chart)
        else:
            trace = _bars(line) if line.kind == "boxes" else _trace(line, marks)
        key = {
            "name": "<br>".join(map(as_text, wrapped(line.legend))) or as_text(line.name),
            "showlegend": bool(line.legend),
            "legendgroup": line.group or line.name,
            "legendrank": rank,
            "meta": as_text(line.name),
        }
        traces.append(key | trace)
    return beneath + sorted(traces, key=lambda trace: "marker" in trace)


def grid_traces(grid: Grid) -> list[Trace]:
    """A cell with no value shows the grey beneath."""
    scale, convert = grid.scale, np.log10 if grid.scale.log else np.asarray
    low, high = convert(scale.limits or (0, 1))
    title = {"text": as_text(scale.title), "side": "right", "font": {"size": 12}}
    bar: dict[str, Any] = {"thickness": 10, "outlinewidth": 0, "title": title}
    if powers := powers_of_ten(scale):
        bar |= {"tickvals": powers, "ticktext": [f"10<sup>{x}</sup>" if x else "1" for x in powers]}
    elif scale.percent:
        bar["tickformat"] = ".6~p"
    heat = [[index / (len(HEAT) - 1), colour] for index, colour in enumerate(HEAT)]
    shades = {"colorscale": heat if scale.log else "Viridis", "zmin": low, "zmax": high}
    return [
        _flat(grid, np.zeros(grid.values.shape), grid.hover, translucent(GREY, _PALE)),
        _heat(grid, convert(grid.values)) | shades | {"colorbar": bar, "hoverinfo": "skip"},
    ]


def wrapped(text: str) -> list[str]:
    """The rows of an entry in the legend."""
    return textwrap.wrap(text, _LEGEND_LETTERS)


def as_text(text: str) -> str:
    """Plotly reads tags and %{templates} in names, so a user's words must be escaped."""
    escaped = html.escape(text, quote=False).replace("%{", "&#37;{").replace("\n", "<br>")
    return SYMBOL.sub(r"\1<sub>\2</sub>", escaped)


def translucent(colour: str, opacity: float) -> str:
    return f"rgba({', '.join(map(str, rgb_of(colour)))}, {opacity})"


def _heat(panel: Panel, values: Array) -> Trace:
    x, y = ([*map(as_text, axis.cells)] for axis in (panel.x, panel.y))
    return {"type": "heatmap", "x": x, "y": y, "z": [*map(_listed, values)], "xgap": 1, "ygap": 1}


def _flat(panel: Panel, values: Array, hover: Array, colour: str) -> Trace:
    """The cells that have a value, in one colour."""
    return _heat(panel, values) | {
        "colorscale": [[0, colour], [1, colour]],
        "showscale": False,
        "text": [[*map(as_text, row)] for row in hover],
        "hovertemplate": "%{x}, %{y}<br>%{text}<extra></extra>",
        "hoverongaps": False,
    }


def _region(line: Line, chart: Chart) -> Trace:
    shape, own = (len(chart.y.cells), len(chart.x.cells)), (np.array(line.y), np.array(line.x))
    values, hover = np.full(shape, np.nan), np.full(shape, "", object)
    values[own], hover[own] = 0, line.hover
    colour = translucent(line.colour, _PALE if line.pale else 0.35)
    return _flat(chart, values, hover, colour) | {"legendgroup": line.group or line.name}


def _region_markers(line: Line, chart: Chart) -> Trace:
    if not line.marker:
        key = {"symbol": "square", "color": line.colour, "opacity": 0.5, "size": 12}
        return {"x": [None], "y": [None], "mode": "markers", "marker": key}
    roomy = max(len(chart.x.cells), len(chart.y.cells)) <= _MOST_LABELLED
    return {
        "x": [as_text(chart.x.cells[int(x)]) for x in line.x],
        "y": [as_text(chart.y.cells[int(y)]) for y in line.y],
        "mode": "markers+text" if roomy else "markers",
        "marker": {"color": line.colour, "symbol": line.marker, "size": _MARKER if roomy else 5},
        "text": [*map(as_text, line.values)],
        "textposition": "bottom center",
        "textfont": {"size": 11},
        "hoverinfo": "skip",
    }


def _bars(line: Line) -> Trace:
    """Plotly takes each for an upright bar, even one that lies on its side."""
    width, height = map(np.asarray, line.size)
    return {
        "type": "bar",
        "x": _listed(line.x) or [None],
        "y": _listed(height) or [None],
        "base": _listed(line.y - height / 2),
        "width": _listed(width),
        "marker": {"color": translucent(line.colour, _PALE) if line.pale else line.colour},
        "text": [*map(as_text, line.values)],
        "textposition": "inside",
        "textangle": 0,
        "insidetextanchor": "middle",
        "hovertext": [*map(as_text, line.hover)],
        "hovertemplate": "%{meta}<br>%{hovertext}<extra></extra>",
    }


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
    modes = {"lines": line.joined, "markers": line.marker or line.kind == "dots"}
    trace: Trace = {
        "x": _listed(line.x) or [None],
        "y": _listed(line.y) or [None],
        "mode": "+".join(mode for mode, wanted in modes.items() if wanted),
    }
    silent = line.kind in ("guide", "dots")
    trace |= {"hoverinfo": "skip"} if silent else {"hovertemplate": _hover(line)}
    if line.kind == "dots":
        trace["marker"] = {"color": translucent(line.colour, 0.55), "size": 2.5}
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
