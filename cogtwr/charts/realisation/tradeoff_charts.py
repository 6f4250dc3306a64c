"""Charts of one realisation's rate against the phase split, and of its rate regions."""

import pandas as pd

from cogtwr.analysis.tradeoffs import RateRegions, SplitCurves, rate_split_of
from cogtwr.charts.described.appearance import DASHES, GREY, style_of
from cogtwr.charts.described.chart import Axis, Chart, Line
from cogtwr.charts.realisation.beam_charts import demand_marker, rate_axes
from cogtwr.model.system import System
from cogtwr.precoding.strategies import label_of

_D_RATE = "D's rate (bit/s/Hz)"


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
    up, title = Axis(_D_RATE, limits=(0, top)), "D's rate against the phase split"
    subject = f"{title}, with a marker at each strategy's optimum"
    return Chart(title, across, up, tuple(lines), subject=subject)


def region_chart(regions: RateRegions, system: System) -> Chart:
    edges = regions.edges
    x, y = rate_axes(system, *edges[["rate_a", "rate_b"]].fillna(0).max())
    lines = (*_curves(edges, "rate_a", "rate_b", edges), demand_marker(system))
    subject = "the rate pairs that each strategy can serve, which lie inside its edge"
    return Chart("Rate pairs that each strategy can serve", x, y, lines, subject=subject)


def left_for_d_chart(regions: RateRegions, system: System) -> Chart:
    left, demand = regions.left_for_d, system.rate_a + system.rate_b
    top, reach = _headroom(left["su_rate"]), _headroom(pd.Series([*left["primary_rate"], demand]))
    mark = Line("Demanded", [demand, demand], [0, top], GREY, dash=DASHES[2])
    share = rate_split_of(system)
    return Chart(
        "The rate that is left for D",
        Axis("Primary sum rate R_A + R_B (bit/s/Hz)", limits=(0, reach)),
        Axis(_D_RATE, limits=(0, top)),
        (*_curves(left, "primary_rate", "su_rate", regions.edges), mark),
        subject=f"the rate that is left for D, while A sends {share:.3g} of the primary sum rate",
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
