"""The outages by cause, as stacked bars."""

from itertools import cycle

import pandas as pd
import plotly.graph_objects as go

from cogtwr.charts.described.appearance import NEUTRAL_COLOURS
from cogtwr.charts.draw.plotly_parts import axis, figure, name_of
from cogtwr.model.scoring import OUTAGE_CAUSES

_LEAST_PERCENTAGE = 1e-4


def causes_chart(causes: pd.DataFrame) -> go.Figure:
    """From the rows of one point."""
    traces, share = [], "share_estimate" if "share_estimate" in causes else "share"
    for (cause, label), colour in zip(OUTAGE_CAUSES.items(), cycle(NEUTRAL_COLOURS)):
        rows = causes[causes["cause"] == cause.name.lower()]
        if (rows[share] > 0).any():
            traces.append(
                {
                    "type": "bar",
                    "x": [name_of(strategy) for strategy in rows["strategy"]],
                    "y": rows[share].tolist(),
                    "customdata": rows["count"].tolist(),
                    "name": label,
                    "marker": {"color": colour},
                    "hovertemplate": "%{y:.3g}, with %{customdata:,} counted",
                }
            )
    rare = 0 < causes[share].max() < _LEAST_PERCENTAGE
    numbers = {"exponentformat": "power"} if rare else {"tickformat": ".6~p"}
    return figure(
        traces,
        380,
        barmode="stack",
        xaxis=axis("", type="category"),
        yaxis=axis("Share of trials", **numbers),
        meta=f"Chart of the outages by cause: {', '.join(trace['name'] for trace in traces)}",
    )
