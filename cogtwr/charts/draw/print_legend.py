"""A printed figure's legend: above or below the panels, or in a corner of the first."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation

from cogtwr.charts.described.chart import Chart, Line, shared_keys
from cogtwr.charts.described.formulas import filled
from cogtwr.charts.draw.marker_shapes import KEY_ARROW, OUTLINES
from cogtwr.charts.draw.print_style import lettering, line_style, marker_style, region_style

_MOST_LETTERS_PER_INCH = 18
_MOST_ROWS_INSIDE = 8
_LOOK: dict[str, Any] = {
    "handlelength": 2.6,
    "handletextpad": 0.5,
    "columnspacing": 1.1,
    "labelspacing": 0.3,
}
_OUTSIDE = {"frameon": False, "borderpad": 0.15, "borderaxespad": 0.1}
_INSIDE = {"framealpha": 1, "fancybox": False, "edgecolor": "0.6", "borderpad": 0.3}


def add_legend(
    figure: Figure, charts: Sequence[Chart], inches: float, panel_inches: float
) -> tuple[float, float]:
    """Returns the inches that it needs above the panels, and below them."""
    keys = shared_keys(charts)
    if not keys or (place := charts[0].legend) == "none":
        return 0.02, 0
    if place not in ("above", "below"):
        columns, room = math.ceil(len(keys) / _MOST_ROWS_INSIDE), panel_inches - 0.8
        legend = _legend(figure.axes[0], keys, columns, room / columns, loc=place, **_INSIDE)
        legend.get_frame().set_linewidth(0.5)
        legend.set_in_layout(False)
        return 0.02, 0
    height = _add_rows(figure, keys, inches, place == "above") + 0.02
    return (height, 0) if place == "above" else (0.02, height)


def _add_rows(figure: Figure, keys: list[Line], inches: float, above: bool) -> float:
    """One row if that fits. Otherwise strategies, kinds of line and added curves each have rows."""

    def rows_of(group: list[Line], rows: int, offset: float) -> Legend:
        columns = math.ceil(len(group) / rows)
        along_rows = [key for column in range(columns) for key in group[column::columns]]
        shift = ScaledTranslation(0, -offset if above else offset, figure.dpi_scale_trans)
        place: dict[str, Any] = {
            "loc": "upper center" if above else "lower center",
            "bbox_to_anchor": (0.5, above),
        }
        place["bbox_transform"] = figure.transFigure + shift
        return _legend(figure, along_rows, columns, inches, **place, **_OUTSIDE)

    def fits(legend: Legend) -> bool:
        return legend.get_window_extent().width / figure.dpi <= inches - 0.05

    groups = [list(group) for _, group in groupby(keys, _is_strategy)]
    most = round(1.15 * inches)  # in a row
    if len(groups) > 1 and len(keys) <= most:
        trial = rows_of(keys, 1, 0)
        groups = [keys] if fits(trial) else groups
        trial.remove()
    height = 0.0
    for group in groups if above else reversed(groups):
        for rows in range(math.ceil(len(group) / most), len(group) + 1):
            legend = rows_of(group, rows, height)
            if fits(legend) or rows == len(group):
                break
            legend.remove()
        height += legend.get_window_extent().height / figure.dpi
    return height


def _is_strategy(key: Line) -> bool:
    return len(key.x) > 0 and key.kind in ("curve", "points")


def _legend(
    owner: Figure | Axes, keys: list[Line], columns: int, inches: float, **place: Any
) -> Legend:
    """No entry is wider than `inches`."""
    handles, look = [_handle(key) for key in keys], _LOOK | place
    look |= {"handleheight": 1.1} if any(key.kind == "boxes" for key in keys) else {}
    legend = owner.legend(handles, ["-"] * len(keys), ncols=columns, **look)
    for text, key in zip(legend.get_texts(), keys, strict=True):
        # Letters differ in width, so a label is wrapped further until it is seen to fit.
        for letters in range(max(6, int(_MOST_LETTERS_PER_INCH * inches)), 0, -6):
            text.set(**lettering(filled(key.legend, letters)))
            if text.get_window_extent().width / legend.figure.dpi < inches - 0.5:
                break
    return legend


def _handle(key: Line) -> Artist:
    if key.kind == "boxes":
        return Patch(linewidth=0.6, **region_style(key))
    outline = OUTLINES[key.marker] if key.marker else KEY_ARROW if key.kind == "limit" else None
    return Line2D([], [], **line_style(key), **(marker_style(outline) if outline else {}))
