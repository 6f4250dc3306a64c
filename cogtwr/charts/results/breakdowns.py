"""What lies behind the means: differences, the distribution, causes and adaptive's choices."""

from dataclasses import replace
from itertools import cycle

import pandas as pd

from cogtwr.charts.described.appearance import NEUTRAL_COLOURS, styles_of
from cogtwr.charts.described.axis_scales import names_axis
from cogtwr.charts.described.boxes import Bars, stacked
from cogtwr.charts.described.chart import Axis, Chart, Line
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import Layer, unsolved_note
from cogtwr.model.scoring import OUTAGE_CAUSES
from cogtwr.precoding.strategies import label_of
from cogtwr.study.metrics import ENDS, OUTAGE, SU_RATE
from cogtwr.study.ranking import rankings_of
from cogtwr.study.result import Result
from cogtwr.study.study import Study
from cogtwr.wording import signed

_LEAST_PERCENTAGE = 1e-4


def difference_chart(result: Result, versus: str, log_x: bool = False, bands: bool = True) -> Chart:
    """Each strategy's rate minus that of `versus`, on the same draws."""
    rows = result.differences[result.differences["versus"] == versus]
    plot = Plot(Layer(rows, result.study), log_x=log_x, bands=bands)
    chart = plot.chart(replace(SU_RATE, title=f"Lead over {label_of(versus)}"))
    return replace(chart, y=chart.y._replace(signed=True), note=unsolved_note([result.table]))


def gap_chart(result: Result, log_x: bool = False, bands: bool = True) -> Chart:
    """How far each strategy's rate lies under the best one's at each point, on the same draws."""
    rows, sweep = [], list(result.study.sweep)
    for point in rankings_of(result):
        where = [getattr(point.scenario, name) for name in sweep]
        for name in (name for name in result.study.strategies if name in point.parts):
            rows.append(
                (*where, name, *(point.lead_over(name) if name in point.pairs else (0,) * 3))
            )
    table = pd.DataFrame(
        rows, columns=[*sweep, "strategy", *(SU_RATE.column + end for end in ENDS)]
    )
    plot = Plot(Layer(table, result.study), log_x=log_x, bands=bands and result.study.trials > 1)
    chart = plot.chart(replace(SU_RATE, title="Gap to the best strategy"))
    return replace(chart, note=unsolved_note([result.table]))


def distribution_chart(distribution: pd.DataFrame) -> Chart:
    """The rate's cumulative distribution, from the rows of one point."""
    styles = styles_of(distribution["strategy"])
    lines = [
        Line(label_of(name), rows["su_rate"].values, rows["probability"].values, *styles[name])
        for name, rows in distribution.groupby("strategy", sort=False)
    ]
    shares = Axis("Share of trials below this rate", limits=(-0.04, 1.04), percent=True)
    return Chart(shares.title, Axis("Secondary rate (bit/s/Hz)"), shares, tuple(lines))


def causes_chart(causes: pd.DataFrame) -> Chart:
    """Stacked bars, from the rows of one point."""
    share = "share_estimate" if "share_estimate" in causes else "share"
    names, parts = causes["strategy"].unique(), []
    for (cause, label), colour in zip(OUTAGE_CAUSES.items(), cycle(NEUTRAL_COLOURS)):
        rows = causes[causes["cause"] == cause.name.lower()].set_index("strategy")
        shares, counts = (rows[x].reindex(names, fill_value=0).to_numpy() for x in (share, "count"))
        pairs = zip(shares, counts, strict=True)
        hover = [f"{signed(x, '.3g')}, with {count:,} counted" for x, count in pairs]
        parts += [Bars(label, colour, shares, hover)] if (shares > 0).any() else []
    top = float(causes.groupby("strategy")[share].sum().max()) or 1
    y = Axis(OUTAGE.label, limits=(0, 1.05 * top), percent=top >= _LEAST_PERCENTAGE)
    x = names_axis([label_of(name) for name in names])
    return Chart("Outage causes", x, y, stacked(parts), subject="the outages by cause")


def wins_chart(wins: pd.DataFrame, log_x: bool = False, study: Study | None = None) -> Chart:
    """How often "adaptive" chose each strategy, along the last swept field."""
    plot = Plot(Layer(wins, study), log_x=log_x, bands=False)
    return plot.chart(
        replace(SU_RATE, column="share", title="Share of served trials won", unit="%")
    )
