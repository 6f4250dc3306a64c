"""Warnings that the antennas and realisations of a link may be the other way round."""

from cogtwr.files.channels.layout import Say
from cogtwr.files.channels.report import ReadReport
from cogtwr.files.channels.roles import Arranged
from cogtwr.model.axis_roles import ANTENNA, REALISATION, Role
from cogtwr.model.channels import MAX_ANTENNAS, counts_in_words


def guess_in_words(links: list[str], arranged: Arranged, say: Say) -> str:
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
        f"{counts_in_words(count, antennas)}{rule}. If it is the other way round, use {cure}."
    )


def warn_of_rows(links: list[str], arranged: Arranged, report: ReadReport) -> None:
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
