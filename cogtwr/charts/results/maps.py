"""Heat maps over two swept fields."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from cogtwr.charts.described.appearance import GREY, HEAT
from cogtwr.charts.described.axis_scales import decades, linear_range
from cogtwr.charts.described.chart import spoken
from cogtwr.charts.draw.plotly_parts import (
    Trace,
    axis,
    field_title,
    figure,
    marker_of,
    name_of,
    notes_above,
    tint,
)
from cogtwr.charts.results.curves import column_of
from cogtwr.charts.results.sources import unsolved_note
from cogtwr.precoding.strategies import label_of
from cogtwr.study.metrics import METRICS, Kind
from cogtwr.study.scenario import FIELDS
from cogtwr.study.tables import axes_of

_MOST_LABELLED = 12  # cells along an axis
_HEAT = [[index / (len(HEAT) - 1), colour] for index, colour in enumerate(HEAT)]
_GREYED = "rgba(138, 143, 152, 0.25)"


def winner_map(winners: pd.DataFrame, note: str = "") -> go.Figure:
    """Each cell has its winner's colour, marker and lead, or is grey if the lead is noise."""
    x, y = winners.columns[:2]
    names = list(winners.loc[winners["clear"], "winner"].unique())
    colours = [_GREYED, *(tint(name, 0.35) for name in names)]
    cells = winners.assign(
        code=[
            names.index(w) + 1 if c else 0
            for w, c in zip(winners["winner"], winners["clear"], strict=True)
        ],
        hover=[
            f"{name_of(row.winner)} leads {name_of(row.runner_up)} by {row.lead:.3g}<br>"
            f"[{row.lead_low:.3g}, {row.lead_high:.3g}] bit/s/Hz"
            for row in winners.itertuples()
        ],
    )
    steps = [[(i + end) / len(colours), c] for i, c in enumerate(colours) for end in (0, 1)]
    scale = {"colorscale": steps, "zmin": -0.5, "zmax": len(names) + 0.5, "showscale": False}
    traces: list[Trace] = [_heat(cells, x, y, "code") | scale]
    roomy = max(cells[x].nunique(), cells[y].nunique()) <= _MOST_LABELLED
    for name in names:
        won = cells[cells["clear"] & (cells["winner"] == name)]
        traces.append(
            {
                "x": _labels(x, won[x]),
                "y": _labels(y, won[y]),
                "name": name_of(name),
                "mode": "markers+text" if roomy else "markers",
                "marker": marker_of(name, size=8 if roomy else 5),
                "text": [f"{lead:.2f}" if lead >= 0.005 else "&lt;.01" for lead in won["lead"]],
                "textposition": "bottom center",
                "textfont": {"size": 11},
                "hoverinfo": "skip",
            }
        )
    if not cells["clear"].all():
        key = {"symbol": "square", "color": GREY, "opacity": 0.5, "size": 12}
        traces.append({"x": [None], "y": [None], "mode": "markers", "marker": key, "name": "Tie"})
    layout = _layout("the winning strategy", cells, x, y)
    return figure(traces, 520, annotations=notes_above(note), **layout)


def metric_map(table: pd.DataFrame, strategy: str, metric: str) -> go.Figure:
    """One strategy's metric, on a colour scale shared by all strategies in `table`."""
    x, y = axes_of(table)[-2:]
    column = column_of(table, metric)
    values, hover = table[column], table[column].map("{:.4g}".format)
    if f"{column}_low" in table:
        ends = zip(table[f"{column}_low"], table[f"{column}_high"], strict=True)
        hover += [f" [{low:.4g}, {high:.4g}]" for low, high in ends]
    bar: dict[str, Any] = {"thickness": 10, "outlinewidth": 0}
    least, most = linear_range(values.to_numpy(float))
    scale = {"colorscale": "Viridis", "zmin": least, "zmax": most}
    if METRICS[metric].kind is Kind.PROBABILITY:
        bottom, top, powers = decades(values.to_numpy(float))
        values = np.log10(values.where(values > 0))
        bar |= {"tickvals": powers, "ticktext": [f"10<sup>{d}</sup>" if d else "1" for d in powers]}
        scale = {"colorscale": _HEAT, "zmin": bottom, "zmax": top}
    cells = table.assign(value=values, hover=hover)[table["strategy"] == strategy]
    # Zero has no place on a log scale, so those cells show the grey beneath.
    beneath = _heat(cells.assign(value=0), x, y, "value")
    beneath |= {"colorscale": [[0, _GREYED], [1, _GREYED]], "showscale": False}
    return figure(
        [beneath, _heat(cells, x, y, "value") | scale | {"hoverongaps": False, "colorbar": bar}],
        300,
        showlegend=False,
        annotations=notes_above(unsolved_note([cells])),
        **_layout(f"{METRICS[metric].label} for {label_of(strategy)}", cells, x, y),
    )


def _heat(cells: pd.DataFrame, x: str, y: str, value: str) -> Trace:
    grid, text = (cells.pivot(index=y, columns=x, values=name) for name in (value, "hover"))
    return {
        "type": "heatmap",
        "x": _labels(x, grid.columns),
        "y": _labels(y, grid.index),
        "z": grid.to_numpy().tolist(),
        "text": text.fillna("").to_numpy().tolist(),
        "hovertemplate": "%{x}, %{y}<br>%{text}<extra></extra>",
        "xgap": 1,
        "ygap": 1,
    }


def _layout(subject: str, cells: pd.DataFrame, x: str, y: str) -> dict[str, Any]:
    summary = spoken(f"Map of {subject} over {FIELDS[x].title} and {FIELDS[y].title}")
    return {"meta": summary} | {
        key: axis(
            field_title(name),
            type="category",
            showgrid=False,
            range=[-0.5, cells[name].nunique() - 0.5],
        )
        for key, name in (("xaxis", x), ("yaxis", y))
    }


def _labels(name: str, values: Any) -> list[str]:
    return [FIELDS[name].shown(value) for value in values]
