"""Print figures from Python."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from cogtwr.charts.description import Sheet
from cogtwr.charts.draw.page import PRINT_FORMATS, Page
from cogtwr.charts.draw.pgfplots import to_pgfplots
from cogtwr.charts.layers import MAX_PINS, AddedCurve, Layer, is_family
from cogtwr.charts.plot import Plot
from cogtwr.charts.sheets import curve_sheets, map_sheets
from cogtwr.errors import InputError, check_name, quoted
from cogtwr.files.curve import Curve
from cogtwr.files.source import write_atomically
from cogtwr.study.metrics import METRICS
from cogtwr.study.result import Result

if TYPE_CHECKING:
    from cogtwr.charts.draw.print_style import PrintFigure

Points = tuple[Sequence[float], Sequence[float]]


def draw_figure(
    result: Result,
    metric: str = "su_rate",
    *,
    columns: int = 1,
    colour: bool = True,
    pins: Iterable[Result] = (),
    curves: Mapping[str, Points] | None = None,
    log_x: bool = False,
    exact: bool = False,
    bands: bool = True,
) -> "PrintFigure":
    """A Matplotlib figure of a metric of the table, such as "outage", with a `caption`.

    It is one or two `columns` wide. `pins` are other results over the same field, `curves` maps
    a name to (x, y), and `exact` draws the outage's formula beneath its points.

    >>> import cogtwr
    >>> draw_figure(cogtwr.simulate(cogtwr.Study(trials=50)), "outage").get_figwidth().item()
    3.5
    """
    from cogtwr.charts.draw.printed import print_figure  # slow to load

    sheet = _sheet(result, metric, pins=pins, curves=curves, log_x=log_x, exact=exact, bands=bands)
    return print_figure(sheet, Page(columns, colour))


def save_figure(
    result: Result,
    path: str | os.PathLike[str],
    metric: str = "su_rate",
    *,
    columns: int = 1,
    colour: bool = True,
    **content: Any,
) -> str:
    """Save `draw_figure` as .pdf, .eps or .png, or as pgfplots in a .tex. Returns the caption."""
    path, page = Path(path), Page(columns, colour)
    kind = check_name("figure format", path.suffix.lower()[1:], (*PRINT_FORMATS, "tex"))
    for name in content:
        check_name("option", name, ("pins", "curves", "log_x", "exact", "bands"))
    sheet = _sheet(result, metric, **content)
    if kind == "tex":
        write_atomically(path, to_pgfplots([sheet], page.colour))
    else:
        from cogtwr.charts.draw.printed import print_file  # slow to load

        write_atomically(path, print_file(sheet, page, kind))
    return sheet.caption


def checked_plot(
    result: Result, pins: Iterable[Result] = (), added: Sequence[AddedCurve] = (), **switches: bool
) -> Plot | None:
    """None for a grid that needs maps. What a page would hide with a note is an error here."""
    pinned = [_layer(pin) for pin in ([pins] if isinstance(pins, Result) else pins)]
    plot = Plot(_layer(result), pinned, added, **switches)
    if len(pinned) > MAX_PINS:
        raise InputError(f"A figure takes at most {MAX_PINS} pins, not {len(pinned)}.")
    if not is_family(result.table):
        if pinned or added or plot.log_x or plot.exact:
            raise InputError("This grid is drawn as maps, which take no pins, curves or log axis.")
        return None
    if not all(is_family(pin.table) and pin in plot.layers for pin in pinned):
        raise InputError("A pin must sweep the same last field as the result, and not be a map.")
    if added and not plot.curves:
        raise InputError("Curves need a swept field to be drawn along.")
    if plot.log_x and not plot.is_log_x:
        raise InputError("A logarithmic x axis needs a sweep whose values are all above 0.")
    return plot


def _sheet(
    result: Result,
    metric: str,
    pins: Iterable[Result] = (),
    curves: Mapping[str, Points] | None = None,
    **switches: bool,
) -> Sheet:
    check_name("metric", metric, METRICS)
    if not isinstance(curves, Mapping | None):
        raise InputError(f"curves must map each name to (x, y), not {quoted(curves)}.")
    added = [AddedCurve(_curve(str(name), xy), metric) for name, xy in (curves or {}).items()]
    plot = checked_plot(result, pins, added, **switches)
    if metric not in result.table:
        raise InputError(f"This result has no {metric}. docs/results.md says which studies do.")
    return (curve_sheets(plot) if plot else map_sheets(Layer.of(result)))[metric]()


def _layer(result: Result) -> Layer:
    if not isinstance(result, Result):
        raise InputError(f"A figure is drawn from a cogtwr.Result, not {quoted(result)}.")
    if result.table.empty:
        raise InputError("This result has no finished point to draw.")
    return Layer.of(result)


def _curve(name: str, points: Points) -> Curve:
    try:
        values = np.array(points, float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 2 or len(values) != 2 or not values.size or not np.isfinite(values).all():
        raise InputError(f"The curve {quoted(name)} must be (x, y): finite, and equally long.")
    return Curve(name, *values.tolist())
