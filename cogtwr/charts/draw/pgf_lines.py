"""A chart's lines, markers and regions as pgfplots commands."""

import re
from itertools import pairwise

import numpy as np

from cogtwr.arrays import Array
from cogtwr.charts.described.appearance import BLACK, rgb_of
from cogtwr.charts.described.boxes import bar_labels, box_corners, box_edges
from cogtwr.charts.described.chart import Chart, Line, Numbers
from cogtwr.charts.described.curve_labels import labels_of
from cogtwr.charts.described.formulas import pieces
from cogtwr.charts.described.markers import Marks, marks_of
from cogtwr.charts.draw.marker_shapes import ARROW, KEY_ARROW, OUTLINES
from cogtwr.files.exports.tex_text import escape

# In points.
WIDTH, HEIGHT = 200, 142
_LINE_WIDTH, _MARKER_SIZE, _HATCH_PERIOD = 0.8, 4.8, 14
_FAR = 5  # axes' lengths. TeX cannot reach a point that lies much further out.


def label_source(label: str) -> str:
    """Its formulas as maths, and all else escaped."""
    parts = pieces(" ".join(label.split()))
    parts[::2] = (re.sub(r"\S(.*\S)?", lambda words: escape(words[0]), x) for x in parts[::2])
    return "".join(parts)


def mark_declarations(chart: Chart) -> list[str]:
    outlines = {line.marker: OUTLINES[line.marker] for line in chart.lines if line.marker}
    if any(line.kind == "limit" for line in chart.lines):
        outlines |= {"arrow": ARROW, "key arrow": KEY_ARROW}
    declarations = []
    for name, outline in outlines.items():
        first, *others = (
            f"{{\\pgfpoint{{{x:g}\\pgfplotmarksize}}{{{y:g}\\pgfplotmarksize}}}}"
            for x, y in outline
        )
        path = "\\pgfpathmoveto" + "\\pgfpathlineto".join([first, *others])
        declarations.append(f"\\pgfdeclareplotmark{{cogtwr {name}}}{{{path}\\pgfusepathqfill}}")
    return declarations


def plots_of(chart: Chart) -> list[str]:
    """Bands, then lines, then markers and text."""
    bands, edges, lines, markers = [], [], [], []
    size = _MARKER_SIZE / WIDTH, _MARKER_SIZE / HEIGHT
    for line, marks in zip(chart.lines, marks_of(chart, size), strict=True):
        if not np.isfinite(np.asarray(line.y, float)).any():
            continue
        if line.kind == "boxes":
            bands += _boxes(line, chart)
            continue
        if line.kind == "dots":
            look = f"color={_colour(line.colour)}, only marks, mark=*, mark size=0.3pt"
            markers.append(_plot(look, _points(line.x, line.y)))
        if band := line.band():
            floor = chart.y.value_at(0)
            outline = _points(*_within_reach(chart, band[0], np.maximum(band[1], floor)))
            # Opaque, since many translucent bands would add up to black. Edges show each one.
            fill = f"draw=none, fill={_colour(line.colour, 0.15)}"
            bands.append(_plot(fill, outline, " -- cycle"))
            edges.append(_plot(f"color={_colour(line.colour, 0.3)}, line width=0.3pt", outline))
        if line.joined:
            points = _points(*_within_reach(chart, line.x, line.y))
            lines += [f"% {escape(line.name)}", _plot(_stroke(line), points)]
        if line.marker:
            markers += _markers(line, marks, chart)
    place = "rotate=90, anchor=west" if chart.crowded() else "above=2pt"
    texts = [(place, label) for line in chart.lines for label in line.labels()]
    texts += [("inner sep=0pt", label) for label in labels_of(chart)]
    backing = ", fill=white" * any(line.hatch.angles for line in chart.lines)
    texts += [(f"inner sep=1pt{backing}", label) for label in bar_labels(chart)]
    nodes = [
        f"\\node[{look}] at (axis cs:{x:.10g},{y:.6g}) {{{label_source(text)}}};"
        for look, (x, y, text) in texts
        if 0 <= chart.y.position([y])[0] <= 1
    ]
    return bands + edges + lines + markers + nodes


def key_image(key: Line) -> str:
    if key.kind == "boxes":
        box = "(0pt,-4pt) rectangle (20pt,5pt)"
        drawing = " ".join([*_filled(key, box, "(0pt,0pt)", 24), f"\\draw[black] {box};"])
        return f"legend image code/.code={{{drawing}}}"
    look = _stroke(key) if key.joined else f"color={_colour(key.colour)}, only marks"
    mark = key.marker or ("key arrow" if key.kind == "limit" else None)
    return f"{look}, {_mark(mark)}" if mark else look


