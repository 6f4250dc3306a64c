"""One chart or map on Matplotlib axes."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis as MatplotlibAxis
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from cogtwr.charts.described.appearance import GREY_HEAT, HEAT
from cogtwr.charts.described.axis_scales import powers_of_ten
from cogtwr.charts.described.boxes import bar_labels, box_corners, box_edges
from cogtwr.charts.described.chart import Axis, Chart, Grid, Line
from cogtwr.charts.described.curve_labels import labels_of
from cogtwr.charts.described.formulas import filled, letters_in
from cogtwr.charts.described.markers import Marks, marks_of
from cogtwr.charts.draw.marker_shapes import ARROW, OUTLINES
from cogtwr.charts.draw.print_style import (
    MARKER_SIZE,
    ink,
    lettering,
    line_style,
    marker_style,
    region_style,
)
from cogtwr.wording import signed

_LETTERS_PER_INCH = 15
_MARGINS = (0.65, 0.45)  # inches of a panel that its axes leave to their labels


def draw_chart(axes: Axes, chart: Chart, inches: float, height: float) -> None:
    axes.set(xscale="log" if chart.x.log else "linear", yscale="log" if chart.y.log else "linear")
    crowded = chart.crowded(inches / 3.5)
    size = MARKER_SIZE / 72 / (inches - _MARGINS[0]), MARKER_SIZE / 72 / (height - _MARGINS[1])
    for line, marks in zip(chart.lines, marks_of(chart, size), strict=True):
        if line.kind == "boxes":
            _draw_boxes(axes, line, chart)
        elif line.kind == "dots":
            axes.plot(line.x, line.y, ".", color=ink(line.colour), markersize=1.8, mew=0)
        elif len(line.x):
            _draw_line(axes, line, marks, chart.y)
        for x, top, text in line.labels():
            place = {"rotation": 90 * crowded, "ha": "center", "va": "bottom"}
            axes.annotate(text, (x, top), (0, 4), textcoords="offset points").set(**place)
    for x, y, text in labels_of(chart):
        axes.text(x, y, "", ha="center", va="center_baseline").set(**lettering(text))
    hatched = any(line.hatch.angles for line in chart.lines)
    for x, y, text in bar_labels(chart):
        backing = {"facecolor": "white", "linewidth": 0, "pad": 1} if hatched else None
        axes.text(x, y, text, ha="center", va="center_baseline", bbox=backing)
    if chart.equal_scales:
        axes.set_aspect("equal")
        axes.tick_params(length=0)
    if chart.y.signed:
        axes.axhline(0, color="0.4", linewidth=0.6, zorder=1.4)
    if not chart.y.labels:
        axes.grid(axis="y" if chart.x.labels else "both")
    _set_axes(axes, chart, inches)


def draw_grid(axes: Axes, grid: Grid, in_colour: bool, inches: float) -> ScalarMappable:
    shades = LinearSegmentedColormap.from_list("heat", HEAT if in_colour else GREY_HEAT)
    norm = (LogNorm if grid.scale.log else Normalize)(*grid.scale.limits or ())
    rows, columns = (np.arange(size + 1) - 0.5 for size in grid.values.shape)
    # Cells with no value show what lies beneath, which no shade of the scale resembles.
    axes.patch.set(hatch="xxx", edgecolor="0.75")
    mesh = axes.pcolormesh(columns, rows, grid.values, cmap=shades, norm=norm, edgecolors="face")
    mesh.set_linewidth(0.2)
    _set_axes(axes, grid, inches)
    return mesh


def set_axis(target: MatplotlibAxis, axis: Axis) -> None:
    target.label.set(**lettering(axis.title))
    if axis.ticks:
        powers = [f"$10^{{{power}}}$" if power else "1" for power in powers_of_ten(axis)]
        numbers = [signed(tick) for tick in axis.ticks]
        target.set_ticks(axis.ticks, powers or numbers)
        target.set_minor_formatter(ticker.NullFormatter())
        if len(powers) < 2 or axis.ticks[1] > 11 * axis.ticks[0]:
            target.set_minor_locator(ticker.NullLocator())
    elif axis.percent:
        target.set_major_formatter(ticker.FuncFormatter(lambda x, _: f"{round(100 * x, 12):g}%"))
    if not axis.ticks and not axis.log:
        target.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], min_n_ticks=4))


def _set_axes(axes: Axes, panel: Chart | Grid, inches: float) -> None:
    for target, axis in ((axes.xaxis, panel.x), (axes.yaxis, panel.y)):
        set_axis(target, axis)
        room = round(_LETTERS_PER_INCH * (inches - 0.6) / max(len(axis.labels), 1))
        labels = [filled(label, max(room, 14)) for label in axis.labels]
        if labels:
            target.set_ticks(axis.ticks, [lettering(label)["text"] for label in labels])
            for tick, label in zip(target.get_ticklabels(), labels, strict=True):
                tick.set(**lettering(label))
        longest = max((letters_in(row) for label in labels for row in label.split("\n")), default=0)
        if target is axes.xaxis and longest > room:
            for tick in target.get_ticklabels():
                tick.set(rotation=40, ha="right", rotation_mode="anchor")
    axes.set(xlim=panel.x.limits, ylim=panel.y.limits)


def _draw_line(axes: Axes, line: Line, marks: Marks, scale: Axis) -> None:
    colour = ink(line.colour)
    if band := line.band():
        x, y = band[0], np.maximum(band[1], scale.limits[0] if scale.limits else -np.inf)
        # Fills are opaque, so their edges lie above all fills and show where two overlap.
        axes.fill(x, y, color=ink(line.colour, 0.15), linewidth=0, zorder=0.2)
        axes.plot(x, y, color=ink(line.colour, 0.3), linewidth=0.3, zorder=0.3)
    if marks.bars:
        look: dict[str, Any] = {
            "ecolor": colour,
            "elinewidth": 0.6,
            "capsize": 1.5,
            "capthick": 0.6,
        }
        axes.errorbar(line.x, line.y, marks.bars, fmt="none", **look)
    if line.joined:
        axes.plot(line.x, line.y, **line_style(line))
    if line.marker:
        look = {"color": colour, "linestyle": "none", "zorder": 3, "clip_on": False}
        for outline in [OUTLINES[line.marker], *[ARROW] * (line.kind == "limit")]:
            axes.plot(marks.x, line.y, **look, **marker_style(outline), in_layout=False)


def _draw_boxes(axes: Axes, line: Line, chart: Chart) -> None:
    if corners := box_corners(line, chart):
        boxes = Path.make_compound_path_from_polys(np.array(corners))
        layer = 0.2 if chart.x.cells else 0.8  # under a map's ticks, and over any grid
        axes.add_patch(PathPatch(boxes, linewidth=0, zorder=layer, **region_style(line)))
        look: dict[str, Any] = {"color": "black", "linewidth": 0.6, "capstyle": "projecting"}
        axes.add_collection(LineCollection(box_edges(line, chart), **look))
