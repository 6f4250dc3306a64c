"""How an address spells a value. Reading is lenient: a name on screen will do, in any case."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from cogtwr.errors import check_name
from cogtwr.study.scenario import FIELDS, advise_on_field

_WORDS = {
    "true": True,
    "on": True,
    "yes": True,
    "false": False,
    "off": False,
    "no": False,
    "": None,
}
# What earlier releases showed for these names, which links may still spell.
FORMER_LABELS = {
    "csi_error": ("Channel error", "Channel error ε"),
    "csi_design": ("How C treats the error",),
}


def literal(text: str) -> Any:
    """A number or a truth value if the text spells one, and otherwise the text."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return _WORDS.get(text.lower(), text)


def spelt(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(map(spelt, value))
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(value).lower() if isinstance(value, bool) else str(value)


def slug(label: str) -> str:
    """A label without its case and punctuation.

    >>> slug("Adaptive's choices")
    'adaptives-choices'
    """
    return "-".join(re.findall(r"[^\W_]+", re.sub("['’]", "", label.casefold())))


def name_meant(kind: str, text: str, labels: Mapping[str, Iterable[str]]) -> str:
    """The name that `text` is, or is a label of. Otherwise an InputError offers the nearest."""
    if text in labels:
        return text
    for form in (str, slug):  # as typed first, since the symbols P and p differ
        for name, others in labels.items():
            if form(text) and form(text) in map(form, (name, *others)):
                return name
    if "relay_power_db" in labels:  # among the scenario's fields, the nearest name can mislead
        advise_on_field(kind, text)
    return check_name(kind, text, labels)


def field_labels(name: str) -> tuple[str, ...]:
    """What the pages call a scenario field. Any other setting has no label."""
    if (field := FIELDS.get(name)) is None:
        return ()
    former = FORMER_LABELS.get(name, ())
    return field.label, f"{field.label} {field.unit}", field.title, field.symbol, *former
