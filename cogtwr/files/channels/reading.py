"""From a file's arrays to `Channels`, with an account of what was read and assumed."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cogtwr.arrays import Array
from cogtwr.errors import InputError, check_integer, check_name
from cogtwr.files.channels import named_links, user_array
from cogtwr.files.channels.contents import Contents
from cogtwr.files.channels.formats import MAX_BYTES, read_contents
from cogtwr.files.source import Source
from cogtwr.model.channels import LINKS, VECTOR_LINKS, Channels
from cogtwr.study.scenario import Scenario

NORMALISATIONS = ("no", "together", "each")
_DEFAULTS = {
    "g_a": "g_a is taken to equal h_a (reciprocity).",
    "g_b": "g_b is taken to equal h_b (reciprocity).",
    "h_ad": "h_ad is taken as 0, so D does not overhear A.",
    "h_bd": "h_bd is taken as 0, so D does not overhear B.",
}


@dataclass(frozen=True, kw_only=True)
class Layout:
    """How to read a file. docs/channels.md has examples.

    With a variable per link, `names` maps links to variables whose names do not match, and
    `antenna_axis` is 0 for a row per antenna or 1 for a column. With one `array` of users,
    `axes` names its axes, and A, B and D are either `users` or drawn as `triples` from `seed`.
    `normalise` brings the gains to the default scenario's: "together" (or True) by one factor,
    and "each" link by link.
    """

    names: Mapping[str, str | None] = field(default_factory=dict)
    antenna_axis: int | None = None
    array: str | None = None
    axes: Sequence[str] = ()
    users: Sequence[int] | None = None
    triples: int | None = None
    seed: int = 1
    normalise: str | bool = "no"
    drop_nan: bool = False


@dataclass(frozen=True)
class Reading:
    """`origins` says where each link came from, and `notes` what was assumed or changed."""

    channels: Channels
    origins: dict[str, str]
    notes: list[str]
    dropped: int


def read_channels(source: Source, *, max_bytes: int = MAX_BYTES, **layout: Any) -> Channels:
    """Read MATLAB v5 or v7.3, HDF5, .npz, .npy or CSV. The keywords are those of `Layout`."""
    for keyword in layout:
        check_name("option", keyword, Layout.__dataclass_fields__)
    reading = interpret(read_contents(source, max_bytes), Layout(**layout))
    if reading.dropped:
        warnings.warn(_dropped_note(reading.dropped), stacklevel=2)
    return reading.channels


def interpret(contents: Contents, layout: Layout) -> Reading:
    if layout.array or layout.axes or layout.users is not None or layout.triples is not None:
        links, origins, used = _from_user_array(contents, layout)
    else:
        links, origins, used = _from_named_links(contents, layout)
    notes = [note for link, note in _DEFAULTS.items() if link not in links]
    if unused := [name for name in contents.arrays if name not in used]:
        notes.append(f"Not used: {', '.join(unused[:12])}{' and more' * (len(unused) > 12)}.")
    if not any(np.any(link.imag) for link in links.values()):
        notes.append("Every value is real. If you expected phases, check how the file was saved.")
    links, dropped = _finite_rows(links, layout.drop_nan)
    if dropped:
        notes.append(_dropped_note(dropped))
    how = {True: "together", False: "no"}.get(layout.normalise, layout.normalise)  # type: ignore[arg-type]
    channels = Channels(**links)
    if check_name("normalise", how, NORMALISATIONS) != "no":
        channels, note = _normalised(channels, each=how == "each")
        notes.append(note)
    return Reading(channels, origins, notes, dropped)


_Found = tuple[dict[str, Array], dict[str, str], set[str]]


def _from_named_links(contents: Contents, layout: Layout) -> _Found:
    axis, stated = layout.antenna_axis, contents.arrays.get("antenna_axis")
    if axis is None and stated is not None and stated.size == 1:
        axis = stated.real.item()
    axis = None if axis is None else check_integer("antenna_axis", axis, 0, 1)
    matched = named_links.match_names(contents, layout.names)
    links, origins = {}, {}
    for link, name in matched.items():
        links[link], how = named_links.arrange_link(contents, link, name, axis)
        origins[link] = f"{name} {contents.arrays[name].shape}: {how}"
    return links, origins, {*matched.values(), "antenna_axis", "format"}


def _from_user_array(contents: Contents, layout: Layout) -> _Found:
    if layout.array is None and len(contents.arrays) != 1:
        raise InputError(f"The file holds {len(contents.arrays)} arrays, so array must name one.")
    name = layout.array or next(iter(contents.arrays))
    values = named_links.fetch(contents, name)
    ordered = user_array.order_axes(values, layout.axes)
    if layout.users is not None and layout.triples is None:
        links = user_array.pick_users(ordered, layout.users)
        which = [f"user {user}, counted from 0" for user in layout.users]
    elif layout.triples is not None and layout.users is None:
        links = user_array.draw_triples(ordered, layout.triples, layout.seed, contents.max_bytes)
        which = ["users drawn at random"] * 3
    else:
        raise InputError("Give either users, to pick A, B and D, or triples, to draw them.")
    origins = {
        link: f"{name} {values.shape}: {who}" for link, who in zip(links, which, strict=True)
    }
    return links, origins, {name}


def _finite_rows(links: dict[str, Array], drop: bool) -> tuple[dict[str, Array], int]:
    Channels(**{name: np.zeros(link.shape) for name, link in links.items()})  # checks the shapes
    count = len(links["h_a"])
    bad = np.zeros(count, dtype=bool)
    for link in links.values():
        bad |= ~np.isfinite(link.reshape(len(link), -1)).all(axis=1)
    if not bad.any():
        return links, 0
    if bad.all() or not drop:
        raise InputError(
            f"{bad.sum():,} of {count:,} realisations have NaN, infinite or missing values; the "
            f"first is number {bad.argmax() + 1:,}."
            + ("" if bad.all() else " Mend the file, or choose to drop them (drop_nan).")
        )
    kept = {name: link[~bad] if len(link) == count else link for name, link in links.items()}
    return kept, int(bad.sum())


def _dropped_note(count: int) -> str:
    return f"Realisations dropped for NaN, infinite or missing values: {count:,}."


def _normalised(channels: Channels, each: bool) -> tuple[Channels, str]:
    wanted, gains = Scenario().mean_gains, channels.mean_gains
    common = sum(gains[link] for link in VECTOR_LINKS) / sum(wanted[link] for link in VECTOR_LINKS)
    if not 0 < common < math.inf:
        raise InputError("The channels are all zero or too large, so they cannot be normalised.")
    excess = {link: gains[link] / wanted[link] or 1.0 if each else common for link in LINKS}
    scaled = Channels(**{name: x / math.sqrt(excess[name]) for name, x in channels.links.items()})
    if each:
        return scaled, "Each link was scaled to its mean gain in the default scenario."
    return scaled, f"All links were scaled together, by {-10 * math.log10(common):+.1f} dB."
