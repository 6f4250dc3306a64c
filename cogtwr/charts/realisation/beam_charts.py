"""Charts that explain one realisation."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from cogtwr.analysis.explanation import Explanation
from cogtwr.arrays import power, to_db
from cogtwr.charts.described.appearance import DASHES, GREY, NEUTRAL_COLOURS, style_of
from cogtwr.charts.described.chart import Axis, Chart, Line, Sheet
from cogtwr.charts.draw.plotly_parts import Trace, axis, figure, name_of, tint
from cogtwr.charts.results.sources import setting_text
from cogtwr.model.phases import mac_region
from cogtwr.model.relaying import Relaying
from cogtwr.model.score_beams import stream_beams
from cogtwr.model.symbols import Reception
from cogtwr.model.system import System
from cogtwr.precoding.strategies import label_of
from cogtwr.study.scenario import Scenario
from cogtwr.version import __version__

STREAMS = {
    "a": ("A's message", NEUTRAL_COLOURS[1]),
    "b": ("B's message", NEUTRAL_COLOURS[3]),
    "ab": ("Both messages", NEUTRAL_COLOURS[4]),
    "relay_noise": ("Relay noise", GREY),
    "secondary": ("D's data", NEUTRAL_COLOURS[0]),
}
# The parts of a frame, as `Explanation.slots` names them.
SLOTS = {
    "uplink": ("A and B send", GREY),
    "together": ("C relays and serves D at once", "#8E5A9E"),
    "primary": ("C sends the XOR alone", STREAMS["ab"][1]),
    "secondary": ("C serves D alone", STREAMS["secondary"][1]),
    "silent": ("C is silent", GREY),
}
_FLOOR_DB = -30
_DOTS = 500
_TWO_LEGEND_ROWS = {"l": 10, "r": 10, "t": 28, "b": 90}  # so that neighbouring charts line up


def shared_resource(explanations: Sequence[Explanation]) -> str:
    """Time division gives each stream all of the power in turn, so only energy is shared."""
    return "energy" if any(item.time_division for item in explanations) else "power"


def power_split_chart(explanations: Sequence[Explanation]) -> go.Figure:
    resource = shared_resource(explanations)
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "y": [name_of(item.name) for item in explanations],
            "x": [getattr(item.design, part)[0] / item.system.power_c for item in explanations],
            "name": label,
            "marker": {"color": colour},
            "texttemplate": "%{x:.0%}",
            "textposition": "inside",
            "textangle": 0,
            "hovertemplate": "%{x:.2%}",
        }
        for part, label, colour in (
            ("primary_power", "Relaying for A and B", GREY),
            ("secondary_power", *STREAMS["secondary"]),
        )
    ]
    shares = axis(
        f"Share of C's {resource} budget in phase 2", tickformat=".0%", rangemode="tozero"
    )
    names = axis("", autorange="reversed", showgrid=False)
    meta = f"Chart of the shares of C's {resource} for relaying and for D's data, by strategy"
    height = 150 + 30 * len(explanations)
    return figure(traces, height, barmode="stack", xaxis=shares, yaxis=names, meta=meta)


def mac_chart(items: Sequence[Explanation]) -> Chart:
    """The MAC region, of the rate pairs that C can decode, at each strategy's phase split."""
    channels, system = items[0].channels, items[0].system
    labels: dict[float, list[str]] = {}
    for item in [item for item in items if item.relaying is not Relaying.AF] or items:
        labels.setdefault(item.phase_split, []).append(label_of(item.name))
    edges = []
    for (split, names), dash in zip(labels.items(), DASHES, strict=False):
        most_a, most_b, total = (x[0] for x in mac_region(channels, system, phase_split=split))
        corners = [0, total - most_b, most_a, most_a], [most_b, most_b, total - most_a, 0]
        whose = f": {', '.join(names)}" if len(labels) > 1 else ""
        edges.append(Line(f"Edge at s = {split:.3g}{whose}", *corners, GREY, dash=dash))
    x, y = rate_axes(system, *(max(*edge.x, *edge.y) for edge in edges))
    title = "Multiple-access (MAC) region at C in phase 1"
    return Chart(title, x, y, (*edges, demand_marker(system)))


def demand_marker(system: System) -> Line:
    return Line("Demanded", [system.rate_a], [system.rate_b], "#CC3355", "x", kind="points")


def rate_axes(system: System, *rates: float) -> list[Axis]:
    """For R_A and R_B, both long enough for these rates and the demanded ones."""
    reach = 1.08 * max(*rates, system.rate_a, system.rate_b) or 1
    return [Axis(f"Rate that {user} sends (bit/s/Hz)", limits=(0, reach)) for user in "AB"]


