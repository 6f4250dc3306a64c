"""cogtwr channels, and the options for reading channel files that `cogtwr run` shares."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path

from cogtwr.analysis.level_check import level_warning
from cogtwr.arrays import to_db
from cogtwr.cli.console import note
from cogtwr.errors import InputError
from cogtwr.files.channels.formats import read_contents
from cogtwr.files.channels.layout import NORMALISATIONS, Layout, flag
from cogtwr.files.channels.reading import Reading, interpret, limit_explained
from cogtwr.files.channels.size_limit import MAX_BYTES
from cogtwr.files.channels.writing import to_npz
from cogtwr.files.source import MEGABYTE, write_atomically
from cogtwr.model.channels import Channels
from cogtwr.study.scenario import Scenario
from cogtwr.user_warnings import warn

_FILES = "one file, several, a folder or a zip"
_MAX_MB = MAX_BYTES // MEGABYTE


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("channels", type=Path, nargs="+", metavar="FILE", help=_FILES)
    parser.add_argument("--save", type=Path, metavar="FILE.npz", help="write what was read")
    _add_layout(parser)


def add_study_and_channels(parser: ArgumentParser) -> None:
    """The arguments that `study_path` and `measured_channels` read."""
    # `--channels` swallows a study file that follows it, and `study_path` takes that back.
    parser.add_argument("study", type=Path, metavar="STUDY.toml").required = False
    parser.add_argument(
        "--channels",
        type=Path,
        nargs="+",
        action="extend",
        metavar="FILE",
        help=f"measured channels: {_FILES}",
    )
    _add_layout(parser)


def _add_layout(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("how to read the channel files").add_argument
    add("--name", action="append", default=[], metavar="LINK=VARIABLE", help="such as h_a=uplink")
    add("--antenna-axis", type=int, choices=(0, 1), help="0 for a row per antenna, 1 for a column")
    add("--array", metavar="VARIABLE", help="one array that holds all the users")
    add(
        "--axes",
        default="",
        metavar="ROLE,ROLE,...",
        help="for each axis: antenna, user, realisation, parts, or an index to take",
    )
    add("--users", type=int, nargs=3, metavar=("A", "B", "D"), help="the users, counted from 0")
    add("--triples", type=int, metavar="N", help="draw this many triples of users instead")
    add("--triples-seed", type=int, default=1, metavar="SEED", help="default 1")
    add(
        "--normalise",
        choices=NORMALISATIONS,
        default="no",
        nargs="?",
        const="together",
        help="bring the gains to the default scenario's",
    )
    add("--drop-nan", action="store_true", help="drop realisations with NaN or missing values")
    add("--drop-silent", action="store_true", help="leave out users whose channels are all zero")
    add("--max-mb", type=int, default=_MAX_MB, help="limit on the numbers that are read")


def execute(options: Namespace) -> None:
    """Show what is read from channel files, and what is assumed."""
    found = _read_as_told(options, print).channels
    print(f"Fingerprint {found.fingerprint}")
    if warning := level_warning(Scenario(), found):
        note(f"With the default scenario: {warning}")
    if options.save:
        write_atomically(options.save, to_npz(found))
        print(f"Wrote {options.save}")


def study_path(options: Namespace) -> Path:
    if options.study is None and len(options.channels or ()) > 1:
        options.study = options.channels.pop()
    if options.study is None:
        raise InputError("Name the study file, as in: cogtwr run study.toml --out results")
    return options.study


def measured_channels(options: Namespace) -> Channels | None:
    if options.channels:
        return _read_as_told(options, note).channels
    parser = ArgumentParser()
    _add_layout(parser)
    defaults = vars(parser.parse_args([]))
    if idle := [name for name, default in defaults.items() if getattr(options, name) != default]:
        flags = ", ".join("--" + name.replace("_", "-") for name in idle)
        warn(f"Ignored {flags}. Without --channels, the channels are simulated.")
    return None


def _read_as_told(options: Namespace, show: Callable[[str], None]) -> Reading:
    """Read the channels, and say what was read, guessed and assumed."""
    layout = _layout(options)
    with limit_explained(flag):
        contents = read_contents(options.channels, options.max_mb * MEGABYTE)
    reading = interpret(contents, layout, flag)
    show(str(reading.channels))
    for link, origin in reading.origins.items():
        gain = to_db(reading.channels.mean_gains[link])
        show(f"  {link:5} mean gain {gain:6.1f} dB, from {origin}")
    if reading.channels.resampling:
        show(str(reading.channels.resampling))
    for remark in reading.notes:
        note(remark)
    for text in reading.warnings:
        warn(text)
    return reading


def _layout(options: Namespace) -> Layout:
    if any("=" not in pair for pair in options.name):
        raise InputError("--name takes LINK=VARIABLE, such as h_a=uplink.")
    names = dict(pair.split("=", 1) for pair in options.name)
    if len(names) < len(set(options.name)):
        warn("--name gives one link two variables. The last one counts.")
    flags = (each.name for each in fields(Layout) if each.name not in ("names", "seed"))
    return Layout(
        names={link: name or None for link, name in names.items()},
        seed=options.triples_seed,
        **{name: getattr(options, name) for name in flags},
    )
