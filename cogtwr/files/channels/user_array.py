"""One array of users, and which of them are A, B and D. A large one is read a block at a time."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from cogtwr.arrays import Array, Mask
from cogtwr.errors import InputError, check_integer, check_name, quoted
from cogtwr.files.channels.contents import Contents
from cogtwr.files.channels.guessing import axes_hint, named_roles, suggest_roles
from cogtwr.files.channels.layout import Layout
from cogtwr.files.channels.named_links import arrange_scalars, check_alike, read_link
from cogtwr.files.channels.report import Pool, ReadReport
from cogtwr.files.channels.roles import Arranged, arrange, fits, review
from cogtwr.files.channels.size_limit import NUMBER_BYTES, SizeLimit
from cogtwr.files.source import MEGABYTE
from cogtwr.model.axis_roles import ANTENNA, PARTS, REALISATION, USER, Role
from cogtwr.model.channels import LINKS, MAX_ANTENNAS, REQUIRED_LINKS, SCALAR_LINKS
from cogtwr.study.study import MAX_SEED, MAX_TRIALS

_BLOCK_BYTES = 32 * MEGABYTE
_SMALL_BYTES = 4 * MEGABYTE


def read_user_array(
    contents: Contents, layout: Layout, roles: Sequence[Role], report: ReadReport
) -> dict[str, Array]:
    say = report.say
    arranged = _arrange(contents, layout, roles, report)
    if (layout.users is None) == (layout.triples is None):
        raise InputError(
            f"Give either {say('users')}, to pick A, B and D, or {say('triples')}, to draw them."
        )
    others = _other_links(contents, layout, arranged, report)
    read = _drawn if layout.users is None else _picked
    links = dict(zip(REQUIRED_LINKS, read(arranged, layout, report), strict=True))
    return links | {link: read_link(link, own, report) for link, own in others.items()}


def _arrange(
    contents: Contents, layout: Layout, roles: Sequence[Role], report: ReadReport
) -> Arranged:
    say = report.say
    name = (
        contents.full_name(layout.array) if layout.array else _only_array(contents, roles, report)
    )
    variable = contents.fetch(name, sliced=bool(roles))
    suggested = suggest_roles(variable, users=True)
    known = named_roles(variable, users=True).values()
    if not roles and len(known) >= len(suggested) - 1 and USER in known and ANTENNA in suggested:
        roles = suggested
        labels = ", ".join(variable.axis_names[axis] or "?" for axis in variable.long_axes)
        sure = len(known) == len(suggested)
        (report.notes if sure else report.guesses).append(
            f"The roles were {'taken' if sure else 'guessed'} from the names of the axes "
            f"({labels}), as with {say('axes', roles)}."
        )
    if USER not in roles or (ANTENNA not in roles and len(roles) == len(variable.shape)):
        hint = axes_hint(variable, suggested, True, say)
        limits = f"for 3 or more users and at most {MAX_ANTENNAS} antennas"
        raise InputError(
            f"{name} is {variable.shape}. To read it as an array of users, give each axis a role, "
            f"with one user axis and one antenna axis, {f'as with {hint}' if hint else limits}."
        )
    arranged = arrange(name, variable, roles, say)
    review(arranged, report)
    return arranged


def _only_array(contents: Contents, roles: Sequence[Role], report: ReadReport) -> str:
    """The one array that the roles fit, or the one complex array among several."""
    arrays = contents.arrays
    fitting = [name for name, x in arrays.items() if (fits(x, roles) if roles else x.long_axes[1:])]
    if not fitting and (ragged := {k: x for k, x in contents.ragged.items() if fits(x, roles)}):
        arrays, fitting = ragged, list(ragged)
    if len(arrays) == 1:
        return next(iter(arrays))
    likely = [name for name in fitting if not arrays[name].real] or fitting
    if len(likely) != 1:
        naming = f"Name the array of users with {report.say('array')}." * bool(arrays)
        cure = contents.polar_advice(arrays) or naming
        raise InputError(f"The file has no one array of users. {contents.listing()} {cure}".strip())
    if len(fitting) > 1:
        report.guesses.append(
            f"Guessed that {likely[0]} is the array of users, since the others are real. To name "
            f"another, use {report.say('array')}."
        )
    return likely[0]


def _other_links(
    contents: Contents, layout: Layout, users: Arranged, report: ReadReport
) -> dict[str, Arranged]:
    """The links that are named beside the array. Released programs name some that cannot apply."""
    others = {}
    for link, given in layout.names.items():
        try:
            if check_name("link", link, LINKS) in REQUIRED_LINKS:
                raise InputError(f"{link} comes from the array of users.")
            if given:
                name = contents.full_name(given)
                others[link] = _other_link(link, name, contents, layout, users, report)
        except InputError as error:
            report.ignore(f"{report.say('names')} for {quoted(link)}", str(error))
    return others


def _other_link(
    link: str, name: str, contents: Contents, layout: Layout, users: Arranged, report: ReadReport
) -> Arranged:
    """It has the axes of the array, less the user's."""
    say, variable = report.say, contents.fetch(name, sliced=True)
    roles = [users.roles[axis] for axis in users.variable.long_axes if users.roles[axis] != USER]
    if layout.triples is not None and variable.size > 1:
        raise InputError(
            f"{name} belongs to particular users, so it cannot be {link} of drawn ones. Pick "
            f"them with {say('users')}."
        )
    if link in SCALAR_LINKS:
        arranged = arrange_scalars(link, name, variable, roles, say)
    else:
        arranged = arrange(name, variable, roles, say)
    check_alike({"h_a": users, link: arranged}, say)
    if link not in SCALAR_LINKS:
        review(arranged, report)
    return arranged


