"""A sheet as a Matplotlib figure of a journal's width."""

import io
import math
import textwrap

from matplotlib.backends.backend_agg import FigureCanvasAgg

from cogtwr.charts.described.chart import Chart, Grid, Panel, Sheet
from cogtwr.charts.draw.page import Page, inked
from cogtwr.charts.draw.print_legend import add_legend
from cogtwr.charts.draw.print_panels import draw_chart, draw_grid, set_axis
from cogtwr.charts.draw.print_style import PrintFigure, lettering, print_settings
from cogtwr.version import __version__

_LETTERS_PER_INCH = 15
_TITLE_ROW, _BAR_HEIGHT = 0.17, 0.6  # inches


def print_figure(sheet: Sheet, page: Page) -> PrintFigure:
    panels = [inked(x, page.colour) if isinstance(x, Chart) else x for x in sheet.panels]
    across = 1 if page.columns == 1 else min(len(panels), 3)
    down, inches = math.ceil(len(panels) / across), page.inches / across
    is_map = isinstance(panels[0], Grid)
    height = _panel_height(panels[0], inches)
    letters = round(_LETTERS_PER_INCH * inches)
    headings = [
        [panel.title] * sheet.titled + textwrap.wrap(panel.note, letters) for panel in panels
    ]
    with print_settings():
        figure = PrintFigure((page.inches, 4), layout="constrained")
        FigureCanvasAgg(figure)
        figure.caption = sheet.caption
        for index, (panel, rows) in enumerate(zip(panels, headings, strict=True), start=1):
            axes = figure.add_subplot(down, across, index)
            if isinstance(panel, Grid):
                mesh = draw_grid(axes, panel, page.colour, inches)
            else:
                draw_chart(axes, panel, inches, height)
            if rows:
                axes.set_title("", pad=4).set(**lettering("\n".join(rows)))
        if isinstance(last := panels[-1], Grid):
            bar = figure.colorbar(mesh, ax=figure.axes, location="top", aspect=9 * page.inches)
            set_axis(bar.ax.xaxis, last.scale)
        height = down * (height + _TITLE_ROW * max(map(len, headings))) + _BAR_HEIGHT * is_map
        charts = [panel for panel in panels if isinstance(panel, Chart)]
        above, below = add_legend(figure, charts, page.inches, inches)
        total = above + height + below
        figure.set_figheight(total)
        figure.set_layout_engine("constrained", rect=(0, below / total, 1, height / total))
    return figure


def print_file(sheet: Sheet, page: Page, kind: str, dpi: int = 600) -> bytes:
    """`kind` is one of `page.PRINT_FORMATS`."""
    creator = f"cogtwr {__version__}"
    metadata = {
        "pdf": {"Creator": creator, "Subject": sheet.caption, "CreationDate": None},
        "eps": {"Creator": creator},
        "png": {"Software": creator, "Description": sheet.caption},
    }
    buffer = io.BytesIO()
    print_figure(sheet, page).savefig(buffer, format=kind, dpi=dpi, metadata=metadata[kind])
    return buffer.getvalue()


def _panel_height(panel: Panel, inches: float) -> float:
    if isinstance(panel, Grid):
        return 1.85
    if panel.equal_scales:
        return 0.3 + inches / 3
    return 0.55 + 0.27 * len(panel.y.names) if panel.y.names else min(0.68 * inches, 3.4)
