"""A table with a row for each number, where columns such as trial and antenna say whose it is."""

import re

import numpy as np

from cogtwr.arrays import Array
from cogtwr.errors import InputError
from cogtwr.files.channels.found import Found, link_of
from cogtwr.files.channels.size_limit import SizeLimit
from cogtwr.files.channels.stacking import natural_order
from cogtwr.files.channels.variable import Variable, held
from cogtwr.files.text_table import parse_number
from cogtwr.model.axis_roles import ANTENNA, REALISATION, USER, role_of
from cogtwr.model.channels import SCALAR_LINKS

_LINK = "link"
_OTHER_INDEX = re.compile(r"link|[rt]x(_id|_idx|_index)?")


def is_index(name: str) -> bool:
    named = role_of(name) in (ANTENNA, USER, REALISATION, 0) or _OTHER_INDEX.fullmatch(name)
    return bool(named) and not re.search(r"\d|_(re|im|real|imag)$", name)


def pivot(
    found: Found, labels: dict[str, list[str]], lines: list[int], size_limit: SizeLimit
) -> bool:
    """Give the other columns an axis for each of the `labels`, if the table is a long one."""
    codes = {name: _codes(cells) for name, cells in labels.items() if len(set(cells)) > 1}
    values = {
        name: entry
        for name, entry in found.whole.items()
        if isinstance(entry, Variable) and name[1:] not in labels
    }
    if not _is_long(list(codes), values):
        return False
    # With numbered columns, the table can be read a row per realisation as well.
    wide = ANTENNA not in map(role_of, codes) and any(x.shape[1:] for x in values.values())
    try:
        if gappy := [name for name in codes if "" in labels[name]]:
            raise InputError(f"Line {lines[labels[gappy[0]].index('')]} has no {gappy[0]}.")
        codes, guess = _distinct(codes, lines)
    except InputError:
        if wide:
            return False
        raise
    for name in labels:
        found.demote(f".{name}")
    for name, variable in values.items():
        shape = (*(int(code.max()) + 1 for code in codes.values()), *variable.shape[1:])
        size_limit.reserve(shape)
        column = variable.load((None,) * len(variable.shape), size_limit)
        grid = np.full(shape, np.nan, column.dtype)
        grid[tuple(codes.values())] = column
        dims = [*codes, *variable.axis_names[1:]]
        grids = {name: grid}
        if _LINK in codes:
            levels = dict(zip(codes[_LINK].tolist(), labels[_LINK], strict=True))
            grids = {f"{name}.{x}": grid.take(i, dims.index(_LINK)) for i, x in levels.items()}
            dims.remove(_LINK)
            del found.whole[name]
        for own_name, own in grids.items():
            flat = variable if wide and _LINK not in codes else None
            found.whole[own_name] = _variable(own_name, own, dims)._replace(guess=guess, flat=flat)
    return True


def _is_long(indices: list[str], values: dict[str, Variable]) -> bool:
    """Beside columns such as h_a_1, a row is a realisation whatever else the table records."""
    roles = set(map(role_of, indices))
    if links := [variable for name, variable in values.items() if link_of(name)]:
        return ANTENNA in roles and all(len(link.shape) == 1 for link in links)
    return bool(roles & {ANTENNA, USER}) or any(map(_OTHER_INDEX.fullmatch, indices))


def _codes(cells: list[str]) -> Array:
    """Each cell's rank among the column's values."""
    numbers = {cell: parse_number(cell) for cell in set(cells)}
    if any(number is None or number != number for number in numbers.values()):
        ranks = {cell: rank for rank, cell in enumerate(sorted(numbers, key=natural_order))}
        return np.array([ranks[cell] for cell in cells])
    return np.unique(np.array([numbers[cell] for cell in cells]), return_inverse=True)[1]


def _distinct(codes: dict[str, Array], lines: list[int]) -> tuple[dict[str, Array], str]:
    """Just the columns that tell the rows apart, and any guess that this took."""
    codes = dict(codes)
    for name in [name for name in codes if role_of(name) == REALISATION][::-1]:
        others = [code for other, code in codes.items() if other != name]
        # A time stamp beside a trial adds nothing, and one on every row groups nothing.
        if (
            codes[name].max() + 1 == len(lines)
            or _keys(others).max() == _keys([*codes.values()]).max()
        ):
            del codes[name]
    keys = _keys(list(codes.values()))
    counts = np.bincount(keys)
    if counts.max() == 1:
        return codes, ""
    if counts.min() < counts.max() or REALISATION in map(role_of, codes):
        first, second = np.flatnonzero(keys == counts.argmax())[:2]
        raise InputError(
            f"Lines {lines[first]} and {lines[second]} have the same {' and '.join(codes)}. Tell "
            "them apart in a column named trial, time, subcarrier or user."
        )
    repeats = np.empty(len(keys), int)
    repeats[np.argsort(keys, kind="stable")] = np.arange(len(keys)) % counts[0]
    guess = f"No column counts the trials, so each repeat of the same {' and '.join(codes)} is one."
    return {"trial": repeats} | codes, guess


def _keys(codes: list[Array]) -> Array:
    return np.unique(np.array(codes).T, axis=0, return_inverse=True)[1].ravel()


def _variable(name: str, grid: Array, dims: list[str]) -> Variable:
    """What D overhears has no antenna, so it is repeated over that axis or given once."""
    roles = list(map(role_of, dims))
    if link_of(name) in SCALAR_LINKS and ANTENNA in roles:
        axis = roles.index(ANTENNA)
        least, most = np.fmin.reduce(grid, axis), np.fmax.reduce(grid, axis)
        if np.array_equal(least, most, equal_nan=True):
            grid, dims = np.asarray(least), dims[:axis] + dims[axis + 1 :]
    return held(grid)._replace(dims=tuple(dims))
