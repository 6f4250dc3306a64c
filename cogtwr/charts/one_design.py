"""Charts that explain one realisation."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from cogtwr.analysis.explanation import Explanation
from cogtwr.arrays import power, to_db
from cogtwr.charts.appearance import GREY, NEUTRAL_COLOURS, style_of
from cogtwr.charts.common import Trace, axis, figure, name_of, tint
from cogtwr.charts.description import Axis, Chart, Line, Sheet
from cogtwr.charts.layers import setting_text
from cogtwr.model.channels import Channels
from cogtwr.model.phases import mac_region
from cogtwr.model.score_beams import stream_beams
from cogtwr.model.symbols import Reception
from cogtwr.model.system import System
from cogtwr.precoding.strategies import label_of
from cogtwr.study.scenario import Scenario
from cogtwr.version import __version__

STREAMS = {
    "a": ("A's message", NEUTRAL_COLOURS[1]),
    "b": ("B's message", NEUTRAL_COLOURS[3]),
    "ab": ("Both messages", NEUTRAL_COLOURS[1]),
    "relay_noise": ("Relay noise", GREY),
    "secondary": ("D's data", NEUTRAL_COLOURS[0]),
}
_FLOOR_DB = -30
_DOTS = 500
_TWO_LEGEND_ROWS = {"l": 10, "r": 10, "t": 28, "b": 90}  # so that neighbouring charts line up


def power_split_chart(explanations: Sequence[Explanation]) -> go.Figure:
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
            "hovertemplate": "%{x:.2%}",
        }
        for part, label, colour in (
            ("primary_power", "Relaying for A and B", GREY),
            ("secondary_power", *STREAMS["secondary"]),
        )
    ]
    shares = axis("Share of C's power", tickformat=".0%", rangemode="tozero")
    names = axis("", autorange="reversed", showgrid=False)
    meta = "Chart of the shares of C's power for relaying and for D's data, by strategy"
    return figure(traces, barmode="stack", xaxis=shares, yaxis=names, meta=meta)


def mac_chart(channels: Channels, system: System) -> Chart:
    """The MAC region, of the rate pairs that C can decode, and the one that A and B demand."""
    most_a, most_b, total = (float(limit[0]) for limit in mac_region(channels, system))
    corners = [0, total - most_b, most_a, most_a], [most_b, most_b, total - most_a, 0]
    edge = Line("Edge of the region", *corners, NEUTRAL_COLOURS[4])
    demand = Line(
        "Demanded", [system.rate_a], [system.rate_b], NEUTRAL_COLOURS[3], "x", kind="points"
    )
    reach = 1.08 * max(most_a, most_b, system.rate_a, system.rate_b) or 1
    x, y = (Axis(f"Rate that {user} sends (bit/s/Hz)", limits=(0, reach)) for user in "AB")
    return Chart("Multiple-access (MAC) region at C in phase 1", x, y, (edge, demand))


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
    return [
        to_db(item.score.received[node][stream][0] / getattr(item.system, f"noise_{node}"))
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
