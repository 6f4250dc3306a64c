"""A variable for each link: matching the names, and finding which axis is the antennas."""

import re
from collections.abc import Mapping

from cogtwr.arrays import Array
from cogtwr.errors import InputError, check_name
from cogtwr.files.channels.contents import Contents
from cogtwr.model.channels import LINKS, REQUIRED_LINKS, SCALAR_LINKS

_SHOWN = 12


def candidates(contents: Contents, link: str) -> list[str]:
    """The variables whose names look like this link's, such as `hA` or `data.H_A` for h_a."""
    names = [*contents.arrays, *contents.unreadable]
    if link in names:
        return [link]
    alike = [
        name
        for name in names
        if re.sub(r"[\W_]", "", re.split(r"[./]", name)[-1]).lower() == link.replace("_", "")
    ]
    # A struct array is offered whole and member by member, and whole is what is meant.
    return [name for name in alike if "(" not in name] or alike


def match_names(contents: Contents, names: Mapping[str, str | None]) -> dict[str, str]:
    """The variable for each link that has one. In `names`, None leaves a link out."""
    for link in names:
        check_name("link", link, LINKS)
    matched = {}
    for link in LINKS:
        found = [names[link]] if link in names else candidates(contents, link)
        if link not in names:
            found = [name for name in found if name not in names.values()]
        if len(found) > 1:
            raise InputError(f"Several variables could be {link}: {_some(found)}. Name one.")
        if found and found[0] is not None:
            matched[link] = found[0]
    if missing := [link for link in REQUIRED_LINKS if link not in matched]:
        held = [f"{name} {values.shape}" for name, values in contents.arrays.items()]
        held += [f"{name} ({reason})" for name, reason in contents.unreadable.items()]
        raise InputError(
            f"No variable was found for {', '.join(missing)}. The file holds "
            f"{_some(held) or 'no arrays'}. Say which variable is which link, or read one array "
            "of users."
        )
    return matched


def fetch(contents: Contents, name: str) -> Array:
    if name in contents.unreadable and name not in contents.arrays:
        raise InputError(f"{name} cannot be used: {contents.unreadable[name]}.")
    if not contents.arrays:
        raise InputError("The file holds no arrays of numbers.")
    return contents.arrays[check_name("variable", name, contents.arrays)]


def arrange_link(
    contents: Contents, link: str, name: str, antenna_axis: int | None
) -> tuple[Array, str]:
    """The link as `Channels` takes it, and in words how its axes were read."""
    values = fetch(contents, name)
    if link in SCALAR_LINKS:
        if values.squeeze().ndim > 1:
            raise InputError(f"{link} needs a number per realisation; {name} is {values.shape}.")
        return values.ravel(), "a number per realisation"
    if name in contents.by_rows:
        return values.reshape(len(values), -1), "a row per realisation"
    matrix = values if values.ndim == 2 else values.squeeze()
    if matrix.ndim > 2:
        raise InputError(
            f"{link} needs one or two axes, but {name} is {values.shape}. If it holds several "
            "users, read it as one array of users."
        )
    if matrix.ndim < 2 or (antenna_axis is None and 1 in matrix.shape):
        return matrix.reshape(1, -1), "one realisation"
    if antenna_axis is None and matrix.shape[0] == matrix.shape[1]:
        raise InputError(
            f"{name} is square, {matrix.shape}, so which axis is the antennas is ambiguous. "
            "Set the antenna axis: 0 for a row per antenna, or 1 for a column per antenna."
        )
    axis = int(matrix.shape[1] < matrix.shape[0]) if antenna_axis is None else antenna_axis
    how = ("a row per antenna", "a column per antenna")[axis]
    return matrix if axis else matrix.T, how + (" (the shorter axis)" * (antenna_axis is None))


def _some(names: list) -> str:
    more = len(names) - _SHOWN
    return ", ".join(names[:_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