def mac_sheet(chart: Chart, scenario: Scenario, draw: str) -> Sheet:
    """`mac_chart` for print. `draw` names its channels."""
    changes = ", ".join(setting_text(*change) for change in scenario.changes.items())
    caption = (
        f"{chart.title}, and the rates that A and B demand. {draw}, in the default scenario of "
        f"cogtwr {__version__}{changes and ' with '}{changes}."
    )
    return Sheet(chart.title, (chart,), caption)


def received_chart(item: Explanation, beside: Sequence[Explanation] = ()) -> go.Figure:
    """Each stream's power at A, B and D before cancellation, on the scale of those `beside`."""
    traces = []
    for stream, (label, colour) in STREAMS.items():
        if stream in item.score.received["d"]:
            levels = _over_noise(item, stream)
            bars = {
                "x": ["At A", "At B", "At D"],
                "y": [max(level - _FLOOR_DB, 0) for level in levels],
                "base": _FLOOR_DB,
                "hovertext": [f"{level:.1f} dB" for level in levels],
                "hoverinfo": "text+name",
            }
            traces.append({"type": "bar", "name": label, "marker": {"color": colour}, **bars})
    top = max(
        x for one in (item, *beside) for s in one.score.received["d"] for x in _over_noise(one, s)
    )
    decibels = axis("Power over the noise (dB)", range=[_FLOOR_DB, max(top, 0) + 3])
    decibels |= {"zeroline": True, "zerolinecolor": GREY}
    meta = f"Chart of the power of each stream at A, B and D under {label_of(item.name)}"
    return figure(traces, yaxis=decibels, margin=_TWO_LEGEND_ROWS, meta=meta)


def _over_noise(item: Explanation, stream: str) -> list[float]:
    """Under time division, a receiver listens only in its own slot."""
    return [
        -math.inf
        if item.time_division and (node == "d") != (stream == "secondary")
        else to_db(item.score.received[node][stream][0] / getattr(item.system, f"noise_{node}"))
        for node in "abd"
    ]


def weights_chart(item: Explanation) -> go.Figure:
    """The magnitude of each beam's weight on each antenna, with its phase on hover."""
    streams = stream_beams(item.channels, item.system, item.relaying, item.design.beams)
    traces = [
        {
            "type": "bar",
            "x": list(range(1, len(beam) + 1)),
            "y": np.abs(beam).tolist(),
            "customdata": np.angle(beam, deg=True).tolist(),
            "name": STREAMS[stream][0],
            "marker": {"color": STREAMS[stream][1]},
            "hovertemplate": "%{y:.3g} at %{customdata:.0f}°",
        }
        for stream, (beam,) in streams.items()
    ]
    antennas = axis("Antenna", dtick=1 if item.channels.antennas <= 12 else None)
    sizes = axis("Magnitude of the weight")
    meta = f"Chart of each beam's weight on each antenna under {label_of(item.name)}"
    return figure(traces, xaxis=antennas, yaxis=sizes, margin=_TWO_LEGEND_ROWS, meta=meta)


def constellation_chart(strategy: str, receptions: dict[str, Reception]) -> go.Figure:
    """The samples at A, B and D, side by side."""
    traces: list[Trace] = []
    layout: dict[str, Any] = {}
    for index, (node, reception) in enumerate(receptions.items()):
        dots, suffix = reception.samples[:_DOTS], str(index + 1) * bool(index)
        reach = max(1.5, float(np.sqrt(np.quantile(power(dots), 0.98))))
        traces.append(
            {
                "x": dots.real.round(3).tolist(),
                "y": dots.imag.round(3).tolist(),
                "xaxis": f"x{suffix}",
                "yaxis": f"y{suffix}",
                "mode": "markers",
                "marker": {
                    "color": tint(strategy, 0.55),
                    "size": 2.5,
                    "symbol": style_of(strategy).marker,
                },
                "hoverinfo": "skip",
            }
        )
        bare = {
            "range": [-reach, reach],
            "showticklabels": False,
            "showgrid": False,
            "constrain": "domain",
        }
        bare |= {"zeroline": True, "zerolinecolor": GREY}
        place = {"domain": [index * 0.35, index * 0.35 + 0.3], "anchor": f"y{suffix}"}
        layout[f"xaxis{suffix}"] = axis(f"At {node.upper()}", **bare, **place)
        layout[f"yaxis{suffix}"] = {**bare, "anchor": f"x{suffix}", "scaleanchor": f"x{suffix}"}
    meta = f"Chart of the symbols that are received under {label_of(strategy)}"
    return figure(traces, 190, showlegend=False, meta=meta, **layout)
