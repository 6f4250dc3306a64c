"""Going through an array of users a block at a time, so that its size costs no memory."""

import numpy as np

from cogtwr.arrays import Array, Mask
from cogtwr.files.channels.report import Pool, ReadReport
from cogtwr.files.channels.roles import Arranged
from cogtwr.files.channels.size_limit import NUMBER_BYTES, SizeLimit
from cogtwr.files.source import MEGABYTE
from cogtwr.model.axis_roles import ANTENNA, PARTS, REALISATION, USER

_BLOCK_BYTES = 32 * MEGABYTE
_SMALL_BYTES = 4 * MEGABYTE


def _user_bytes(arranged: Arranged) -> int:
    numbers = arranged.count(REALISATION) * arranged.count(ANTENNA) * arranged.count(PARTS)
    return NUMBER_BYTES * numbers


def _block_users(arranged: Arranged, report: ReadReport) -> int:
    return max(min(_BLOCK_BYTES, report.size_limit.max_bytes) // _user_bytes(arranged), 1)


def is_small(arranged: Arranged, report: ReadReport) -> bool:
    """Whether to look at every user although nobody asked for that."""
    size = _user_bytes(arranged) * arranged.count(USER)
    return size <= min(_SMALL_BYTES, report.size_limit.max_bytes)


def silent_users(arranged: Arranged, report: ReadReport) -> Mask:
    """Which users are zero at every antenna in every realisation."""
    size_limit, count = SizeLimit(report.size_limit.max_bytes), arranged.count(USER)
    size_limit.check(_user_bytes(arranged) * count)
    step = _block_users(arranged, report)
    blocks = (np.arange(start, min(start + step, count)) for start in range(0, count, step))
    return np.concatenate([~arranged.read(size_limit, users).any(axis=(0, 2)) for users in blocks])


def draw_triples(
    arranged: Arranged, among: Array | None, triples: int, seed: int, report: ReadReport
) -> tuple[Array, Array]:
    """Three different users in one realisation, all chosen at random, for each triple.

    Gives their channels, (3, triples, antennas), and who they are, (3, triples).
    """
    antennas = arranged.count(ANTENNA)
    report.size_limit.check(3 * triples * antennas * NUMBER_BYTES)
    count = arranged.count(USER) if among is None else len(among)
    limits = [arranged.count(REALISATION), count, count - 1, count - 2]
    rows, a, b, d = np.random.default_rng(seed).integers(limits, size=(triples, 4)).T
    # Step over the users already taken.
    b += b >= a
    d += d >= np.minimum(a, b)
    d += d >= np.maximum(a, b)
    users = np.concatenate([a, b, d])
    report.pool = Pool(count * limits[0], users.reshape(3, triples) * limits[0] + rows)
    users = users if among is None else among[users]
    links = np.empty((3 * triples, antennas), complex)
    blocks = users // _block_users(arranged, report)
    order = np.argsort(blocks, kind="stable")
    for own in np.split(order, np.flatnonzero(np.diff(blocks[order])) + 1):
        links[own] = _vectors(arranged, users[own], rows[own % triples], report.size_limit)
    return links.reshape(3, triples, antennas), users.reshape(3, triples)


def _vectors(arranged: Arranged, users: Array, rows: Array, size_limit: SizeLimit) -> Array:
    """The channel of each user in the realisation beside it."""
    wanted, position = np.unique(users, return_inverse=True)
    picks, row = [], np.zeros(len(rows), np.intp)
    lengths = arranged.lengths(REALISATION)
    for indices in np.unravel_index(rows, lengths) if lengths else ():
        pick, place = np.unique(indices, return_inverse=True)
        picks.append(pick)
        row = row * len(pick) + place
    return arranged.read(size_limit, wanted, picks)[row, position]