def _picked(arranged: Arranged, layout: Layout, report: ReadReport) -> list[Array]:
    option, count = report.say("users"), arranged.count(USER)
    given = islice(layout.users, 4) if np.iterable(layout.users) else ()
    picked = [check_integer(option, user, 0, count - 1) for user in given]
    if len(picked) != 3 or len(set(picked)) != 3:
        raise InputError(f"A, B and D must be three different users, not {quoted(layout.users)}.")
    values = arranged.read(report.size_limit, np.sort(picked))
    links = [values[:, sorted(picked).index(user)] for user in picked]
    mute = [str(user) for user, link in zip(picked, links, strict=True) if not link.any()]
    silent = _silent_users(arranged, report) if _is_small(arranged, report) else np.zeros(0, bool)
    told = f"{silent.sum():,} of {count:,} users are all zero. " * bool(silent.any())
    if mute:
        heard = np.flatnonzero(~silent)[:3].tolist()
        cure = report.say("users", heard) if len(heard) == 3 else option
        told += (
            f"Picked and all zero: user {', '.join(mute)}. Pick others with {cure}, or use "
            f"{report.say('triples')} with {report.say('drop_silent', True)}."
        )
        if layout.drop_silent:
            raise InputError(told)
    if told:
        (report.cautions if mute else report.notes).append(told.strip())
    for link, user in zip(REQUIRED_LINKS, picked, strict=True):
        report.origins[link] = f"user {user} of {quoted(arranged.name)}"
    return links


def _drawn(arranged: Arranged, layout: Layout, report: ReadReport) -> list[Array]:
    say, users = report.say, np.arange(0)
    triples = check_integer(say("triples"), layout.triples, 1, MAX_TRIALS)
    seed = check_integer(say("seed"), layout.seed, 0, MAX_SEED)
    surveyed = layout.drop_silent or _is_small(arranged, report)
    silent = _silent_users(arranged, report) if surveyed else np.zeros(0, bool)
    told = f"{silent.sum():,} of {len(silent):,} users are all zero"
    if layout.drop_silent:
        users = np.flatnonzero(~silent)
        if len(users) < 3:
            raise InputError(f"{told}, which leaves fewer than the three that A, B and D need.")
    links, drawn = _draw_triples(
        arranged, users if layout.drop_silent else None, triples, seed, report
    )
    if not surveyed:
        everyone, mute = np.unique(drawn), np.setdiff1d(drawn, drawn[links.any(axis=-1)])
        silent, told = (
            np.ones(len(mute), bool),
            f"{len(mute):,} of the {len(everyone):,} users drawn are all zero",
        )
    if silent.any() and layout.drop_silent:
        report.notes.append(f"{told}, and were left out.")
    elif silent.any():
        report.cautions.append(
            f"{told}, as blocked users are, and a trial with one as A or B is an outage. To leave "
            f"them out, use {say('drop_silent', True)}."
        )
    report.origins |= dict.fromkeys(REQUIRED_LINKS, f"a draw from {quoted(arranged.name)}")
    return list(links)


def _user_bytes(arranged: Arranged) -> int:
    numbers = arranged.count(REALISATION) * arranged.count(ANTENNA) * arranged.count(PARTS)
    return NUMBER_BYTES * numbers


def _block_users(arranged: Arranged, report: ReadReport) -> int:
    return max(min(_BLOCK_BYTES, report.size_limit.max_bytes) // _user_bytes(arranged), 1)


def _is_small(arranged: Arranged, report: ReadReport) -> bool:
    """Whether to look at every user although nobody asked for that."""
    size = _user_bytes(arranged) * arranged.count(USER)
    return size <= min(_SMALL_BYTES, report.size_limit.max_bytes)


def _silent_users(arranged: Arranged, report: ReadReport) -> Mask:
    """Which users are zero at every antenna in every realisation."""
    size_limit, count = SizeLimit(report.size_limit.max_bytes), arranged.count(USER)
    size_limit.check(_user_bytes(arranged) * count)
    step = _block_users(arranged, report)
    blocks = (np.arange(start, min(start + step, count)) for start in range(0, count, step))
    return np.concatenate([~arranged.read(size_limit, users).any(axis=(0, 2)) for users in blocks])


def _draw_triples(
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
