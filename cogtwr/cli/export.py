"""cogtwr export"""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from cogtwr.charts.bundles import result_export
from cogtwr.charts.bundles.export import ALL_FORMATS, files_of
from cogtwr.charts.described.chart import LEGEND_PLACES
from cogtwr.charts.described.figure_options import FigureOptions, Limits, names_in
from cogtwr.charts.draw.page import COLUMN_INCHES, Page
from cogtwr.charts.print_figures import checked_plot
from cogtwr.charts.results.captioned_figures import Sheets
from cogtwr.charts.results.sources import AddedCurve
from cogtwr.errors import InputError, check_name, quoted
from cogtwr.files.curves import read_curves
from cogtwr.files.source import write_atomically
from cogtwr.files.stored.result_file import RESULT_FILE, read_result
from cogtwr.study.metrics import METRICS
from cogtwr.user_warnings import warn


def add_figure_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("axes, names and legend")
    add, repeated = group.add_argument, partial(group.add_argument, action="append", default=[])
    add("--x-limits", nargs=2, metavar=("LOW", "HIGH"), help='either may be "auto"')
    repeated("--y-limits", nargs=3, metavar=("METRIC", "LOW", "HIGH"), help="of that figure")
    add("--x-label", metavar="TEXT")
    repeated("--y-label", nargs=2, metavar=("METRIC", "TEXT"), help="of that figure")
    repeated("--name", nargs=2, metavar=("OLD", "NEW"), help="rename a curve, such as DF-XOR")
    places = [place.replace(" ", "-") for place in LEGEND_PLACES]
    add("--legend", choices=places, default="above", help="default above")
    add("--label-family", action="store_true", help="label a family beside its curves")


def with_figure_flags(sheets: Sheets, flags: Namespace) -> Sheets:
    """Each figure is tried here, so that a flag that does not suit it stops all writing."""
    shared = FigureOptions(
        x_limits=_limits(*flags.x_limits) if flags.x_limits else None,
        x_label=flags.x_label,
        names=dict(flags.name) or None,
        legend=flags.legend.replace("-", " "),
        label_family=flags.label_family,
    )
    if not sheets or (shared == FigureOptions() and not flags.y_limits and not flags.y_label):
        return sheets
    limits = {check_name("figure", name, sheets): _limits(*ends) for name, *ends in flags.y_limits}
    labels = {check_name("figure", name, sheets): text for name, text in flags.y_label}
    usual = {name: make() for name, make in sheets.items()}
    shared.check_names(name for sheet in usual.values() for name in names_in(sheet))
    looks = {x: replace(shared, y_limits=limits.get(x), y_label=labels.get(x)) for x in usual}
    changed = {name: looks[name].sheet(sheet) for name, sheet in usual.items()}
    for note in dict.fromkeys(note for each in looks.values() for note in each.notes):
        warn(note)
    return {name: partial(changed.__getitem__, name) for name in changed}


def _limits(*ends: str) -> Limits:
    try:
        low, high = (None if end == "auto" else float(end) for end in ends)
    except ValueError:
        raise InputError(f'A limit is a number or "auto", not {quoted(" ".join(ends))}.') from None
    return low, high


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("run", type=Path, metavar="RUN", help="a run's folder, run.json or zip")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument(
        "--format", nargs="+", choices=ALL_FORMATS, default=ALL_FORMATS, help="default all"
    )
    add_page_arguments(parser)
    parser.add_argument(
        "--pin", type=Path, action="append", default=[], metavar="RUN", help="draw this run too"
    )
    parser.add_argument(
        "--curve",
        nargs=2,
        action="append",
        default=[],
        metavar=("METRIC", "FILE"),
        help=f"draw a file's curves on the figure of {', '.join(METRICS)}",
    )
    parser.add_argument("--log-x", action="store_true", help="a logarithmic x axis")
    parser.add_argument("--exact", action="store_true", help="draw the exact outage, where known")
    parser.add_argument("--direct", action="store_true", help="draw the outage without the relay")
    parser.add_argument("--no-bands", action="store_true", help="leave out the 95%% intervals")
    add_figure_flags(parser)


def add_page_arguments(parser: ArgumentParser) -> None:
    widths = "a figure's width: 3.5 inches (the default) or 7.16"
    parser.add_argument("--columns", type=int, choices=COLUMN_INCHES, default=1, help=widths)
    parser.add_argument("--black-and-white", action="store_true", help="figures without colour")


def page_of(options: Namespace) -> Page:
    return Page(options.columns, not options.black_and_white)


def execute(options: Namespace) -> None:
    """Write a run's results as tables, as PDF, EPS, PNG or pgfplots figures, or as one zip."""
    result = read_result(options.run)
    added = [
        AddedCurve(curve, check_name("metric", metric, METRICS))
        for metric, file in options.curve
        for curve in read_curves(Path(file))
    ]
    switches = {name: getattr(options, name) for name in ("log_x", "exact", "direct")}
    switches["bands"] = not options.no_bands
    pins = [read_result(path) for path in options.pin]
    plot = None if result.table.empty else checked_plot(result, pins, added, **switches)
    other = options.out / RESULT_FILE
    if "csv" in options.format and other.exists():
        if read_result(other) != result:
            raise InputError(f"{options.out} holds another run. Choose another folder.")
        if pins or added:
            raise InputError(
                "Pins and curves would replace the run's own results.csv. Choose another folder."
            )
    export = result_export(result, plot=plot)
    export = replace(export, sheets=with_figure_flags(export.sheets, options))
    options.out.mkdir(parents=True, exist_ok=True)
    notes = plot.notes if plot else []
    if "xlsx" in options.format and (names := export.too_large_for_excel()):
        notes.append(f"Too large for Excel: {', '.join(names)}. The zip has them as CSV.")
    if not export.sheets:
        notes.append("This run has no finished point, so there are no figures.")
    for note in notes:
        print(f"cogtwr: {note}", file=sys.stderr)
    files = files_of(export, "results", options.format, page_of(options))
    raise_for(write_files(files, options.out, lambda path: print(f"Wrote {path}")))


def write_files(
    files: Mapping[str, Callable[[], bytes]],
    folder: Path,
    written: Callable[[Path], None] | None = None,
) -> list[str]:
    """One file that fails does not stop the others. Returns what went wrong."""
    failures = []
    for name, make in files.items():
        try:
            write_atomically(folder / name, make())
        except Exception as error:
            failures.append(
                f"Could not write {folder / name}: {str(error) or type(error).__name__}"
            )
        else:
            if written:
                written(folder / name)
    return failures


def raise_for(failures: list[str]) -> None:
    if failures:
        raise OSError("\n".join(failures))
