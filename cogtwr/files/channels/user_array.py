"""One array of users: which array it is, and which of its users are A, B and D."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from cogtwr.arrays import Array
from cogtwr.errors import InputError, check_integer, check_name, quoted
from cogtwr.files.channels.contents import Contents
from cogtwr.files.channels.guessing import named_roles, suggest_roles
from cogtwr.files.channels.layout import Layout
from cogtwr.files.channels.named_links import arrange_scalars, check_alike, read_link
from cogtwr.files.channels.report import ReadReport
from cogtwr.files.channels.roles import Arranged, arrange, fits, review
from cogtwr.files.channels.user_draws import draw_triples, is_small, silent_users
from cogtwr.model.axis_roles import ANTENNA, USER, Role
from cogtwr.model.channels import LINKS, REQUIRED_LINKS, SCALAR_LINKS
from cogtwr.study.study import MAX_SEED, MAX_TRIALS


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
    if not roles and len(named_roles(variable, users=True)) >= len(suggested) - 1 and variable.dims:
        known = named_roles(variable, users=True).values()
        if USER in known and ANTENNA in suggested:
            roles = suggested
            labels = ", ".join(variable.axis_names[axis] or "?" for axis in variable.long_axes)
            sure = len(known) == len(suggested)
            (report.notes if sure else report.guesses).append(
                f"The roles were {'taken' if sure else 'guessed'} from the names of the axes "
                f"({labels}), as with {say('axes', roles)}."
            )
    if USER not in roles or (ANTENNA not in roles and len(roles) == len(variable.shape)):
        raise InputError(
            f"{name} is {variable.shape}. To read it as an array of users, give each axis a role, "
            f"with one user axis and one antenna axis, as with {say('axes', suggested)}."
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
        cure = f" Name the array of users with {report.say('array')}." * bool(arrays)
        raise InputError(f"The file has no one array of users. {contents.listing()}{cure}")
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
    silent = silent_users(arranged, report) if is_small(arranged, report) else np.zeros(0, bool)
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
    surveyed = layout.drop_silent or is_small(arranged, report)
    silent = silent_users(arranged, report) if surveyed else np.zeros(0, bool)
    told = f"{silent.sum():,} of {len(silent):,} users are all zero"
    if layout.drop_silent:
        users = np.flatnonzero(~silent)
        if len(users) < 3:
            raise InputError(f"{told}, which leaves fewer than the three that A, B and D need.")
    links, drawn = draw_triples(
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
