"""The spread of measured channel gains."""

import numpy as np

from cogtwr.arrays import energy
from cogtwr.charts.described.appearance import DASHES, NEUTRAL_COLOURS
from cogtwr.charts.described.chart import Axis, Chart, Line
from cogtwr.model.channels import LINK_NAMES, Channels

_SHARES = np.linspace(0, 1, 101)


def gains_chart(channels: Channels, links: list[str]) -> Chart:
    """The cumulative distribution of each link's gain per antenna."""
    lines = []
    for link, colour, dash in zip(links, NEUTRAL_COLOURS, DASHES, strict=False):
        gains = np.quantile(
            energy(channels.links[link]) / channels.antennas, _SHARES, method="inverted_cdf"
        )
        seen = gains > 0
        lines.append(
            Line(LINK_NAMES[link], 10 * np.log10(gains[seen]), _SHARES[seen], colour, dash=dash)
        )
    shares = Axis("Share of realisations below", limits=(0, 1), percent=True)
    return Chart("Channel gains", Axis("Gain per antenna (dB)"), shares, tuple(lines))
