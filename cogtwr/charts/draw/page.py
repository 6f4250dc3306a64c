"""How a figure is to be printed: its size and its inks."""

from dataclasses import dataclass, replace

from cogtwr.charts.described.appearance import (
    BLACK,
    DASHES,
    GREY,
    HATCHES,
    NEUTRAL_COLOURS,
    rank_of,
)
from cogtwr.charts.described.chart import Chart, Line
from cogtwr.errors import InputError, check_integer, quoted

_PRINT_GREY = "#909090"
PRINT_FORMATS = ("pdf", "eps", "png")
COLUMN_INCHES = {1: 3.5, 2: 7.16}  # as in IEEE journals


def inked(chart: Chart, in_colour: bool) -> Chart:
    """Without colour each strategy gets a dash, unless the dashes tell a family apart."""
    dashes_free = not any(line.variant for line in chart.lines)
    ranks = {line.group or line.name: rank_of(line.marker) for line in chart.lines if line.marker}

    def printed(line: Line) -> Line:
        rank = ranks.get(line.group or line.name)
        if line.kind in ("reference", "guide") or line.pale:
            return replace(line, colour=_PRINT_GREY)
        if line.kind == "boxes":
            hatch = HATCHES[NEUTRAL_COLOURS.index(line.colour) if rank is None else rank]
            return line if in_colour else replace(line, colour=BLACK, hatch=hatch)
        if in_colour and line.colour != GREY:  # which is grey only to suit a dark page
            return line
        if rank is None:
            return replace(line, colour=BLACK)
        dash = line.dash or (DASHES[rank] if dashes_free else ())
        return replace(line, colour=BLACK, dash=dash)

    return replace(chart, lines=tuple(map(printed, chart.lines)))


@dataclass(frozen=True)
class Page:
    columns: int = 1
    colour: bool = True

    def __post_init__(self) -> None:
        check_integer("columns", self.columns, 1, 2)
        if not isinstance(self.colour, bool):
            raise InputError(f"colour must be True or False, not {quoted(self.colour)}.")

    @property
    def inches(self) -> float:
        return COLUMN_INCHES[self.columns]
