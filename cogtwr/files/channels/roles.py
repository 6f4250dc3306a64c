"""The one step that gives an array's axes their roles, and reads it in that arrangement."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, islice
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from cogtwr.arrays import Array
from cogtwr.errors import InputError, check_name, quoted
from cogtwr.files.channels.layout import Say
from cogtwr.files.channels.report import ReadReport
from cogtwr.files.channels.size_limit import SizeLimit
from cogtwr.files.channels.variable import Shape, Variable, as_complex
from cogtwr.model.axis_roles import ANTENNA, PARTS, REALISATION, ROLES, USER, Role, role_of
from cogtwr.model.channels import MAX_ANTENNAS

_MOST_ALIGNMENTS = 5000


class Arranged(NamedTuple):
    """A variable with a role for every axis."""

    name: str
    variable: Variable
    roles: Sequence[Role]

    def lengths(self, role: str) -> Shape:
        return tuple(
            n for n, own in zip(self.variable.shape, self.roles, strict=True) if own == role
        )

    def count(self, role: str) -> int:
        return math.prod(self.lengths(role))

    def read(
        self, size_limit: SizeLimit, users: Array | None = None, realisations: Sequence[Array] = ()
    ) -> Array:
        """(realisation, user, antenna), for these users and these indices of each realisation axis.

        Realisation axes are merged with the last one running fastest.
        """
        rows = iter(realisations)
        picks = tuple(
            np.array([role])
            if isinstance(role, int)
            else next(rows, None)
            if role == REALISATION
            else (users if role == USER else None)
            for role in self.roles
        )
        values = self.variable.read(picks, size_limit)
        order = (PARTS, REALISATION, USER, ANTENNA)
        groups = [[i for i, role in enumerate(self.roles) if role == own] for own in order]
        taken = [i for i, role in enumerate(self.roles) if isinstance(role, int)]
        shape = [math.prod(values.shape[axis] for axis in axes) for axes in groups]
        parts = values.transpose([axis for axes in (*groups, taken) for axis in axes]).reshape(
            shape
        )
        return as_complex(*parts) if len(parts) == 2 else parts[0]

    @property
    def label(self) -> str:
        return f"{self.name} {self.variable.shape}"

    @property
    def in_words(self) -> str:
        roles = (self.roles[axis] for axis in self.variable.long_axes)
        return " × ".join(f"index {x}" if isinstance(x, int) else x for x in roles) or "one number"


def parse_roles(axes: Any, say: Say) -> list[Role]:
    """Also takes one string with commas, digits for an index, plurals and American spelling."""
    if isinstance(axes, str):
        axes = axes.split(",") if axes.strip() else []
    if not isinstance(axes, Sequence | np.ndarray) or not np.iterable(axes):
        raise InputError(f"{say('axes')} must list a role for each axis, not {quoted(axes)}.")
    roles: list[Role] = []
    for entry in axes:
        word = str(entry).strip().lower().replace("ization", "isation")
        if word.isdecimal() and len(word) < 19:
            roles.append(int(word))
        elif isinstance(entry, Integral) or word[:1] == "-":
            raise InputError(f"An index in {say('axes')} counts from 0, and cannot be {entry}.")
        else:
            roles.append(check_name("axis", word[:-1] if word[:-1] in ROLES else word, ROLES))
    for role in (ANTENNA, USER, PARTS):
        if roles.count(role) > 1:
            raise InputError(
                f"Only one axis can be the {role} axis, and {say('axes')} gives "
                f"{roles.count(role)}. Take an index of the others, or make them realisations."
            )
    return roles


def fits(variable: Variable, roles: Sequence[Role]) -> bool:
    """Whether there are as many roles as axes, not counting any of length 1."""
    forms = filter(None, (variable, variable.flat))
    return any(len(form.long_axes) <= len(roles) <= len(form.shape) for form in forms)


def arrange(name: str, variable: Variable, roles: Sequence[Role], say: Say) -> Arranged:
    """Match roles to axes. Axes of length 1 may be left out, as long as that leaves no doubt."""
    if variable.flat and len(roles) < len(variable.long_axes) and fits(variable.flat, roles):
        variable = variable.flat
    options = [Arranged(name, variable, full) for full in _alignments(variable, roles)]
    sound = {
        tuple(option.roles[axis] for axis in variable.long_axes): option
        for option in options
        if not _problem(option)
    }
    # A reading with a single antenna is no rival to one with several.
    sound = {key: option for key, option in sound.items() if ANTENNA in key} or sound
    if len(sound) == 1:
        return sound.popitem()[1]
    if options and not sound:
        raise InputError(f"{_problem(options[0])} Check {say('axes')}.")
    listed = ", ".join(map(str, roles)) or "none"
    raise InputError(
        f"{name} is {variable.shape}, so {say('axes')} must give each axis a role, with or without "
        f"those of length 1: antenna, user, realisation, parts or an index. It gives {listed}."
    )


def _alignments(variable: Variable, roles: Sequence[Role]) -> Iterator[list[Role]]:
    count, long = len(variable.shape), variable.long_axes
    if len(roles) >= len(long):
        short = [axis for axis in range(count) if axis not in long]
        for extra in islice(combinations(short, len(roles) - len(long)), _MOST_ALIGNMENTS):
            given = dict(zip(sorted([*long, *extra]), roles, strict=True))
            yield [given.get(axis, 0) for axis in range(count)]


def _problem(arranged: Arranged) -> str:
    name, variable, roles = arranged
    for axis in variable.ragged:
        if not isinstance(index := roles[axis], int) or index >= variable.shape[axis]:
            return (
                f"{name} needs an index on axis {axis + 1} that each member has, so at most "
                f"{variable.shape[axis] - 1}. {variable.remark}"
            )
    for length, role in zip(variable.shape, roles, strict=True):
        if isinstance(role, int) and role >= length:
            return f"{name} is {variable.shape}: an axis of length {length:,} has no index {role}."
        if role == PARTS and not variable.real:
            return f"{name} is complex already, so it has no axis of parts."
        if role == PARTS and length != 2:
            return (
                f"Real and imaginary parts need an axis of length 2, and {name}'s has {length:,}."
            )
        if role == USER and length < 3:
            return f"A, B and D need three users, and the user axis has {length}."
        if role == ANTENNA and length > MAX_ANTENNAS:
            return f"{name} would have {length:,} antennas, and the limit is {MAX_ANTENNAS}."
    return ""


def review(arranged: Arranged, report: ReadReport, stated: bool = False) -> None:
    """Record what is doubtful in an arrangement. `stated` is whether the file itself gave it."""
    name, variable, roles = arranged
    report.used.add(name)
    report.notes.append(f"The shape {variable.shape} is read as {arranged.in_words}.")
    if variable.remark:
        report.notes.append(variable.remark)
    if variable.guess:
        report.guesses.append(variable.guess)
    axes = list(zip(variable.shape, variable.axis_names, roles, strict=True))
    for _, label, role in axes:
        suggested = role_of(label)
        if (role == ANTENNA and suggested in (USER, REALISATION, PARTS)) or (
            role == REALISATION and suggested == USER and USER in roles
        ):
            report.cautions.append(
                f"The axis that the file calls {label} is read as the {role} axis."
            )
    pairs = [
        i for i, (n, label, _) in enumerate(axes) if n == 2 and role_of(label) in (None, PARTS)
    ]
    if variable.real and pairs and not (stated or variable.rows == "always" or PARTS in roles):
        cure = [PARTS if i == pairs[-1] else roles[i] for i in variable.long_axes]
        if ANTENNA not in cure and REALISATION in cure:
            cure[cure.index(REALISATION)] = ANTENNA
        if ANTENNA not in cure and USER in cure:
            return  # that axis is all that could be the antennas
        report.cautions.append(
            "Every value is real and an axis has length 2, so it probably holds the real and "
            f"imaginary parts. To read it so, use {report.say('axes', cure)}."
        )
