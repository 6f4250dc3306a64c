"""Cells, structs, numbered variables and files of equal members, offered as one array too."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial

from cogtwr.files.channels.found import EMPTY, Entry, Found, Ragged, link_of, single
from cogtwr.files.channels.parts import join_parts
from cogtwr.files.channels.variable import Shape, Variable, as_vector, cropped, stacked

FILE_AXIS, NUMBER_AXIS, FIELD_AXIS = STACKED_AXES = ("file", "number", "field")
_NUMBERED = re.compile(r"(.*?)[-_ ]?(\d{1,9})(\D*)")
_Stack = Callable[[list[Variable]], Variable]


def natural_order(name: str) -> list[tuple[str, int]]:
    """A sort key that puts user_2 before user_10."""
    return [
        (text, int(number or -1)) for text, number in re.findall(r"(\D*)(\d{0,18})", name.lower())
    ]


def cell(name: str, members: Sequence[Found], shape: Shape, brackets: str = "{}") -> Found:
    """A cell or struct array, whose members come in column-major order."""
    if not members:
        return single(EMPTY)
    labels = [f"{brackets[0]}{number}{brackets[1]}" for number in range(1, len(members) + 1)]
    stack = partial(_stack_cell, name, shape)
    found = Found(_common(members, [name + label for label in labels], stack))
    if not found.whole:
        found.whole[""] = f"its members are not alike; pick one, such as {name}{labels[0]}."
    for label, member in zip(labels, members, strict=True):
        found.add(label, member, as_members=True)
    return found


def _stack_cell(name: str, shape: Shape, members: list[Variable]) -> Variable:
    """Vectors become rows. Anything larger keeps its axes, and the cell's follow, as in `cat`."""
    if len(members) == 1:
        return members[0]

    def stack(parts: list[Variable], outer: Shape) -> Variable:
        names = (
            [f"{name}{{:}}"]
            if len(outer) == 1
            else [f"cell axis {i + 1}" for i in range(len(outer))]
        )
        if len(parts[0].long_axes) > 1:
            return stacked(parts, outer, names, last=True)
        return stacked(list(map(as_vector, parts)), outer, names, last=False)._replace(
            rows="usually"
        )

    outer = tuple(length for length in shape if length != 1)
    flats = [member.flat for member in members if member.flat]
    if len(outer) == 1 and len(flats) < len(members):
        return stack(members, outer)
    flat = stack(flats if len(flats) == len(members) else members, (len(members),))
    return stack(members, outer)._replace(flat=flat)


def group(children: Mapping[str, Found], files: bool = False) -> Found:
    """The fields of a struct, the variables of a file, or the files of a folder."""
    found = Found()
    for name, child in children.items():
        found.add(f".{name}", child)
    before = set(found.whole)
    join_parts(found)
    if any(name not in found.whole for name in before):
        joined = [name for name in found.whole if name not in before]
        children = {
            k: x for k, x in children.items() if all(f".{k}{s}" in found.whole for s in x.whole)
        }
        children |= {name[1:]: single(found.whole[name]) for name in joined if name}
    families, everything = _families(tuple(children))
    if files and everything and len(everything) not in map(len, families.values()):
        offered = _offer(found, "", FILE_AXIS, {name: children[name] for name in everything})
        if offered:
            return found
    for stem, names in families.items():
        axis = f"{stem} {FILE_AXIS if files else NUMBER_AXIS}".strip()
        _offer(found, f".{stem}" if stem else "", axis, {name: children[name] for name in names})
    if not files and not families and len(everything) >= 3:
        fields = [children[name].whole.get("") for name in everything]
        if all(isinstance(x, Variable) and x.size > 1 for x in fields):
            _offer(found, "", FIELD_AXIS, {name: children[name] for name in everything}, quiet=True)
    return found


@lru_cache(maxsize=8)  # the structs of a cell have the same fields, thousands of times
def _families(names: tuple[str, ...]) -> tuple[dict[str, list[str]], list[str]]:
    """The names that differ only in a number, by their stem; and all names, if none is a link."""
    ordered = sorted(names, key=natural_order)
    families: dict[str, list[str]] = {}
    for name in ordered:
        if match := _NUMBERED.fullmatch(name):
            families.setdefault((match[1] + match[3]).strip("-_ "), []).append(name)
    taken = {link_of(name) or name for name in names}
    return (
        {x: own for x, own in families.items() if len(own) > 1 and (link_of(x) or x) not in taken},
        [] if len(names) < 2 or any(map(link_of, [*names, *families])) else ordered,
    )


def _offer(
    found: Found, prefix: str, axis: str, children: dict[str, Found], quiet: bool = False
) -> bool:
    """Add the stack of these children under `prefix`, and say whether they made one.

    A `quiet` stack may be an accident, so its members stay on offer and its failure is not told.
    """
    names = list(children)
    span = f"{names[0]} to {names[-1]}" if len(names) > 3 else ", ".join(names)

    def stack(members: list[Variable]) -> Variable:
        return stacked(members, (len(members),), [axis], last=False)._replace(
            rows="usually" if axis.endswith(FILE_AXIS) and len(members[0].shape) == 1 else "",
            remark=f"The first axis stacks {span}, {len(names):,} in all.",
        )

    stacks = _common(list(children.values()), names, stack)
    made = {suffix: x for suffix, x in stacks.items() if isinstance(x, Variable)}
    for suffix, variable in made.items():
        found.whole.setdefault(prefix + suffix, variable)
        for name in () if quiet else names:
            found.demote(f".{name}{suffix}")
    if quiet:
        return bool(made)
    ragged = {suffix: x for suffix, x in stacks.items() if isinstance(x, Ragged)}
    found.whole |= {f".{span}{suffix} as one array": x for suffix, x in ragged.items()}
    if not made and not ragged:
        reason = next(iter(stacks.values()), "they do not hold the same variables.")
        found.whole[f".{span} as one array"] = reason
    return bool(made)


def _common(members: Sequence[Found], labels: Sequence[str], stack: _Stack) -> dict[str, Entry]:
    """A stack, or the reason for none, under each name that every member has."""
    stacks: dict[str, Entry] = {}
    for suffix in members[0].whole:
        entries = [member.whole.get(suffix) for member in members]
        if not any(entry is None for entry in entries):
            stacks[suffix] = _stack_or_reason(entries, labels, suffix, stack)  # type: ignore[arg-type]
    return stacks


def _stack_or_reason(
    entries: Sequence[Entry], labels: Sequence[str], suffix: str, stack: _Stack
) -> Entry:
    members = []
    for label, entry in zip(labels, entries, strict=True):
        if isinstance(entry, str):
            return f"{label}{suffix} is not an array: {entry}"
        members.append(entry)
    for label, member in zip(labels, members, strict=True):
        if member.shape != members[0].shape:
            shapes = (
                f"members differ in shape: {labels[0]}{suffix} is {members[0].shape} and "
                f"{label}{suffix} is {member.shape}"
            )
            common = stack(cropped(members))
            remark = f"{common.remark} The {shapes}.".strip()
            flat = common.flat and common.flat._replace(remark=remark)
            return Ragged.of(f"its {shapes}.", common._replace(remark=remark, flat=flat))
    return stack(members)
