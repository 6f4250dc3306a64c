"""The cut-set bound on the rate chart: grey, with no markers, and hatched on its upper side."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cogtwr.charts.described.appearance import DASHES
from cogtwr.charts.described.chart import Axis, Line
from cogtwr.charts.results.curves import Variant
from cogtwr.study.metrics import CUT_SET, CUT_SET_COLUMNS, CUT_SET_LABEL

_STROKES = 50  # across the chart
_RUN, _RISE = 0.008, 0.025  # of a stroke, as shares of the axes


def cut_set_lines(variants: Sequence[Variant], strategies: int) -> list[Line]:
    """A line for each variant that has the bound, in its dash. The first has the key."""
    lines: list[Line] = []
    for index, variant in enumerate(variants):
        field, rows = variant.layer.field, variant.layer.table.iloc[variant.rows]
        if CUT_SET not in rows:
            continue
        rows = rows.drop_duplicates(field).sort_values(field) if field else rows[:1]
        values = rows.reindex(columns=CUT_SET_COLUMNS).to_numpy(float).T
        if not field:
            x = np.array([index - 0.45, (index if variants[1:] else strategies - 1) + 0.45])
        elif len(x := rows[field].to_numpy(float)) == 1:  # one point makes no line
            x = x + 0.02 * (abs(x) if x[0] else 1) * np.array([-1, 1])
        y, low, high = np.broadcast_to(values, (3, len(x)))
        name = ", ".join(filter(None, [CUT_SET_LABEL, variant.label]))
        dash, key = DASHES[index % len(DASHES)] if field else (), "" if lines else CUT_SET_LABEL
        line = Line(name, x, y, dash=dash, kind="reference", key=key, group=CUT_SET_LABEL)
        lines.append(replace(line, low=low, high=high))
    return lines


def hatching(line: Line, x: Axis, y: Axis) -> Line:
    """Short strokes that rise from the line, evenly along the x axis."""
    along, places = x.position(line.x), np.arange(_STROKES) / _STROKES
    places = places[(places >= along[0]) & (places <= along[-1])]
    heights, ahead = (np.interp(at, along, y.position(line.y)) for at in (places, places + _RUN))
    runs = np.where(ahead < heights, _RUN, -_RUN)  # leaning downhill, so never along a steep line
    ends = [
        end
        for place, height, run in zip(places, heights, runs, strict=True)
        for end in ((place, height), (place + run, height + _RISE), (np.nan, np.nan))
    ]
    across, up = [x.value_at(end[0]) for end in ends], [y.value_at(end[1]) for end in ends]
    return Line(
        f"Above the {CUT_SET_LABEL.lower()}", across, up, kind="guide", key="", group=line.group
    )
