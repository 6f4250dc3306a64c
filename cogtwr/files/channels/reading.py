"""From a file's arrays to `Channels`, with an account of what was read and assumed."""

import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from cogtwr.arrays import Array, Mask
from cogtwr.errors import InputError, check_integer, check_name, quoted
from cogtwr.files.channels import markers
from cogtwr.files.channels.contents import Contents, some
from cogtwr.files.channels.data_file import Sources, damage_named
from cogtwr.files.channels.formats import read_contents
from cogtwr.files.channels.layout import NORMALISATIONS, Layout, Say, keyword
from cogtwr.files.channels.named_links import read_named_links
from cogtwr.files.channels.report import Pool, ReadReport
from cogtwr.files.channels.roles import parse_roles
from cogtwr.files.channels.size_limit import MAX_BYTES, SizeLimit
from cogtwr.files.channels.user_array import read_user_array
from cogtwr.files.source import TooLarge
from cogtwr.model.axis_roles import ANTENNA, USER, Role
from cogtwr.model.channels import LINKS, REQUIRED_LINKS, VECTOR_LINKS, Channels, Resampling
from cogtwr.study.scenario import Scenario

_DEFAULTS = {
    "g_a": "g_a is taken to equal h_a (reciprocity).",
    "g_b": "g_b is taken to equal h_b (reciprocity).",
    "h_ad": "h_ad is taken as 0, so D does not overhear A.",
    "h_bd": "h_bd is taken as 0, so D does not overhear B.",
}


@dataclass(frozen=True)
class Reading:
    """`origins` says where each link came from. `warnings` are the guesses, and whatever else may
    spoil a result; `notes` are what was assumed or changed as documented."""

    channels: Channels
    origins: dict[str, str]
    warnings: list[str]
    notes: list[str]


def read_channels(source: Sources, *, max_bytes: int = MAX_BYTES, **layout: Any) -> Channels:
    """Read MATLAB, HDF5, NetCDF, NumPy, CSV or Excel: one file, several, a folder or a zip.

    The keywords are those of `Layout`. Any guess is given as a warning.
    """
    for option in layout:
        check_name("option", option, Layout.__dataclass_fields__)
    with limit_explained(keyword):
        contents = read_contents(source, max_bytes)
    reading = interpret(contents, Layout(**layout), keyword)
    for text in reading.warnings:
        warnings.warn(text, stacklevel=2)
    return reading.channels


@contextmanager
def limit_explained(say: Say) -> Iterator[None]:
    try:
        yield
    except TooLarge as error:
        raise InputError(f"{error} To read more, use {say('max_bytes')}.") from None


def interpret(contents: Contents, layout: Layout, say: Say) -> Reading:
    """Read the channels that `layout` asks for. Messages name options as `say` does."""
    report, roles = (
        ReadReport(say, SizeLimit(contents.size_limit.max_bytes)),
        parse_roles(layout.axes, say),
    )
    users = (
        USER in roles
        or bool(layout.array)
        or layout.users is not None
        or layout.triples is not None
    )
    how = {True: "together", False: "no"}.get(layout.normalise, layout.normalise)  # type: ignore[arg-type]
    check_name(say("normalise"), how, NORMALISATIONS)
    _check_options(layout, roles, users, say)
    with limit_explained(say), damage_named(contents.format):
        links = (read_user_array if users else read_named_links)(contents, layout, roles, report)
    notes = report.notes + [note for link, note in _DEFAULTS.items() if link not in links]
    if unused := contents.unused(report.used):
        notes.append(f"Not used: {some(unused)}.")
    if not any(np.any(link.imag) for link in links.values()):
        notes.append("Every value is real. If you expected phases, check how the file was saved.")
    kept = _heard_rows(_finite_rows(links, layout.drop_nan, report), layout.drop_silent, report)
    channels = Channels(**kept)
    if report.pool:
        vectors = _usable_vectors(report.pool, links, layout.drop_silent)
        channels.resampling = Resampling(len(channels), vectors)
    elif not users:
        markers.restore(channels, contents, report)
    if how != "no":
        channels, note = _normalised(channels, each=how == "each")
        notes.append(note)
    doubts = list(dict.fromkeys(report.guesses + report.cautions))
    return Reading(channels, report.origins, doubts, list(dict.fromkeys(notes)))


