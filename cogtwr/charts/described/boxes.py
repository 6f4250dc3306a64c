"""Bars and a map's cells: where they stand, and their outlines."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cogtwr.arrays import Array
from cogtwr.charts.described.chart import Chart, Label, Line, Numbers

Corner = tuple[float, float]
CORNERS = ((-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5))
_THICKNESS = 0.8  # of a bar or a group of bars, where places lie 1 apart
_MOST_OUTLINED = 32  # bars. Thinner ones would be all outline.
_LETTERS_ACROSS = 35  # that fit between the axes of one column


class Bars(NamedTuple):
    """One key's bars, with a length and texts for each place. A length of 0 makes no bar."""

    name: str
    colour: str
    lengths: Numbers
    hover: Sequence[str]
    values: Sequence[str] = ()
    pale: bool = False

    def line(self, x: Array, y: Array, width: Array | float, height: Array | float) -> Line:
        """With these centres and sizes."""
        kept = [place for place, length in enumerate(self.lengths) if length > 0]
        x, y, width, height = (part[kept] for part in np.broadcast_arrays(x, y, width, height))
        return Line(
            *(self.name, x, y, self.colour),
            kind="boxes",
            values=tuple(self.values[place] for place in kept if self.values),
            hover=tuple(self.hover[place] for place in kept),
            size=(width, height),
            pale=self.pale,
        )


def stacked(parts: Iterable[Bars], horizontal: bool = False) -> tuple[Line, ...]:
    """End to end from zero, at the places 0, 1 and so on."""
    lines, end = [], np.zeros(1)
    for part in parts:
        lengths = np.nan_to_num(part.lengths)
        places, end = np.arange(len(lengths)), end + lengths
        if horizontal:
            lines.append(part.line(end - lengths / 2, places, lengths, _THICKNESS))
        else:
            lines.append(part.line(places, end - lengths / 2, _THICKNESS, lengths))
    return tuple(lines)


def grouped(parts: Sequence[Bars], first: int = 0, base: float = 0) -> tuple[Line, ...]:
    """Upright and side by side on `base`, at the places `first`, `first` + 1 and so on."""
    lines, width = [], _THICKNESS / len(parts)
    for index, part in enumerate(parts):
        lengths = np.asarray(part.lengths, float)
        places = first + np.arange(len(lengths)) + (index + 0.5) * width - _THICKNESS / 2
        lines.append(part.line(places, base + lengths / 2, width, lengths))
    return tuple(lines)


def box_corners(line: Line, chart: Chart) -> list[list[Corner]]:
    """Of what lies inside the axes."""
    assert chart.x.limits and chart.y.limits
    width, height = line.size
    x = np.clip([np.add(line.x, a * width) for a, _ in CORNERS], *chart.x.limits).T.tolist()
    y = np.clip([np.add(line.y, b * height) for _, b in CORNERS], *chart.y.limits).T.tolist()
    boxes = (list(zip(*pair, strict=True)) for pair in zip(x, y, strict=True))
    return [box for box in boxes if len(set(box)) == len(CORNERS)]


def box_edges(line: Line, chart: Chart) -> list[tuple[Corner, Corner]]:
    """The sides of its boxes that no other of its boxes shares."""
    if not chart.x.cells and len(line.x) > _MOST_OUTLINED:
        return []
    boxes = box_corners(line, chart)
    sides = Counter(tuple(sorted(pair)) for box in boxes for pair in pairwise([*box, box[0]]))
    return [(side[0], side[1]) for side, count in sides.items() if count == 1]


def bar_labels(chart: Chart) -> list[Label]:
    """The values that fit inside their bars in print."""
    labels = []
    for line in chart.lines:
        if line.kind == "boxes" and not chart.x.cells:
            half = np.divide(line.size[0], 2)
            left, right = (np.clip(chart.x.position(line.x + x), 0, 1) for x in (-half, half))
            places = zip((left + right) / 2, line.y, line.values, right - left, strict=False)
            labels += [
                Label(chart.x.value_at(x), y, text)
                for x, y, text, room in places
                if len(text) < room * _LETTERS_ACROSS
            ]
    return labels
