"""What lies behind the means: differences, the rate's distribution, and adaptive's choices."""

from dataclasses import replace

import pandas as pd

from cogtwr.charts.appearance import styles_of
from cogtwr.charts.description import Axis, Chart, Line
from cogtwr.charts.layers import Layer
from cogtwr.charts.plot import Plot
from cogtwr.precoding.strategies import label_of
from cogtwr.study.metrics import SU_RATE


def difference_chart(differences: pd.DataFrame, versus: str, log_x: bool = False) -> Chart:
    """Each strategy's rate minus that of `versus`, on the same draws."""
    plot = Plot(Layer(differences[differences["versus"] == versus]), log_x=log_x)
    chart = plot.chart(replace(SU_RATE, title=f"Lead over {label_of(versus)}"))
    return replace(chart, y=chart.y._replace(signed=True))


def distribution_chart(distribution: pd.DataFrame) -> Chart:
    """The rate's cumulative distribution, from the rows of one point."""
    styles = styles_of(distribution["strategy"])
    lines = [
        Line(label_of(name), rows["su_rate"].values, rows["probability"].values, *styles[name])
        for name, rows in distribution.groupby("strategy", sort=False)
    ]
    shares = Axis("Share of trials below this rate", limits=(-0.04, 1.04), percent=True)
    return Chart(shares.title, Axis("Secondary rate (bit/s/Hz)"), shares, tuple(lines))


def wins_chart(wins: pd.DataFrame, log_x: bool = False) -> Chart:
    """How often "adaptive" chose each strategy, along the last swept field."""
    plot = Plot(Layer(wins), log_x=log_x, bands=False)
    return plot.chart(
        replace(SU_RATE, column="share", title="Share of served trials won", unit="%")
    )
