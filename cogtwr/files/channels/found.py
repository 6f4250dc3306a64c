"""What a reader finds in one part of a file, named relative to that part."""

import re
from dataclasses import dataclass, field

import numpy as np

from cogtwr.files.channels.variable import Variable, as_complex, converted, take
from cogtwr.model.channels import LINKS

NOT_NUMBERS = "it does not hold numbers."
EMPTY = "it is empty."
SPARSE = "it is sparse; save it with full()."
Entry = Variable | str  # a string says why there is no array, and ends a sentence
_COMPLEX_FIELDS = (("real", "imag"), ("re", "im"), ("r", "i"), ("i", "q"))
_LINKS = {link.replace("_", ""): link for link in LINKS}


class Ragged(str):
    """Why members are no array. `common` serves if an index is taken wherever they differ."""

    common: Variable

    @classmethod
    def of(cls, reason: str, common: Variable) -> "Ragged":
        entry = cls(reason)
        entry.common = common
        return entry


@dataclass(slots=True)
class Found:
    """The part itself is "", its field x is ".x", and its second member is "{2}".

    `members` are the pieces of something in `whole`: they can be named, and are not put forward.
    """

    whole: dict[str, Entry] = field(default_factory=dict)
    members: dict[str, Entry] = field(default_factory=dict)

    def add(self, prefix: str, other: "Found", as_members: bool = False) -> None:
        target = self.members if as_members else self.whole
        for name, entry in other.whole.items():
            target[prefix + name] = entry
        for name, entry in other.members.items():
            self.members[prefix + name] = entry

    def demote(self, name: str) -> None:
        if name in self.whole:
            self.members[name] = self.whole.pop(name)


def single(entry: Entry) -> Found:
    return Found({"": EMPTY if isinstance(entry, Variable) and 0 in entry.shape else entry})


def typed(raw: Variable, dtype: np.dtype) -> Found:
    """The numbers in an array whose elements may be pairs of parts, small arrays or records."""
    if dtype.subdtype:
        dtype, inner = dtype.subdtype
        return typed(_with_inner_axes(raw, inner), dtype)
    if dtype.kind in "iufc":
        return single(raw._replace(real=dtype.kind != "c"))
    if not dtype.names or dtype.hasobject:
        return single(NOT_NUMBERS)
    names = {name.lower(): name for name in dtype.names}
    for pair in _COMPLEX_FIELDS:
        if names.keys() == set(pair) and all(dtype[name].kind in "iuf" for name in dtype.names):
            re, im = (names[part] for part in pair)
            joined = converted(raw, lambda x: as_complex(x[re], x[im]))  # noqa: B023
            return single(joined._replace(real=False))
    found = Found()
    for name in dtype.names:
        column = converted(raw, lambda x, name=name: x[name])  # type: ignore[misc]
        rows = column._replace(rows="always") if len(raw.shape) == 1 else column
        found.add(f".{name}", typed(rows, dtype[name]))
    return found


def _with_inner_axes(raw: Variable, inner: tuple[int, ...]) -> Variable:
    count = len(raw.shape)
    return raw._replace(
        shape=raw.shape + inner,
        load=lambda picks, size_limit: take(
            raw.load(picks[:count], size_limit), (None,) * count + picks[count:]
        ),
        dims=raw.axis_names + ("",) * len(inner),
        rows="always" if count == len(inner) == 1 else "",
    )


def link_of(name: str) -> str | None:
    """The link that a variable is named after.

    >>> link_of("data.H_A"), link_of("gD"), link_of("h")
    ('h_a', 'g_d', None)
    """
    return _LINKS.get(re.sub(r"[\W_]", "", re.split(r"[./]", name)[-1]).lower())
