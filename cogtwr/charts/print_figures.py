"""Print figures from Python."""

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from cogtwr.charts.described.chart import Sheet
from cogtwr.charts.described.figure_options import FigureOptions, Limits, names_in, truth_of
from cogtwr.charts.draw.page import PRINT_FORMATS, Page
from cogtwr.charts.draw.pgfplots import to_pgfplots
from cogtwr.charts.results.captioned_figures import WINNERS, curve_sheets, map_sheets, winner_sheets
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import MAX_PINS, AddedCurve, Layer, is_family
from cogtwr.errors import InputError, check_name, quoted
from cogtwr.files.curves import Curve
from cogtwr.files.source import file_to_write, write_atomically
from cogtwr.study.metrics import METRICS
from cogtwr.study.result import Result
from cogtwr.user_warnings import warn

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
    direct: bool = False,
    bands: bool = True,
    x_limits: Limits | None = None,
    y_limits: Limits | None = None,
    x_label: str | None = None,
    y_label: str | None = None,
    names: Mapping[str, str] | None = None,
    legend: str = "above",
    label_family: bool = False,
) -> "PrintFigure":
    """Draw one metric of a result as a Matplotlib figure of a journal's width.

    The last swept field runs along x, and any other makes a family of curves. If the first of two
    fields has more than 8 values, the figure is a heat map for each strategy.

    Parameters
    ----------
    result : Result
        From `simulate` or `read_result`, with at least one finished point.
    metric : str
        A metric of `result.table`, such as "su_rate", "outage", "su_power_share" or "su_outage".
        "outage" draws the column `outage_estimate` if the table has it. "winners" draws the
        region of each strategy over two swept fields.
    columns : {1, 2}
        The width: 3.5 or 7.16 inches.
    colour : bool
        False draws in black and white, with dashes and hatching.
    pins : iterable of Result
        Up to 4 other results over the same last field, labelled by what differs.
    curves : mapping of str to (x, y), optional
        Your own curves, by name. x and y are finite, equally long and in the axes' units.
    log_x : bool
        A logarithmic x axis. Every swept value must be above 0.
    exact : bool
        Draw `exact_outage` as a thin line under the simulated markers, where there is a formula.
    direct : bool
        Draw `direct_outage` at the best time share, of A and B without the relay, on the figure of
        "outage". Measured channels have no such line.
    bands : bool
        Draw the 95% confidence intervals.
    x_limits, y_limits : (float or None, float or None), optional
        An axis's (low, high) in the table's units, so a share of 50% is 0.5. None keeps that end.
    x_label, y_label : str, optional
        Up to 80 characters. The paper's symbols, such as P_C, get their subscripts. Maths between
        dollar signs is typeset if docs/reference/exports.md lists its commands, and is otherwise
        text.
    names : mapping of str to str, optional
        New names for curves, by the names that the figure shows, such as "DF-XOR" or "M = 4".
        They may hold maths too.
    legend : str
        "above", "below", "upper left", "upper right", "lower left", "lower right" or "none".
    label_family : bool
        Label a family's members and the pins beside their curves. One that has no clear place
        stays in the legend.

    Returns
    -------
    matplotlib.figure.Figure
        Its `caption` states the scenario, trials and seed. A notebook shows it, `savefig` embeds
        its fonts, and pyplot does not know of it.

    Raises
    ------
    InputError
        If an argument is of the wrong kind or out of range, or does not suit the figure: pins on
        a map, say, or a limit of 0 on a logarithmic axis.

    Examples
    --------
    >>> import cogtwr
    >>> result = cogtwr.simulate(cogtwr.Study(sweep={"relay_power_db": [0, 10]}, trials=50))
    >>> figure = cogtwr.draw_figure(result, y_limits=(0, 6), names={"AF": "Two-way AF"})
    >>> print(*figure.axes[0].get_ylim())
    0.0 6.0
    >>> figure.caption.split(". ")[0]
    'Average secondary rate (bit/s/Hz) against relay power P_C (dB)'
    """
    page = Page(columns, colour)
    options = FigureOptions(
        x_limits=x_limits,
        y_limits=y_limits,
        x_label=x_label,
        y_label=y_label,
        names=names,
        legend=legend,
        label_family=label_family,
    )
    switches = {"log_x": log_x, "exact": exact, "direct": direct, "bands": bands}
    return printer().print_figure(_sheet(result, metric, options, pins, curves, **switches), page)


