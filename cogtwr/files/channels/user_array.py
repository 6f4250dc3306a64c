"""One array of antennas × users (× realisations), from which A, B and D are picked or drawn."""

from collections.abc import Sequence

import numpy as np

from cogtwr.arrays import Array
from cogtwr.errors import InputError, check_integer, check_name, quoted
from cogtwr.files.source import too_large
from cogtwr.model.channels import REQUIRED_LINKS
from cogtwr.study.study import MAX_SEED, MAX_TRIALS

AXES = ("realisation", "user", "antenna")


def order_axes(values: Array, axes: Sequence[str]) -> Array:
    """`values` as (realisation, user, antenna). Axes of length 1 need not be named."""
    if isinstance(axes, str):
        axes = axes.split(",")
    named = [check_name("axis", str(a).strip().replace("ization", "isation"), AXES) for a in axes]
    if len(named) != values.ndim:
        values = values.squeeze()
    if len(named) != values.ndim or len(set(named)) < len(named) or set(AXES[1:]) - set(named):
        raise InputError(
            f"The array is {values.shape}, so axes must name each axis once: antenna, user and, "
            f"if there is a third, realisation. It names {', '.join(named) or 'none'}."
        )
    if len(named) == 2:
        values, named = values[None], ["realisation", *named]
    ordered = values.transpose([named.index(axis) for axis in AXES])
    if ordered.shape[1] < 3:
        raise InputError(f"A, B and D need three users, and the user axis has {ordered.shape[1]}.")
    return ordered


def pick_users(ordered: Array, users: Sequence[int]) -> dict[str, Array]:
    """`users` are A, B and D, counted from 0."""
    picked = [check_integer("users", user, 0, ordered.shape[1] - 1) for user in users]
    if len(picked) != 3 or len(set(picked)) != 3:
        raise InputError(f"users must be three different users, A, B and D, not {quoted(users)}.")
    return {link: ordered[:, user] for link, user in zip(REQUIRED_LINKS, picked, strict=True)}


def draw_triples(ordered: Array, triples: int, seed: int, max_bytes: int) -> dict[str, Array]:
    """Each triple is three different users in one realisation, all chosen at random."""
    triples = check_integer("triples", triples, 1, MAX_TRIALS)
    realisations, users, antennas = ordered.shape
    if triples * 3 * antennas * 16 > max_bytes:
        raise too_large(max_bytes)
    random = np.random.default_rng(check_integer("seed", seed, 0, MAX_SEED))
    rows, a, b, d = random.integers(
        [realisations, users, users - 1, users - 2], size=(triples, 4)
    ).T
    # Step over the users already taken.
    b += b >= a
    d += d >= np.minimum(a, b)
    d += d >= np.maximum(a, b)
    return {link: ordered[rows, user] for link, user in zip(REQUIRED_LINKS, (a, b, d), strict=True)}
