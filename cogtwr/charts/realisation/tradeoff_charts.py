"""Charts of one realisation's timing and rate regions."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from cogtwr.analysis.explanation import Explanation
from cogtwr.analysis.tradeoffs import RateRegions, SplitCurves
from cogtwr.charts.described.appearance import DASHES, GREY, style_of
from cogtwr.charts.described.chart import Axis, Chart, Line
from cogtwr.charts.draw.plotly_parts import axis, figure, name_of, translucent
from cogtwr.charts.realisation.beam_charts import SLOTS, demand_marker, rate_axes
from cogtwr.model.system import System
from cogtwr.precoding.strategies import label_of

_D_RATE = "D's rate (bit/s/Hz)"


def timeline_chart(items: Sequence[Explanation]) -> go.Figure:
    """The frame under each strategy, from left to right."""
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "y": [name_of(item.name) for item in items],
            "x": [item.slots.get(slot) for item in items],
            "name": label,
            "marker": {"color": translucent(colour, 0.25) if slot == "silent" else colour},
            "texttemplate": "" if slot == "silent" else "%{x:.0%}",
            "textposition": "inside",
            "textangle": 0,
            "insidetextanchor": "middle",
            "hovertemplate": "%{x:.2%}",
        }
        for slot, (label, colour) in SLOTS.items()
        if any(slot in item.slots for item in items)
    ]
    time = axis("Share of the frame", tickformat=".0%", range=[0, 1])
    names = axis("", autorange="reversed", showgrid=False)
    meta = "Chart of the frame as a timeline, by strategy"
    return figure(
        traces, 170 + 30 * len(items), barmode="stack", xaxis=time, yaxis=names, meta=meta
    )


def split_chart(found: SplitCurves) -> Chart:
    """A marker stands at each strategy's optimum, and an upright line where decoding starts."""
    top = _headroom(found.optima["su_rate"])
    lines = []
    for name, split, rate, _ in found.optima.itertuples(index=False):
        own, (colour, marker) = found.curves[found.curves["strategy"] == name], style_of(name)
        label = label_of(name)
        if len(own):
            x, y = own["phase_split"].to_numpy(), own["su_rate"].to_numpy()
            lines.append(Line(label, x, y, colour, key="", group=name))
        lines.append(Line(label, [split], [rate], colour, marker, kind="points", group=name))
    for (event, split), dash in zip(found.decoding.items(), DASHES[1:], strict=False):
        lines.append(Line(event, [split, split], [0, top], GREY, dash=dash))
    across = Axis("Phase split s, the share of phase 1", limits=(0, 1))
    return Chart(
        "D's rate against the phase split", across, Axis(_D_RATE, limits=(0, top)), tuple(lines)
    )


def region_chart(regions: RateRegions, system: System) -> Chart:
    edges = regions.edges
    x, y = rate_axes(system, *edges[["rate_a", "rate_b"]].fillna(0).max())
    lines = (*_curves(edges, "rate_a", "rate_b", edges), demand_marker(system))
    return Chart("Rate pairs that each strategy can serve", x, y, lines)


def left_for_d_chart(regions: RateRegions, system: System) -> Chart:
    left, demand = regions.left_for_d, system.rate_a + system.rate_b
    top, reach = _headroom(left["su_rate"]), _headroom(pd.Series([*left["primary_rate"], demand]))
    mark = Line("Demanded", [demand, demand], [0, top], GREY, dash=DASHES[2])
    return Chart(
        "The rate that is left for D",
        Axis("Primary sum rate R_A + R_B (bit/s/Hz)", limits=(0, reach)),
        Axis(_D_RATE, limits=(0, top)),
        (*_curves(left, "primary_rate", "su_rate", regions.edges), mark),
    )


def _curves(table: pd.DataFrame, x: str, y: str, every: pd.DataFrame) -> list[Line]:
    """Edges often coincide, so each strategy in `every` has its own dash pattern."""
    dashes = dict(zip(every["strategy"].unique(), DASHES, strict=False))
    return [
        Line(label_of(name), own[x].to_numpy(), own[y].to_numpy(), style_of(name).colour, dash=dash)
        for name, dash in dashes.items()
        if len(own := table[table["strategy"] == name])
    ]


def _headroom(values: pd.Series) -> float:
    return 1.08 * max(values.dropna(), default=0) or 1
