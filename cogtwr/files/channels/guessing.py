"""Roles for axes that nobody named: from the file's own names, and failing that from the shape."""

from contextlib import suppress

from cogtwr.errors import InputError
from cogtwr.files.channels.layout import Say
from cogtwr.files.channels.roles import arrange
from cogtwr.files.channels.stacking import FILE_AXIS, STACKED_AXES
from cogtwr.files.channels.variable import Variable
from cogtwr.model.axis_roles import ANTENNA, PARTS, REALISATION, USER, Role, role_of
from cogtwr.model.channels import MAX_ANTENNAS


def named_roles(variable: Variable, users: bool) -> dict[int, Role]:
    """The roles that the names of the axes leave no doubt about."""
    roles = {i: role_of(variable.axis_names[i]) for i in variable.long_axes}
    listed = list(roles.values())

    def possible(axis: int, role: Role) -> bool:
        if role == PARTS:
            return variable.real and variable.shape[axis] == 2
        return role == ANTENNA or (role == USER and users)

    return {
        axis: role
        for axis, role in roles.items()
        if role is not None
        and (role == REALISATION or (listed.count(role) == 1 and possible(axis, role)))
    }


def suggest_roles(variable: Variable, users: bool) -> list[Role]:
    """A likely role for each axis longer than 1, for a person to check."""
    shape, roles = variable.shape, named_roles(variable, users)
    roles |= dict.fromkeys(variable.ragged, 0)

    def free() -> list[int]:
        return [axis for axis in variable.long_axes if axis not in roles]

    def assign(role: Role, axes: list[int]) -> None:
        if axes and (role == 0 or role not in roles.values()):
            roles[axes[0]] = role

    antennas = [axis for axis in free() if role_of(variable.axis_names[axis]) == ANTENNA]
    assign(ANTENNA, sorted(antennas, key=lambda axis: -shape[axis]))
    roles |= {axis: 0 for axis in free() if role_of(variable.axis_names[axis]) in (ANTENNA, 0)}
    if variable.real and len(variable.long_axes) > 2:
        assign(PARTS, [axis for axis in free()[-1:] if shape[axis] == 2])
    if users and len(shape) == 7 and not roles and max(shape[1], shape[3]) > 2:
        # Batch, receiver, its antennas, transmitter, its antennas, time, subcarrier.
        user, antenna = (3, 2) if shape[3] > shape[1] else (1, 4)
        roles |= {1: 0, 2: 0, 3: 0, 4: 0, user: USER, antenna: ANTENNA}
    if users:
        assign(
            USER,
            [i for i in free() if variable.axis_names[i].endswith(STACKED_AXES) and shape[i] > 2],
        )
        if len(free()) == 4 and shape[free()[1]] <= 2:
            assign(0, free()[1:])  # the user's own antennas
        assign(USER, [i for i in free() if shape[i] > 2 and sum(shape[j] > 2 for j in free()) == 1])
    # Arrays of antennas are mostly short, and among several axes mostly a power of two.
    odd = len(free()) > 2
    assign(ANTENNA, sorted(free(), key=lambda i: (odd and shape[i].bit_count() > 1, shape[i], -i)))
    if users:
        assign(USER, [axis for axis in free() if shape[axis] > 2])
        assign(USER, [i for i, role in roles.items() if role == REALISATION and shape[i] > 2])
    return [roles.get(axis, REALISATION) for axis in variable.long_axes]


def axes_hint(variable: Variable, roles: list[Role], users: bool, say: Say) -> str:
    """The option that gives these roles, or nothing if it would be refused."""
    if ANTENNA in roles and (USER in roles) == users:
        with suppress(InputError):
            arrange("", variable, roles, say)
            return say("axes", roles)
    return ""


def link_roles(
    name: str, variable: Variable, antenna_axis: int | None, count: int, say: Say
) -> tuple[list[Role], bool]:
    """The role of every axis of a named link, and whether that is a guess.

    `count` is the number of realisations that the file shows elsewhere, or 1.
    """
    shape, known = variable.shape, named_roles(variable, users=False)
    outer = [i for i, label in enumerate(variable.axis_names) if label.endswith(FILE_AXIS)]
    matrix = [
        i for i in range(len(shape)) if known.get(i) != PARTS and (i not in outer or len(shape) < 3)
    ]
    if len(matrix) != 2:
        matrix = [axis for axis in matrix if shape[axis] > 1]
    unknown = [axis for axis in matrix if axis not in known]
    antenna: int | None
    guessed = False
    if antenna_axis is not None and len(matrix) <= 2:
        antenna = _as_told(variable, matrix, antenna_axis)
    elif antenna_axis is None and ANTENNA in known.values():
        antenna = next(axis for axis, role in known.items() if role == ANTENNA)
        guessed = len(matrix) > 2 and bool(unknown)
    elif antenna_axis is None and REALISATION in map(known.get, matrix) and len(unknown) <= 1:
        antenna = next(iter(unknown), None)
    elif len(shape) == 2 and (1, ANTENNA) in zip(
        shape, map(role_of, variable.axis_names), strict=True
    ):
        antenna = None
    elif len(matrix) > 2:
        hint = axes_hint(variable, suggest_roles(variable, users=False), False, say)
        raise InputError(
            f"{name} is {shape}, which is more than a matrix. Give each axis a role, "
            + (f"as with {hint}." if hint else f"with at most {MAX_ANTENNAS} antennas.")
        )
    else:
        antenna, guessed = _by_shape(name, variable, matrix, count, say)
    roles: list[Role] = [REALISATION if length > 1 else 0 for length in shape]
    for axis in range(len(shape)):
        if axis == antenna or known.get(axis) == PARTS:
            roles[axis] = ANTENNA if axis == antenna else PARTS
    return roles, guessed


def _as_told(variable: Variable, matrix: list[int], axis: int) -> int | None:
    if len(matrix) < 2:
        return None if not matrix or (variable.rows and axis == 1) else matrix[0]
    numbered_columns = variable.rows == "always" and variable.shape[-1] > 1
    return matrix[1 if numbered_columns else axis]


def _by_shape(
    name: str, variable: Variable, matrix: list[int], count: int, say: Say
) -> tuple[int | None, bool]:
    """The antenna axis, or None for one antenna, and whether that is a guess."""
    padded: list[int | None] = [*matrix, None, None]
    first, second = padded[:2]
    rows, columns = (1 if axis is None else variable.shape[axis] for axis in (first, second))
    if variable.rows == "always" or rows == columns == 1:
        return second, False
    if count > 1 and (rows == count) != (columns == count):
        return second if rows == count else first, False
    if variable.rows:
        return second, rows <= MAX_ANTENNAS
    if rows == columns <= MAX_ANTENNAS:
        raise InputError(
            f"{name} is square, {variable.shape}, so which axis is the antennas is ambiguous. Use "
            f"{say('antenna_axis', 0)} for a row per antenna, or {say('antenna_axis', 1)} for a "
            "column per antenna."
        )
    shorter, longer = (first, second) if rows < columns else (second, first)
    if max(rows, columns) > MAX_ANTENNAS:
        return shorter, min(rows, columns) == 1
    return longer if min(rows, columns) == 1 else shorter, True
