"""A control for each axis of an array: its length, and the role to give it."""

from collections.abc import Sequence

import streamlit as st

from cogtwr.dashboard.controls.channel_labels import (
    INDEX,
    ROLE_LABELS,
    kept,
)
from cogtwr.dashboard.parts.display import plain, side_by_side
from cogtwr.files.channels.variable import Variable
from cogtwr.model.axis_roles import PARTS, USER, Role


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
