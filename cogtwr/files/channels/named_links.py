"""A variable for each link: matching the names, and reading each as `Channels` takes it."""

from collections.abc import Sequence

from cogtwr.arrays import Array
from cogtwr.errors import InputError, check_integer
from cogtwr.files.channels import markers
from cogtwr.files.channels.contents import Contents, some
from cogtwr.files.channels.guessing import axes_hint, link_roles, named_roles, suggest_roles
from cogtwr.files.channels.layout import Layout, Say
from cogtwr.files.channels.report import ReadReport
from cogtwr.files.channels.roles import Arranged, arrange, fits, review
from cogtwr.files.channels.size_limit import NUMBER_BYTES
from cogtwr.files.channels.variable import Variable
from cogtwr.model.axis_roles import ANTENNA, PARTS, REALISATION, Role
from cogtwr.model.channels import (
    LINKS,
    MAX_ANTENNAS,
    REQUIRED_LINKS,
    SCALAR_LINKS,
    VECTOR_LINKS,
    counts_in_words,
)


def _guess_in_words(links: list[str], arranged: Arranged, say: Say) -> str:
    count, antennas = arranged.count(REALISATION), arranged.count(ANTENNA)
    variable = arranged.variable
    cure = _swapped(arranged, say)
    if len(variable.shape) == 2 and ANTENNA in arranged.roles and not variable.rows:
        cure = say("antenna_axis", 1 - arranged.roles.index(ANTENNA))
    rule = ", since the shorter axis is usually the antennas" * (
        not variable.rows and 1 < antennas < count
    )
    return (
        f"Guessed that the shape {variable.shape} of {', '.join(links)} is "
        f"{counts_in_words(count, antennas)}{rule}."
        + f" If it is the other way round, use {cure}."
        * (count <= MAX_ANTENNAS)
    )


def _warn_of_rows(links: list[str], arranged: Arranged, report: ReadReport) -> None:
    """For `antenna_axis=0` on links whose lines or members usually are realisations."""
    say, listed = report.say, ", ".join(links)
    count, antennas = arranged.count(REALISATION), arranged.count(ANTENNA)
    read, option = counts_in_words(count, antennas), say("antenna_axis", 0)
    if arranged.roles[0] != ANTENNA:
        cure = f" To overrule that, use {_swapped(arranged, say)}." * (count <= MAX_ANTENNAS)
        report.ignore(option, f"Each line or member of {listed} is a realisation: {read}.{cure}")
    else:
        roles = [arranged.roles[axis] for axis in arranged.variable.long_axes]
        report.cautions.append(
            f"With {option}, each line or member of {listed} is an antenna: {read}. Without it, "
            f"and in cogtwr 0.1.0, that is {counts_in_words(antennas, count)}. To confirm this "
            f"reading, use {say('axes', roles)} instead."
        )


def _swapped(arranged: Arranged, say: Say) -> str:
    swap: dict[Role, Role] = {ANTENNA: REALISATION, REALISATION: ANTENNA}
    roles = (arranged.roles[axis] for axis in arranged.variable.long_axes)
    other = [swap.get(role, role) for role in roles]
    return say("axes", other) if other.count(ANTENNA) <= 1 else say("axes")


def read_named_links(
    contents: Contents, layout: Layout, roles: Sequence[Role], report: ReadReport
) -> dict[str, Array]:
    arranged = arrange_links(contents, layout, roles, report)
    return {link: read_link(link, own, report) for link, own in arranged.items()}


def read_link(link: str, arranged: Arranged, report: ReadReport) -> Array:
    report.origins[link] = arranged.label
    report.used.add(arranged.name)
    values = arranged.read(report.size_limit)[:, 0]
    return values[:, 0] if link in SCALAR_LINKS else values


def arrange_links(
    contents: Contents, layout: Layout, roles: Sequence[Role], report: ReadReport
) -> dict[str, Arranged]:
    say, names = report.say, _match_names(contents, layout, report, sliced=bool(roles))
    variables = {
        link: _fetch_link(contents, link, name, say, sliced=bool(roles))
        for link, name in names.items()
    }
    axis, stated = None, False
    if layout.antenna_axis is not None and not roles:
        axis = check_integer(say("antenna_axis"), layout.antenna_axis, 0, 1)
    elif not roles and (mark := markers.stated("antenna_axis", contents, report)) is not None:
        axis, stated = check_integer("antenna_axis", mark, 0, 1), True
    axes: dict[str, int | None] = dict.fromkeys(names, axis)
    # Tables and cells of vectors have a row per realisation, and 0.1.0 let nothing overrule that.
    by_rows = [link for link in VECTOR_LINKS if link in names and _has_rows(variables[link])]
    overruled = by_rows if axis == 0 else []
    try:
        arranged, guessed = _arranged(names, variables, roles, axes, say)
    except InputError:
        if not overruled:
            raise
        axes.update((link, 1) for link in by_rows)
        arranged, guessed = _arranged(names, variables, roles, axes, say)
    for link in (link for link in names if link not in SCALAR_LINKS):
        review(arranged[link], report, stated)
    if guessed:
        report.guesses.append(_guess_in_words(guessed, arranged[guessed[0]], say))
    if overruled:
        _warn_of_rows(overruled, arranged[overruled[0]], report)
    return {link: arranged[link] for link in names}


