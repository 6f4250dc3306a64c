"""The flags of `cogtwr export` for its figures' axes, names and legend."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from functools import partial

from cogtwr.charts.described.chart import LEGEND_PLACES
from cogtwr.charts.described.figure_options import FigureOptions, Limits, names_in
from cogtwr.charts.results.captioned_figures import Sheets
from cogtwr.errors import InputError, check_name, quoted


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
    changed = {
        name: replace(shared, y_limits=limits.get(name), y_label=labels.get(name)).sheet(sheet)
        for name, sheet in usual.items()
    }
    return {name: partial(changed.__getitem__, name) for name in changed}


def _limits(*ends: str) -> Limits:
    try:
        low, high = (None if end == "auto" else float(end) for end in ends)
    except ValueError:
        raise InputError(f'A limit is a number or "auto", not {quoted(" ".join(ends))}.') from None
    return low, high