def _check_options(layout: Layout, roles: list[Role], users: bool, say: Say) -> None:
    """Refuse an option that would have no effect."""
    if not isinstance(layout.names, Mapping):
        raise InputError(f"{say('names')} must map links to variables, not {quoted(layout.names)}.")
    for link in layout.names:
        check_name("link", link, LINKS)
    if layout.seed != Layout.seed and layout.triples is None:
        raise InputError(f"{say('seed')} is for drawing users, so it needs {say('triples')}.")
    if layout.antenna_axis is not None:
        axis = check_integer(say("antenna_axis"), layout.antenna_axis, 0, 1)
        if (users or roles) and roles[axis : axis + 1] != [ANTENNA]:
            raise InputError(
                f"{say('antenna_axis')} is for links that are plain matrices. Leave it out, and "
                f"give the antenna axis in {say('axes')}."
            )


def _finite_rows(links: dict[str, Array], drop: bool, report: ReadReport) -> dict[str, Array]:
    bad = np.zeros(len(links["h_a"]), dtype=bool)
    for link in links.values():
        bad |= ~np.isfinite(link.reshape(len(link), -1)).all(axis=1)
    if not bad.any():
        return links
    if bad.all() or not drop:
        raise InputError(
            f"{bad.sum():,} of {len(bad):,} realisations have NaN, infinite or missing values; the "
            f"first is number {bad.argmax() + 1:,}."
            + f" Mend the file, or use {report.say('drop_nan', True)}."
            * (not bad.all())
        )
    report.cautions.append(
        f"Realisations dropped for NaN, infinite or missing values: {bad.sum():,}."
    )
    return _without(links, bad)


def _heard_rows(links: dict[str, Array], drop: bool, report: ReadReport) -> dict[str, Array]:
    """Deal with realisations in which A, B or D is all zero, as on an unused subcarrier."""
    silent = np.any([~links[link].any(axis=1) for link in REQUIRED_LINKS], axis=0)
    told = f"In {silent.sum():,} of {len(silent):,} realisations, A, B or D is all zero."
    if drop and silent.all():
        raise InputError(f"{told} So {report.say('drop_silent', True)} leaves nothing.")
    if drop and silent.any():
        report.cautions.append(f"{told} They were left out.")
        return _without(links, silent)
    if silent.any() and not any("all zero" in text for text in report.cautions):
        cure = f" To leave them out, use {report.say('drop_silent', True)}."
        report.cautions.append(told + cure * (not silent.all()))
    return links


def _usable_vectors(pool: Pool, links: dict[str, Array], drop_silent: bool) -> int:
    """The size of the pool, less the vectors that were drawn and then dropped."""
    dropped = [
        drawn[
            ~np.isfinite(links[link]).all(axis=1) | (bool(drop_silent) & ~links[link].any(axis=1))
        ]
        for link, drawn in zip(REQUIRED_LINKS, pool.drawn, strict=True)
    ]
    return pool.size - len(np.unique(np.concatenate(dropped)))


def _without(links: dict[str, Array], rows: Mask) -> dict[str, Array]:
    return {name: link[~rows] if len(link) == len(rows) else link for name, link in links.items()}


def _normalised(channels: Channels, each: bool) -> tuple[Channels, str]:
    wanted, gains = Scenario().mean_gains, channels.mean_gains
    common = sum(gains[link] for link in VECTOR_LINKS) / sum(wanted[link] for link in VECTOR_LINKS)
    if not 0 < common < math.inf:
        raise InputError("The channels are all zero or too large, so they cannot be normalised.")
    excess = {link: gains[link] / wanted[link] or 1.0 if each else common for link in LINKS}
    scaled = Channels(**{name: x / math.sqrt(excess[name]) for name, x in channels.links.items()})
    scaled.resampling = channels.resampling
    scaled.normalisation = "each" if each else channels.normalisation or "together"
    if each:
        return scaled, "Each link was scaled to its mean gain in the default scenario."
    return scaled, f"All links were scaled together, by {-10 * math.log10(common):+.1f} dB."