def save_figure(
    result: Result,
    path: str | os.PathLike[str],
    metric: str = "su_rate",
    *,
    columns: int = 1,
    colour: bool = True,
    **content: Any,
) -> str:
    """Save the figure that `draw_figure` draws, and return its caption.

    Parameters
    ----------
    result : Result
        From `simulate` or `read_result`, with at least one finished point.
    path : str or path-like
        A file in a folder that exists. It ends in .pdf, .eps or .png (600 dpi), or in .tex for
        pgfplots source. A file of that name is replaced.
    metric : str
        A metric of `result.table`, such as "su_rate" or "outage", or "winners".
    columns : {1, 2}
        The width: 3.5 or 7.16 inches. A pgfplots picture is always one column wide.
    colour : bool
        False draws in black and white.
    **content
        Any other keyword of `draw_figure`, such as `pins`, `exact`, `y_limits` or `legend`.

    Returns
    -------
    str
        The caption, as plain text.

    Raises
    ------
    InputError
        As `draw_figure` does, and for an unknown keyword or file ending or a missing folder.
    OSError
        If the file cannot be written, as on a full disk. Any earlier file is kept.

    Examples
    --------
    >>> import cogtwr, pathlib, tempfile
    >>> result = cogtwr.simulate(cogtwr.Study(sweep={"relay_power_db": [0, 10]}, trials=50))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "outage.tex")
    ...     caption = cogtwr.save_figure(result, path, "outage", colour=False, legend="below")
    >>> "50 trials per point" in caption
    True
    """
    path, page = file_to_write(path, "figure"), Page(columns, colour)
    kind = check_name("figure format", path.suffix.lower()[1:], (*PRINT_FORMATS, "tex"))
    looks = [each.name for each in fields(FigureOptions)]
    for name in content:
        check_name("option", name, ("pins", "curves", "log_x", "exact", "direct", "bands", *looks))
    options = FigureOptions(**{name: content.pop(name) for name in looks if name in content})
    sheet = _sheet(result, metric, options, **content)
    if kind == "tex":
        write_atomically(path, to_pgfplots([sheet], page.colour))
    else:
        write_atomically(path, printer().print_file(sheet, page, kind))
    return sheet.caption


def printer() -> ModuleType:
    """The module `printed`. It is loaded late, because Matplotlib is slow to load.

    Matplotlib fails to load if MPLBACKEND names a backend that is missing. Printing needs none.
    """
    if "matplotlib" not in sys.modules and (backend := os.environ.pop("MPLBACKEND", None)):
        try:
            import matplotlib
        finally:
            os.environ["MPLBACKEND"] = backend
        with suppress(ValueError):  # the user's own plots still get it
            matplotlib.rcParams["backend"] = backend
    from cogtwr.charts.draw import printed

    return printed


def checked_plot(
    result: Result, pins: Iterable[Result] = (), added: Sequence[AddedCurve] = (), **switches: bool
) -> Plot | None:
    """None for a grid that needs maps. What a page would hide with a note is an error here."""
    try:
        given = iter([pins] if isinstance(pins, Result) else pins)
    except TypeError:
        raise InputError(f"pins must be a list of cogtwr.Result, not {quoted(pins)}.") from None
    pinned = [_layer(pin) for pin in given]
    switches = {name: truth_of(name, value) for name, value in switches.items()}
    plot = Plot(_layer(result), pinned, added, **switches)
    if len(pinned) > MAX_PINS:
        raise InputError(f"A figure takes at most {MAX_PINS} pins, not {len(pinned)}.")
    if not is_family(result.table):
        _refuse_overlays(plot)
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
    options: FigureOptions,
    pins: Iterable[Result] = (),
    curves: Mapping[str, Points] | None = None,
    **switches: bool,
) -> Sheet:
    check_name("metric", metric, (*METRICS, WINNERS))
    if not isinstance(curves, Mapping | None):
        raise InputError(f"curves must map each name to (x, y), not {quoted(curves)}.")
    added = [AddedCurve(_curve(str(name), xy), metric) for name, xy in (curves or {}).items()]
    plot = checked_plot(result, pins, added, **switches)
    if metric == WINNERS:
        if not winner_sheets(result):
            raise InputError("A map of the winners needs two swept fields and two strategies.")
        if plot:
            _refuse_overlays(plot)
        plot = None
    elif metric not in result.table:
        raise InputError(
            f"This result has no {metric}. docs/reference/results.md says which studies do."
        )
    sheet = (curve_sheets(plot) if plot else map_sheets(Layer.of(result), result))[metric]()
    options.check_names(names_in(sheet))
    for note in options.notes:
        warn(note)
    return options.sheet(sheet)


def _refuse_overlays(plot: Plot) -> None:
    if plot.pins or plot.added or plot.log_x or plot.exact or plot.direct:
        raise InputError(
            "This grid is drawn as maps, which take no pins, curves, lines or log axis."
        )


def _layer(result: Result) -> Layer:
    if not isinstance(result, Result):
        raise InputError(f"A figure is drawn from a cogtwr.Result, not {quoted(result)}.")
    if result.table.empty:
        raise InputError("This result has no finished point to draw.")
    return Layer.of(result)


def _curve(name: str, points: Points) -> Curve:
    try:
        values = np.array(points, float)
    except (TypeError, ValueError, OverflowError):
        values = np.empty(0)
    if values.ndim != 2 or len(values) != 2 or not values.size or not np.isfinite(values).all():
        raise InputError(f"The curve {quoted(name)} must be (x, y): finite, and equally long.")
    return Curve(name, *values.tolist())
