"""A chart's inks in print. In black and white, dashes and hatching do the work of colour."""

from dataclasses import replace

from cogtwr.charts.appearance import BLACK, DASHES, GREY, HATCHES, rank_of
from cogtwr.charts.description import Chart, Line

_PRINT_GREY = "#909090"


def inked(chart: Chart, in_colour: bool) -> Chart:
    """Without colour each strategy gets a dash, unless the dashes tell a family apart."""
    dashes_free = not any(line.variant for line in chart.lines)
    ranks = {line.group or line.name: rank_of(line.marker) for line in chart.lines if line.marker}

    def printed(line: Line) -> Line:
        rank = ranks.get(line.group or line.name)
        if line.kind == "reference" or (line.kind == "cells" and rank is None):
            return replace(line, colour=_PRINT_GREY)
        if in_colour and line.colour != GREY:  # which is grey only to suit a dark page
            return line
        if rank is None:
            return replace(line, colour=BLACK)
        dash = line.dash or (DASHES[rank] if dashes_free else ())
        return replace(line, colour=BLACK, dash=dash, hatch=HATCHES[rank])

    return replace(chart, lines=tuple(map(printed, chart.lines)))
