"""The spread of measured channel gains."""

import numpy as np
import plotly.graph_objects as go

from cogtwr.arrays import energy
from cogtwr.charts.common import NEUTRAL_COLOURS, axis, figure
from cogtwr.model.channels import Channels

_SHARES = np.linspace(0, 1, 101)


def gains_chart(channels: Channels, links: list[str]) -> go.Figure:
    """The cumulative distribution of each link's gain per antenna."""
    traces = []
    for link, colour in zip(links, NEUTRAL_COLOURS, strict=False):
        gains = np.quantile(energy(channels.links[link]) / channels.antennas, _SHARES)
        seen = gains > 0
        points = {"x": (10 * np.log10(gains[seen])).tolist(), "y": _SHARES[seen].tolist()}
        traces.append({**points, "name": link, "mode": "lines", "line": {"color": colour}})
    shares = axis("Share of realisations below", tickformat=".0%")
    return figure(traces, 300, xaxis=axis("Gain per antenna (dB)"), yaxis=shares)
