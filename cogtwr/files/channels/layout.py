"""The options for reading channels, and how each is spelt in Python and on the command line."""

import json
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import Any

import numpy as np

from cogtwr.errors import InputError, check_name, quoted
from cogtwr.model.axis_roles import Role

NORMALISATIONS = ("no", "together", "each")
# Names an option, with a value unless that is None, as the one who asked would write it.
Say = Callable[..., str]
_FLAGS = {"names": "--name", "seed": "--triples-seed", "max_bytes": "--max-mb"}


@dataclass(frozen=True, kw_only=True)
class Layout:
    """How to read a file. `read_channels` describes each field."""

    names: Mapping[str, str | None] = field(default_factory=dict)
    antenna_axis: int | None = None
    array: str | None = None
    axes: Sequence[Role] = ()
    users: Sequence[int] | None = None
    triples: int | None = None
    seed: int = 1
    normalise: str | bool = "no"
    drop_nan: bool = False
    drop_silent: bool = False

    @property
    def changes(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        default = Layout()
        pairs = ((item.name, getattr(self, item.name)) for item in fields(self))
        return {name: x for name, x in pairs if x != getattr(default, name) and x not in ("", [])}


def checked(layout: Layout, say: Say) -> Layout:
    """The layout with options of the right types. Their ranges are checked where they are used."""
    # Released programs give None, False or an empty list for an option that they do not use.
    names, array, axes = (
        getattr(Layout(), name) if _is_empty(value := getattr(layout, name)) else value
        for name in ("names", "array", "axes")
    )
    if not isinstance(names, Mapping) or not all(isinstance(x, str | None) for x in names.values()):
        raise InputError(f"{say('names')} must map links to variables, not {quoted(names)}.")
    if not isinstance(array, str | None):
        raise InputError(f"{say('array')} must name a variable, not {quoted(array)}.")
    how = layout.normalise
    if isinstance(how, Real | np.bool_) and how in (0, 1):
        how = "together" if how else "no"
    drops: dict[str, Any] = {}
    for name in ("drop_nan", "drop_silent"):
        try:
            drops[name] = bool(getattr(layout, name))
        except (TypeError, ValueError):
            raise InputError(f"{say(name)} must be True or False.") from None
    how = check_name(say("normalise"), how, NORMALISATIONS)
    return replace(layout, names=names, array=array, axes=axes, normalise=how, **drops)


def _is_empty(value: object) -> bool:
    return isinstance(value, int | Sequence | None) and not value


def keyword(option: str, value: Any = None) -> str:
    """
    >>> keyword("axes", ["user", 0]), keyword("drop_nan", True), keyword("users")
    ('axes=["user", 0]', 'drop_nan=True', 'users')
    """
    return option if value is None else f"{option}={_literal(value)}"


def flag(option: str, value: Any = None) -> str:
    """
    >>> flag("axes", ["user", 0]), flag("names", {"h_a": "C{1}", "g_a": None})
    ('--axes user,0', "--name 'h_a=C{1}' --name g_a=")
    """
    name = _FLAGS.get(option, "--" + option.replace("_", "-"))
    if value is None or value is True:
        return name
    if option == "names":
        pairs = (f"{link}={variable or ''}" for link, variable in value.items())
        return " ".join(f"{name} {shlex.quote(pair)}" for pair in pairs)
    if option in ("axes", "users"):
        return f"{name} {(',' if option == 'axes' else ' ').join(map(str, value))}"
    return f"{name}{'=' if str(value).startswith('-') else ' '}{shlex.quote(str(value))}"


def as_python(files: Sequence[str], layout: Layout) -> str:
    source = _literal(files[0] if len(files) == 1 else files)
    arguments = [source, *(keyword(*change) for change in layout.changes.items())]
    listed = "".join(f"\n    {argument}," for argument in arguments) + "\n"
    return (
        f"import cogtwr\n\nchannels = cogtwr.read_channels({listed if arguments[1:] else source})\n"
    )


def as_command(files: Sequence[str], layout: Layout) -> str:
    paths = [shlex.quote("./" * name.startswith("-") + name) for name in files]
    return " ".join(["cogtwr channels", *paths, *(flag(*x) for x in layout.changes.items())])


def _literal(value: Any) -> str:
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_literal(k)}: {_literal(x)}" for k, x in value.items()) + "}"
    return f"[{', '.join(map(_literal, value))}]" if isinstance(value, Sequence) else repr(value)
