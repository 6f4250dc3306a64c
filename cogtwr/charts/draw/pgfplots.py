"""Sheets as pgfplots source, with a picture for each panel."""

import math
from collections.abc import Iterable

import numpy as np

from cogtwr.charts.described.appearance import GREY_HEAT, HEAT, rgb_of
from cogtwr.charts.described.axis_scales import bounded, powers_of_ten
from cogtwr.charts.described.boxes import CORNERS
from cogtwr.charts.described.chart import Axis, Chart, Grid, Sheet
from cogtwr.charts.described.formulas import FALLBACKS
from cogtwr.charts.draw.page import inked
from cogtwr.charts.draw.pgf_lines import (
    HEIGHT,
    WIDTH,
    key_image,
    label_source,
    mark_declarations,
    plots_of,
)
from cogtwr.files.exports.tex_text import STAMP, breakable, escape, width_of
from cogtwr.wording import signed

_LEGEND_WIDTH, _KEY_WIDTH = 205, 25  # as `width_of` measures
_MOST_ROWS_INSIDE = 8
_TITLE_ROW = 12  # pt
_LEGEND_CORNERS = {
    "upper left": "north west",
    "upper right": "north east",
    "lower left": "south west",
    "lower right": "south east",
}
_FRAME = [
    f"scale only axis, width={WIDTH}pt, height={HEIGHT}pt, font=\\small, unbounded coords=jump",
    "xlabel near ticks, ylabel near ticks, legend cell align=left",
]


def to_pgfplots(sheets: Iterable[Sheet], in_colour: bool = True) -> bytes:
    lines = [f"{STAMP} Needs \\usepackage{{pgfplots}}."]
    for sheet in sheets:
        lines += ["", f"% \\caption{{{escape(sheet.caption)}}}"]
        for panel in sheet.panels:
            heading = [label_source(row) for row in (panel.title * sheet.titled, panel.note) if row]
            if isinstance(panel, Grid):
                marks, (options, body) = [], _grid(panel, HEAT if in_colour else GREY_HEAT)
            else:
                panel = bounded(inked(panel, in_colour))
                marks, (options, body) = mark_declarations(panel), _chart(panel, len(heading))
            if heading:
                options.append("title style={align=center}, title={" + r"\\".join(heading) + "}")
            axes = [*_FRAME, _axis("x", panel.x), _axis("y", panel.y), *options]
            opening = "\\begin{axis}[\n  " + ",\n  ".join(axes) + "]"
            used = [name for name in FALLBACKS if name + "{" in "".join([opening, *body])]
            marks += [f"\\providecommand{{{name}}}{{{FALLBACKS[name]}}}" for name in used]
            lines += [r"\begin{tikzpicture}", *marks, opening, *body]
            lines += [r"\end{axis}", r"\end{tikzpicture}", ""]
    return "\n".join(lines).encode()


def _chart(chart: Chart, title_rows: int) -> tuple[list[str], list[str]]:
    grid = "axis on top" if chart.y.labels else "grid=major, grid style={black!12}"
    options, body = [f"{grid}, clip mode=individual"], plots_of(chart)
    if chart.equal_scales:
        options.append("axis equal image, tick style={draw=none}")
    if chart.legend == "none":
        return options, body
    longest = max((width_of(label_source(key.legend)) for key in chart.keys), default=0)
    wrap = breakable if longest > _LEGEND_WIDTH - _KEY_WIDTH - 25 else str
    for key in chart.keys:
        text = wrap(label_source(key.legend))
        body.append(f"\\addlegendimage{{{key_image(key)}}}\\addlegendentry{{{{{text}}}}}")
    style = "column sep=2pt" + r", nodes={text width=5.5cm, align=left, text depth=}" * (
        wrap is breakable
    )
    columns = min(4, max(1, int(_LEGEND_WIDTH / (longest + _KEY_WIDTH))))
    if corner := _LEGEND_CORNERS.get(chart.legend):
        columns = min(columns, math.ceil(len(chart.keys) / _MOST_ROWS_INSIDE) or 1)
        options.append(f"legend pos={corner}")
        style += ", draw=black!40, row sep=-2pt"
    elif chart.legend == "below":
        style += ", draw=none, at={(xticklabel cs:0.5)}, yshift=-6mm, anchor=north"
    else:
        rise = 2 + (8 + _TITLE_ROW * title_rows if title_rows else 0)
        style += f", draw=none, at={{(0.5,1)}}, yshift={rise}pt, anchor=south"
    return [*options, f"legend style={{{style}}}, legend columns={columns}"], body


def _grid(grid: Grid, colours: Iterable[str]) -> tuple[list[str], list[str]]:
    convert = np.log10 if grid.scale.log else np.asarray
    low, high = convert(grid.scale.limits or (0, 1))
    bar = f"ylabel={{{label_source(grid.scale.title)}}}, ylabel near ticks"
    if powers := powers_of_ten(grid.scale):
        labels = ",".join(f"$10^{{{power}}}$" for power in powers)
        bar += f", ytick={{{','.join(map(str, powers))}}}, yticklabels={{{labels}}}"
    shades = " ".join("rgb255=({},{},{})".format(*rgb_of(colour)) for colour in colours)
    options = [
        f"colormap={{heat}}{{{shades}}}, colorbar, colorbar style={{{bar}}}",
        f"point meta min={low:.6g}, point meta max={high:.6g}",
        "axis on top",
    ]
    # A square for each cell, since a matrix plot cannot have gaps or a single row.
    cells = [
        " ".join(f"({x + a},{y + b}) [{value:.6g}]" for a, b in CORNERS)
        for (y, x), value in np.ndenumerate(convert(grid.values))
        if math.isfinite(value)
    ]
    look = "patch, patch type=rectangle, shader=flat, point meta=explicit"
    return options, [f"\\addplot[{look}] coordinates {{", *cells, "};"] if cells else []


def _axis(name: str, axis: Axis) -> str:
    options = [f"{name}label={{{label_source(axis.title)}}}"]
    if axis.log:
        options.append(f"{name}mode=log")
    if axis.limits:
        options += [f"{name}min={axis.limits[0]:.10g}", f"{name}max={axis.limits[1]:.10g}"]
    if axis.ticks:
        options.append(f"{name}tick={{{','.join(f'{tick:.10g}' for tick in axis.ticks)}}}")
    if axis.labels or (axis.ticks and not powers_of_ten(axis)):
        labels = axis.labels or [signed(tick) for tick in axis.ticks]
        listed = ",".join(f"{{{breakable(label_source(label))}}}" for label in labels)
        options.append(f"{name}ticklabels={{{listed}}}")
    if name == "x" and sum(len(label) + 2 for label in axis.labels) > 45:
        options.append("xticklabel style={rotate=40, anchor=east, align=right, text width=3cm}")
    if axis.percent:
        number = r"\pgfmathparse{100*\tick}\pgfmathprintnumber{\pgfmathresult}\%"
        options.append(f"scaled {name} ticks=false, {name}ticklabel={{{number}}}")
    if axis.limits and not axis.ticks and (span := axis.limits[1] - axis.limits[0]) < 1:
        digits = math.ceil(-math.log10(span)) + 1  # the default of 2 would repeat a label
        small = max(map(abs, axis.limits)) < 1e-3 and not axis.percent
        form = "std, precision=4" if small else f"fixed, precision={min(digits, 8)}"
        # A common factor would stand above the axes, where the legend hides it.
        options += [
            f"scaled {name} ticks=false, {name}ticklabel style={{/pgf/number format/.cd, {form}}}"
        ]
    return ", ".join(options)