def _markers(line: Line, marks: Marks, chart: Chart) -> list[str]:
    look, y = f"color={_colour(line.colour)}, only marks", np.asarray(line.y, float)
    plots = [f"% {escape(line.name)}: {'upper limits' if line.kind == 'limit' else 'markers'}"]
    if marks.bars:
        # A bar down to zero would have no end on a log axis.
        down = np.minimum(marks.bars[0], y - chart.y.value_at(0))
        up = np.minimum(marks.bars[1], chart.y.value_at(1) - y)
        inside = abs(chart.x.position(line.x) - 0.5) <= 0.5
        bars = " ".join(
            f"({a:.10g},{b:.6g}) += (0,{above:.6g}) -= (0,{below:.6g})"
            for a, b, below, above, shown in zip(line.x, y, down, up, inside, strict=True)
            if shown and below >= 0 and above >= 0
        )
        style = f"{look}, mark=none, error bars/.cd, y dir=both, y explicit"
        plots += [_plot(style, bars)] if bars else []
    if (shown := np.isfinite(marks.x)).any():
        names = [str(line.marker), *["arrow"] * (line.kind == "limit")]
        plots += [_plot(f"{look}, {_mark(x)}", _points(marks.x[shown], y[shown])) for x in names]
    return plots


def _boxes(line: Line, chart: Chart) -> list[str]:
    corner = "(axis cs:{:g},{:g})".format
    path = " ".join(f"{corner(*x[0])} rectangle {corner(*x[2])}" for x in box_corners(line, chart))
    edges = " ".join(f"{corner(*a)} -- {corner(*b)}" for a, b in box_edges(line, chart))
    fill = _filled(line, path, "(rel axis cs:0.5,0.5)", 130) if path else []
    return [f"% {escape(line.name)}", *fill, f"\\draw[line width=0.6pt, line cap=rect] {edges};"]


def _filled(region: Line, path: str, centre: str, reach: int) -> list[str]:
    """Hatching is drawn line by line, since TikZ's patterns need a library in the preamble."""
    if not region.hatch.angles:
        return [f"\\fill[color={_colour(region.colour, region.fill_strength)}] {path};"]
    gap = _HATCH_PERIOD / region.hatch.density
    count = round(reach / gap)
    stroke = f"(canvas cs:x=-{reach}pt,y=\\i*{gap:g}pt) -- (canvas cs:x={reach}pt,y=\\i*{gap:g}pt)"
    strokes = [
        f"\\draw[black, line width=0.4pt, shift={{{centre}}}, rotate={angle}] "
        f"foreach \\i in {{-{count},...,{count}}} {{{stroke}}};"
        for angle in region.hatch.angles
    ]
    return [f"\\scope\\clip {path};", *strokes, "\\endscope"]


def _within_reach(chart: Chart, x: Numbers, y: Numbers) -> tuple[Numbers, Numbers]:
    """A line that runs far outside the axes turns along a frame around them, out of sight."""
    places = np.column_stack([chart.x.position(x), chart.y.position(y)])
    if not (abs(places) > _FAR).any():
        return x, y
    path: list[Array] = [places[0]]
    for start, end in pairwise(places):
        with np.errstate(all="ignore"):
            shares = np.sort(((np.array([[-1], [2]]) - start) / (end - start)).ravel())
        path += [*(start + share * (end - start) for share in shares if 0 < share < 1), end]
    across, up = np.clip(path, -1, 2).T
    return [*map(chart.x.value_at, across)], [*map(chart.y.value_at, up)]


def _stroke(line: Line) -> str:
    look = f"color={_colour(line.colour)}, line width={_LINE_WIDTH * line.width_scale:.3g}pt"
    steps = (f"{'off' if i % 2 else 'on'} {x * _LINE_WIDTH:.3g}pt" for i, x in enumerate(line.dash))
    return f"{look}, dash pattern={' '.join(steps)}" if line.dash else look


def _mark(name: str) -> str:
    return f"mark=cogtwr {name}, mark size={_MARKER_SIZE / 2:g}pt"


def _plot(look: str, points: str, end: str = "") -> str:
    return f"\\addplot[forget plot, {look}] coordinates {{{points}}}{end};"


def _points(x: Numbers, y: Numbers) -> str:
    return " ".join(f"({a:.10g},{b:.6g})" for a, b in zip(x, y, strict=True))


def _colour(colour: str, strength: float = 1) -> str:
    if colour == BLACK:
        return "black" if strength == 1 else f"black!{100 * strength:.0f}"
    rgb = (round(255 - strength * (255 - value)) for value in rgb_of(colour))
    return "{{rgb,255:red,{};green,{};blue,{}}}".format(*rgb)
