"""From a file's arrays to `Channels`, with an account of what was read and assumed."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from cogtwr.arrays import Array, Mask
from cogtwr.errors import InputError, check_name
from cogtwr.files.channels import markers
from cogtwr.files.channels.contents import Contents, some
from cogtwr.files.channels.data_file import Sources, damage_named
from cogtwr.files.channels.formats import read_contents
from cogtwr.files.channels.layout import Layout, Say, checked, keyword
from cogtwr.files.channels.named_links import read_named_links
from cogtwr.files.channels.report import Pool, ReadReport
from cogtwr.files.channels.roles import parse_roles
from cogtwr.files.channels.size_limit import MAX_BYTES, SizeLimit
from cogtwr.files.channels.user_array import read_user_array
from cogtwr.files.source import TooLarge, check_max_bytes
from cogtwr.model.axis_roles import ANTENNA, USER, Role
from cogtwr.model.channels import LINKS, REQUIRED_LINKS, VECTOR_LINKS, Channels, Resampling
from cogtwr.study.scenario import Scenario
from cogtwr.user_warnings import warn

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
    """Read measured or ray-traced channels from MATLAB, HDF5, NetCDF, NumPy, CSV or Excel files.

    The data is either a variable for each link, named as the arguments of `Channels` are, or one
    array of users, from which A, B and D are picked or drawn. Values are complex amplitudes on a
    linear scale. Formats are told apart by content, and nothing is unpickled.

    Parameters
    ----------
    source : str, path, bytes, binary file, or a list of these
        One file, several, a folder or a zip. Several files are stacked along a new first axis.
    max_bytes : int, default 2**30
        The limit on what is read, in bytes, at 16 bytes a number.
    **layout
        Any of the keywords under Other Parameters.

    Other Parameters
    ----------------
    axes : sequence of str or int, or one str with commas
        The role of each axis: "antenna", "user", "realisation", "parts" (real and imaginary), or
        an index to take, from 0. Realisation axes are merged, and axes of length 1 may be left
        out. With a "user" it describes the array of users, and otherwise each link.
    names : mapping of str to str or None
        The variable for a link, such as ``{"h_a": "uplink"}``. None leaves a link out.
    antenna_axis : {0, 1}
        For links that are matrices: 0 for a row per antenna, 1 for a column per antenna.
    array : str
        The variable that holds the users, if several could.
    users : sequence of three int
        The positions of A, B and D on the user axis, from 0. They must differ.
    triples : int
        In place of `users`, the number of realisations to draw, from 1 to 10**9. Each has three
        different users in one random realisation of the file.
    seed : int, default 1
        The seed for `triples`, from 0 to 2**53 - 1.
    normalise : {"no", "together", "each"} or bool, default "no"
        Scale the mean power gains to those of the default `Scenario`: all links by one factor
        ("together", or True), or link by link ("each").
    drop_nan : bool, default False
        Drop realisations with NaN, infinite or missing values, which are otherwise refused.
    drop_silent : bool, default False
        Draw no all-zero user, and drop realisations in which A, B or D is all zero.

    Returns
    -------
    Channels
        n realisations at M antennas, with M from 1 to 256. Its `resampling` records the pool that
        `triples` were drawn from, and its `normalisation` any scaling.

    Raises
    ------
    InputError
        If a file is missing, damaged, over the limit or in another format, or an argument is bad
        or does not fit the data.

    Warns
    -----
    UserWarning
        For each guess, for dropped realisations and all-zero users, and for an option that cannot
        apply and is ignored.

    Examples
    --------
    A table with a row per realisation:

    >>> from cogtwr import read_channels
    >>> table = b"h_a_1,h_a_2,h_b_1,h_b_2,g_d_1,g_d_2\\n1,1i,1,-1,2,0\\n"
    >>> read_channels(table)
    <Channels: 1 realisation at 2 antennas>

    An array of 5 users, 4 antennas and 6 subcarriers:

    >>> import io
    >>> import numpy as np
    >>> file = io.BytesIO()
    >>> np.save(file, np.exp(1j * np.arange(120).reshape(5, 4, 6)))
    >>> axes = ["user", "antenna", "realisation"]
    >>> read_channels(file.getvalue(), axes=axes, users=[0, 1, 4])
    <Channels: 6 realisations at 4 antennas>
    >>> read_channels(file.getvalue(), axes=axes, triples=100).resampling
    Resampling(realisations=100, vectors=30)
    """
    for option in layout:
        check_name("option", option, Layout.__dataclass_fields__)
    with limit_explained(keyword):
        contents = read_contents(source, check_max_bytes(max_bytes))
    reading = interpret(contents, Layout(**layout), keyword)
    for text in reading.warnings:
        warn(text)
    return reading.channels


@contextmanager
def limit_explained(say: Say) -> Iterator[None]:
    try:
        yield
    except TooLarge as error:
        raise InputError(f"{error} To read more, use {say('max_bytes')}.") from None


def interpret(contents: Contents, layout: Layout, say: Say) -> Reading:
    """Read the channels that `layout` asks for. Messages name options as `say` does."""
    report = ReadReport(say, SizeLimit(contents.size_limit.max_bytes))
    report.cautions += contents.warnings
    layout = checked(layout, say)
    roles = parse_roles(layout.axes, say)
    users = (
        USER in roles
        or bool(layout.array)
        or layout.users is not None
        or layout.triples is not None
    )
    _warn_of_idle_options(layout, roles, users, report)
    with limit_explained(say), damage_named(contents.format):
        links = (read_user_array if users else read_named_links)(contents, layout, roles, report)
    notes = report.notes + [note for link, note in _DEFAULTS.items() if link not in links]
    if unused := contents.unused(report.used):
        notes.append(f"Not used: {some(unused)}.")
    if not any(np.any(link.imag) for link in links.values()):
        notes.append("Every value is real. If you expected phases, check how the file was saved.")
        report.cautions += filter(
            None, [contents.polar_advice(report.used), _decibel_advice(links)]
        )
    finite = _finite_rows(links, layout.drop_nan, report, contents.warnings)
    kept = _heard_rows(finite, layout.drop_silent, report)
    channels = Channels(**kept)
    if report.pool:
        vectors = _usable_vectors(report.pool, links, layout.drop_silent)
        channels.resampling = Resampling(len(channels), vectors)
    elif not users:
        markers.restore(channels, contents, report)
    if layout.normalise != "no":
        channels, note = _normalised(channels, each=layout.normalise == "each")
        notes.append(note)
    doubts = list(dict.fromkeys(report.guesses + report.cautions))
    return Reading(channels, report.origins, doubts, list(dict.fromkeys(notes)))


def _warn_of_idle_options(
    layout: Layout, roles: list[Role], users: bool, report: ReadReport
) -> None:
    """Released programs pass options that have no effect, so these are not refused."""
    say, seed = report.say, layout.seed
    if layout.triples is None and not (isinstance(seed, Real) and seed == Layout.seed):
        report.ignore(say("seed"), f"It is for drawing users, so it needs {say('triples')}.")
    axis = layout.antenna_axis
    agrees = isinstance(axis, Real) and ANTENNA in roles and axis == roles.index(ANTENNA)
    if axis is not None and (users or roles) and not agrees:
        reason = f"It is for links that are plain matrices, and here {say('axes')} applies."
        report.ignore(say("antenna_axis"), reason)


def _decibel_advice(links: dict[str, Array]) -> str:
    """Real amplitudes are positive or of either sign, and gains in dB lie well below zero."""
    values = np.concatenate([links[link].real.ravel() for link in REQUIRED_LINKS])
    values = values[np.isfinite(values) & (values != 0)]
    if np.count_nonzero(values < -3) <= 0.75 * len(values):
        return ""
    return (
        f"The values are real and lie near {np.median(values):.0f}, so they look like gains in dB, "
        "but they were read as linear amplitudes. If x is in dB, save 10 ** (x / 20) instead, "
        "times np.exp(1j * phase) if you have the phases."
    )


def _finite_rows(
    links: dict[str, Array], drop: bool, report: ReadReport, file_warnings: list[str]
) -> dict[str, Array]:
    bad = np.zeros(len(links["h_a"]), dtype=bool)
    for link in links.values():
        bad |= ~np.isfinite(link.reshape(len(link), -1)).all(axis=1)
    if not bad.any():
        return links
    if bad.all() or not drop:
        raise InputError(
            f"{bad.sum():,} of {len(bad):,} realisations have NaN, infinite or missing values; the "
            f"first is number {bad.argmax() + 1:,}."
            + f" Mend the file, or use {report.say('drop_nan', True)}." * (not bad.all())
            + "".join(f" {text}" for text in file_warnings)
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
        drawn[~np.isfinite(links[link]).all(axis=1) | (drop_silent & ~links[link].any(axis=1))]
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
