"""The Design page beyond the paper: the frame's timing, and the realisation's rate regions."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from cogtwr.analysis.explanation import Explanation
from cogtwr.analysis.tradeoffs import rate_regions, rate_split_of, split_curves
from cogtwr.charts.described.chart import Chart
from cogtwr.charts.realisation import beam_charts, tradeoff_charts
from cogtwr.charts.realisation.design_figures import ON_ESTIMATE
from cogtwr.dashboard.controls.timing import AF_KEEPS_HALVES, SAME_POWER
from cogtwr.dashboard.parts.display import chart, plain, side_by_side
from cogtwr.model.channels import Channels
from cogtwr.model.system import System
from cogtwr.precoding.strategies import declared, is_built_in, label_of


class Shown(NamedTuple):
    """For the downloads: charts, and the tables behind them by name."""

    charts: list[Chart]
    tables: dict[str, pd.DataFrame]


def show(items: Sequence[Explanation], estimate: Channels | None) -> Shown:
    st.subheader("Phase lengths (beyond the paper)")
    _titled(beam_charts.timeline_chart(items), "timeline")
    names = [item.name for item in items if is_built_in(declared(item.name))]
    if others := [plain(item.name) for item in items if item.name not in names]:
        st.caption(f"Only built-in strategies are traced further, and not {', '.join(others)}.")
    shown = Shown([], {})
    if names:
        known, system = estimate or items[0].channels, items[0].system
        for section in (_splits, _regions):
            charts, tables = section(known, system, names)
            shown.charts.extend(charts)
            shown.tables.update(tables)
            if estimate:
                st.caption(f"{ON_ESTIMATE}, so they may differ from the rates above.")
            if any(table.isna().any(axis=None) for table in tables.values()):
                st.warning("No solver could certify some points. They are gaps, and not outages.")
    return shown


def _splits(channels: Channels, system: System, names: list[str]) -> Shown:
    found = split_curves(channels, system, names)
    tables = {"rate_against_split": found.curves}
    if found.optima["phase_split"].isna().all() and not found.optima["su_rate"].isna().any():
        st.markdown("No phase split lets these strategies serve A and B in this realisation.")
        return Shown([], tables)
    curves = tradeoff_charts.split_chart(found)
    falls_back = (len({x.optimal_split for x in declared(name).parts}) > 1 for name in names)
    level = " Where a curve is level above zero, its strategy uses AF." if any(falls_back) else ""
    left, right = st.columns(2, gap="medium")
    with left:
        _titled(curves, "split-curves")
    with right:
        st.markdown("**D's rate with equal and optimal phases, in bit/s/Hz**")
        rows = [_optimum(row) for row in found.optima.to_dict("records")]
        alt = "D's rate with equal and with optimal phases"
        st.table(pd.DataFrame(rows), border="horizontal", hide_index=True, alt=alt)
        st.caption(
            "A longer phase 1 pays only where it lets C or D decode more. So each optimum, shown "
            f"by a marker, lies at such a point. {AF_KEEPS_HALVES}{level} {SAME_POWER}"
        )
    return Shown([curves], tables)


def _optimum(row: dict[Any, Any]) -> dict[str, str]:
    def rate(value: float) -> str:
        return "Unsolved" if math.isnan(value) else f"{value:.3f}"

    return {
        "Strategy": plain(label_of(row["strategy"])),
        "Equal": rate(row["equal_rate"]),
        "Optimal": rate(row["su_rate"]),
        "At the split": "None" if math.isnan(row["phase_split"]) else f"{row['phase_split']:.3g}",
    }


def _regions(channels: Channels, system: System, names: list[str]) -> Shown:
    st.subheader("Rate regions (beyond the paper)")
    found = rate_regions(channels, system, names)
    charts = [tradeoff_charts.region_chart(found, system)]
    words = (
        "With the phase lengths in the sidebar, a strategy can serve the pairs inside its edge. "
        "Any other pair is an outage."
    )
    if len(found.left_for_d):
        charts.append(tradeoff_charts.left_for_d_chart(found, system))
        words += (
            " The second chart goes from zero to that edge, while A sends the share "
            f"α = {rate_split_of(system):.3g} of the sum."
        )
    for each in side_by_side(charts):
        _titled(each, each.title)
    st.caption(words)
    return Shown(charts, {"rate_region": found.edges, "rate_left_for_d": found.left_for_d})


def _titled(shown: Chart, key: str) -> None:
    st.markdown(f"**{shown.title}**")
    chart(shown, key)