def _arranged(
    names: dict[str, str],
    variables: dict[str, Variable],
    roles: Sequence[Role],
    antenna_axes: dict[str, int | None],
    say: Say,
) -> tuple[dict[str, Arranged], list[str]]:
    """Every link with its roles, and the links for which those are a guess."""
    arranged = {
        link: arrange_scalars(link, names[link], variables[link], roles, say)
        for link in SCALAR_LINKS
        if link in names
    }
    count = max((own.count(REALISATION) for own in arranged.values()), default=1)
    guessed = []
    for link in (link for link in names if link not in SCALAR_LINKS):
        variable, own_roles = variables[link], roles
        if not roles:
            variable = variable.flat or variable
            own_roles, guess = link_roles(names[link], variable, antenna_axes[link], count, say)
            guessed += [link] * guess
        elif ANTENNA not in roles and len(roles) == len(variable.shape) > 1:
            raise InputError(
                f"{names[link]} is {variable.shape}, and {say('axes')} has no antenna."
            )
        arranged[link] = arrange(names[link], variable, own_roles, say)
    check_alike(arranged, say)
    return arranged, guessed


def _has_rows(variable: Variable) -> bool:
    return bool((variable.flat or variable).rows) and variable.size > 1


def _fetch_link(contents: Contents, link: str, name: str, say: Say, sliced: bool) -> Variable:
    name = contents.full_name(name)
    try:
        return contents.fetch(name, sliced)
    except InputError as error:
        if link in REQUIRED_LINKS:
            raise
        raise InputError(f"{error} To do without it, use {say('names', {link: None})}.") from None


def arrange_scalars(
    link: str, name: str, variable: Variable, roles: Sequence[Role], say: Say
) -> Arranged:
    """What D overhears has the axes of the other links, but for the antennas."""
    own = [role for role in roles if role != ANTENNA]
    if not variable.real:
        own = [role for role in own if role != PARTS]
    if variable.size == 1 or not roles or not fits(variable, own):
        merged = variable.size > 1 and own.count(REALISATION) > 1
        variable = variable.flat or variable
        known = named_roles(variable, users=False)
        own = [known.get(axis, REALISATION) for axis in variable.long_axes]
        plain = own.count(REALISATION) <= 1 or len(known) == len(own) or bool(variable.remark)
        if merged or ANTENNA in own or not plain:
            raise InputError(
                f"{link} needs a number per realisation, and {name} is {variable.shape}. It takes "
                f"the roles in {say('axes')}, less the antenna and the user."
            )
    return arrange(name, variable, own, say)


def check_alike(arranged: dict[str, Arranged], say: Say) -> None:
    first = next(own for link, own in arranged.items() if link not in SCALAR_LINKS)
    for link, own in arranged.items():
        for role in (REALISATION,) if link in SCALAR_LINKS else (REALISATION, ANTENNA):
            if own.count(role) != first.count(role) and (
                link not in SCALAR_LINKS or own.count(role) > 1
            ):
                raise InputError(
                    f"{own.label} has {own.count(role):,} {role}s, but {first.label} has "
                    f"{first.count(role):,}. They must match, so check {say('axes')}."
                )


def _match_names(
    contents: Contents, layout: Layout, report: ReadReport, sliced: bool
) -> dict[str, str]:
    """The variable for each link that has one. In `names`, None leaves a link out."""
    say, matched = report.say, {}
    given = {link: name and contents.full_name(name) for link, name in layout.names.items()}
    for link in LINKS:
        found = [name for name in contents.candidates(link) if name not in given.values()]
        if link not in given and len(found) > 1:
            raise InputError(
                f"Several variables could be {link}: {some(found)}. Name one, as with "
                f"{say('names', {link: found[0]})}."
            )
        if name := given.get(link, found[0] if found else None):
            matched[link] = name
            if not sliced and name in contents.arrays:
                report.size_limit.check(NUMBER_BYTES * contents.arrays[name].size)
    if missing := [link for link in REQUIRED_LINKS if link not in matched]:
        cure = contents.polar_advice(contents.arrays) or _cures(contents, matched, missing, say)
        raise InputError(
            f"No variable was found for {', '.join(missing)}. {contents.listing()} {cure}".strip()
        )
    return matched


def _cures(contents: Contents, matched: dict[str, str], missing: list[str], say: Say) -> str:
    """Options with values are offered only where they would be taken."""
    if not contents.arrays:
        return ""
    name, largest = max(contents.arrays.items(), key=lambda x: (not x[1].real, x[1].size))
    free = (x for x in contents.arrays if x not in matched.values())
    alike = [x for x in free if contents.arrays[x].shape == largest.shape]
    cures = f"Say which variable is which link, with {say('names')}."
    if len(alike) >= len(missing):
        names = dict(zip(missing, alike, strict=False))
        cures = f"Say which variable is which link, as with {say('names', names)}."
    if contents.format in ("CSV", "Excel") and name == "array":
        cures = "A table of links needs a header that names its columns, such as h_a_1, h_a_2."
    if hint := axes_hint(largest, suggest_roles(largest, users=True), True, say):
        array = f"{say('array', name)} and " * (len(contents.arrays) > 1)
        return f"{cures} If {name} holds users, try {array}{hint} with {say('users', [0, 1, 2])}."
    return cures
