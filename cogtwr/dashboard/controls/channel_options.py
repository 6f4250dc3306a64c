"""The Channels page's controls for how to read a file's arrays and their levels."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

import streamlit as st

from cogtwr.dashboard.controls.channel_labels import (
    DRAWN,
    DROPS,
    INDEX,
    PICKED,
    ROLE_LABELS,
    control,
    kept,
)
from cogtwr.dashboard.hosting.downloads import EndOfPage
from cogtwr.dashboard.parts.display import plain, side_by_side
from cogtwr.errors import InputError
from cogtwr.files.channels.contents import Contents
from cogtwr.files.channels.guessing import named_roles, suggest_roles
from cogtwr.files.channels.layout import Layout
from cogtwr.files.channels.named_links import arrange_links
from cogtwr.files.channels.report import ReadReport
from cogtwr.files.channels.roles import arrange, parse_roles
from cogtwr.files.channels.size_limit import SizeLimit
from cogtwr.files.channels.variable import Variable
from cogtwr.model.axis_roles import PARTS, REALISATION, USER, Role
from cogtwr.model.channels import LINK_NAMES, REQUIRED_LINKS, SCALAR_LINKS, VECTOR_LINKS
from cogtwr.study.scenario import FIELDS
from cogtwr.study.study import MAX_SEED, MAX_TRIALS
from cogtwr.wording import listed

_LEVELS = {
    "no": "As they are",
    "together": "Normalise all links together",
    "each": "Normalise each link",
    "dbm": "Physical, with powers in dBm",
}
_PHYSICAL = {
    "primary_power_db": ("Power of A and B (dBm)", 20.0),
    "relay_power_db": ("Relay power (dBm)", 30.0),
    "noise_db": ("Noise (dBm)", -100.0),
    "rate_a": ("Rate that A sends (bit/s/Hz)", 1.0),
    "rate_b": ("Rate that B sends (bit/s/Hz)", 1.0),
}
_MOST_LISTED = 500
_FEW_REALISATIONS = 100
_KINDS = ("A variable for each link", "One array of users")


def role_pickers(
    variable: Variable, start: Sequence[Role], sure: bool, users: bool, key: str
) -> list[Role]:
    """The role of each axis longer than 1, beginning at `start`, which may be a guess."""
    roles: list[Role] = []
    axes = list(zip(variable.long_axes, start, strict=True))
    for axis, first in side_by_side(axes, 2 if len(axes) == 4 else 3) if axes else ():
        length = variable.shape[axis]
        possible = {USER: users, PARTS: variable.real and length == 2}
        options = [role for role in ROLE_LABELS if possible.get(role, True)]
        role = st.selectbox(
            f"Axis {axis + 1}, of length {length:,}" + " or more" * (axis in variable.ragged),
            options,
            options.index(INDEX if isinstance(first, int) else first),
            format_func=ROLE_LABELS.__getitem__,
            **kept(f"role-{axis}", key),
        )
        if role == INDEX:
            label = f"Index on axis {axis + 1} (from 0)"
            roles.append(st.number_input(label, 0, length - 1, **kept(f"index-{axis}", key)))
        else:
            roles.append(role)
        if name := variable.axis_names[axis]:
            st.caption(plain(f"Runs over: {name}"))
    with st.container():
        if roles == list(start) and not sure:
            st.info(
                "These roles are a guess from the shape, so check them. Axes of realisations, such "
                "as time and subcarrier, are merged.",
                icon=":material/help:",
            )
    return roles


def level_options(layout: Layout, file_key: str) -> tuple[Layout, dict[str, float]]:
    """The layout with its normalisation, and any scenario settings that go with it."""
    choice = st.radio(
        "Levels",
        list(_LEVELS),
        format_func=_LEVELS.__getitem__,
        horizontal=True,
        help="Ray-traced amplitudes near 1e-6 need one of the last three. Normalising brings the "
        "mean gains to those of the paper's set-up; done together, it keeps near and far apart.",
        **kept("levels", file_key),
    )
    if choice != "dbm":
        return replace(layout, normalise=choice), {}
    levels = {}
    for name in side_by_side(list(_PHYSICAL)):
        label, default = _PHYSICAL[name]
        low, high = map(float, FIELDS[name].limits or ())
        levels[name] = st.number_input(label, low, high, default, 1.0, "%g", **kept(name, file_key))
    return layout, levels


def layout_options(contents: Contents, file_key: str) -> Layout:
    """`file_key` gives each upload fresh controls, which then last across pages."""
    arrays = [name for name, x in contents.arrays.items() if len(x.long_axes) > 1]
    arrays.sort(key=lambda name: (contents.arrays[name].real, -contents.arrays[name].size))
    del arrays[_MOST_LISTED:]
    arrays += [name for name, x in islice(contents.ragged.items(), _MOST_LISTED) if _holds_users(x)]
    arrays += [name for name in _members(contents) if len(contents.fetch(name).long_axes) > 1]
    named = any(contents.candidates(link) for link in REQUIRED_LINKS)
    small = sum(not x.real and len(x.long_axes) in (1, 2) for x in contents.arrays.values())
    of_users = bool(arrays) and not named and not len(REQUIRED_LINKS) <= small <= len(LINK_NAMES)
    kind = st.radio("The data is", _KINDS, int(of_users), horizontal=True, **kept("kind", file_key))
    layout = (
        _named_links(contents, file_key)
        if kind == _KINDS[0]
        else _user_array(contents, arrays, file_key)
    )
    with st.container(horizontal=True):
        drops: dict[str, Any] = {
            x: st.checkbox(label, **kept(x, file_key)) for x, label in DROPS.items()
        }
    return replace(layout, **drops)


def _link_menus(
    contents: Contents, links: list[str], file_key: str, match: bool
) -> dict[str, str | None]:
    """The variables chosen for these links, where the reader would not find them unaided."""
    matches = {link: contents.candidates(link) * match for link in links}
    listed = [*(name for found in matches.values() for name in found[:20]), *contents.arrays]
    options = list(dict.fromkeys([*listed[:_MOST_LISTED], *_members(contents)]))
    labels = {"": "Not given"} | _labels(contents, options)
    names: dict[str, str | None] = {}
    for link in side_by_side(links, 3):
        found = matches[link]
        name = st.selectbox(
            f"{LINK_NAMES[link]}, {link}",
            list(labels),
            options.index(found[0]) + 1 if len(found) == 1 else 0,
            format_func=labels.__getitem__,
            **kept(f"{link}-{match}", file_key),
        )
        if found != ([name] if name else []) or (not name and link in REQUIRED_LINKS):
            names[link] = name or None
    # A variable that serves one link by choice is no longer matched to another.
    return names | {
        link: x[0]
        for link, x in matches.items()
        if link not in names and x and x[0] in names.values()
    }


def _named_links(contents: Contents, file_key: str) -> Layout:
    names = _link_menus(contents, list(LINK_NAMES), file_key, match=True)
    if missing := [link for link in REQUIRED_LINKS if names.get(link, "") is None]:
        links = listed(f"“{LINK_NAMES[link]}”" for link in missing)
        st.info(f"To see a preview, pick the variable for {links}.")
        for text in filter(None, [*contents.unusable, contents.polar_advice(contents.arrays)]):
            st.caption(plain(text))
        raise EndOfPage
    layout = Layout(names=names)
    chosen = {
        link: names.get(link, next(iter(contents.candidates(link)), None)) for link in VECTOR_LINKS
    }
    variables = [contents.fetch(name) for name in chosen.values() if name]
    first = variables[0]
    if any(variable.shape != first.shape for variable in variables):
        return layout  # each is then read by its own shape
    start, sure = suggest_roles(first, users=False), False
    with suppress(InputError):
        report = ReadReport(control, SizeLimit(contents.size_limit.max_bytes))
        unaided = arrange_links(contents, layout, (), report)["h_a"]
        if unaided.variable.shape == first.shape:
            start, sure = [unaided.roles[axis] for axis in first.long_axes], not report.guesses
    roles = role_pickers(first, start, sure, False, f"{first.shape}-{first.real}-{file_key}")
    return layout if sure and roles == start else replace(layout, axes=roles)


def _user_array(contents: Contents, arrays: list[str], file_key: str) -> Layout:
    if not arrays:
        raise InputError(f"The file has no array with two or more axes. {contents.listing()}")
    name = st.selectbox(
        "Array",
        arrays,
        format_func=_labels(contents, arrays).__getitem__,
        **kept("array", file_key),
    )
    variable, key = contents.fetch(name, sliced=True), f"{name}-{file_key}"
    start = suggest_roles(variable, users=True)
    roles = role_pickers(
        variable, start, len(named_roles(variable, users=True)) == len(start), True, key
    )
    if USER not in roles:
        raise InputError("Give one axis the role “Users”. It needs a length of 3 or more.")
    arranged = arrange(name, variable, parse_roles(roles, control), control)
    layout = Layout(array=None if list(contents.arrays) == [name] else name, axes=roles)
    count = arranged.count(USER)
    many = count > 3 and (
        count >= _FEW_REALISATIONS or arranged.count(REALISATION) < _FEW_REALISATIONS
    )
    who = st.radio(
        "A, B and D are", [PICKED, DRAWN], int(many), horizontal=True, **kept(f"who-{count}", key)
    )
    if who == DRAWN:
        left, right = st.columns(2)
        triples = left.number_input("Triples of users", 1, MAX_TRIALS, 1000, **kept("triples", key))
        return replace(
            layout,
            triples=triples,
            seed=right.number_input("Seed", 0, MAX_SEED, 1, **kept("seed", key)),
        )
    users = [
        st.number_input(
            f"{'ABD'[index]} is user (from 0)",
            0,
            count - 1,
            index,
            **kept(f"user-{index}-{count}", key),
        )
        for index in side_by_side(range(3))
    ]
    others = len(contents.arrays) > 1
    names = (
        _link_menus(contents, ["g_a", "g_b", *SCALAR_LINKS], file_key, match=False)
        if others
        else {}
    )
    return replace(layout, users=users, names=names)


def _holds_users(ragged: Variable) -> bool:
    """Whether users, antennas and realisations are left once the indices are taken."""
    return len(ragged.long_axes) - len(ragged.ragged) >= 3


def _members(contents: Contents) -> list[str]:
    usable = (name for name, x in contents.members.items() if isinstance(x, Variable))
    return [name for name in islice(usable, _MOST_LISTED) if name not in contents.whole]


def _labels(contents: Contents, names: list[str]) -> dict[str, str]:
    """Streamlit keeps a menu's format_func for the whole session, so it must not hold the file."""
    entries = {name: contents.whole.get(name) or contents.members[name] for name in names}
    return {
        name: name if isinstance(x, str) else f"{name} ({' × '.join(map(str, x.shape)) or 1})"
        for name, x in entries.items()
    }
