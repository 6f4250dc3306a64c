"""What was worked out from a result or a chart, kept for as long as that is."""

import weakref
from collections.abc import Callable
from typing import Any, TypeVar

Value = TypeVar("Value")
# By identity, since results and charts cannot be hashed.
_kept: dict[int, dict[str, tuple[object, Any]]] = {}


def derived(source: object, name: str, options: object, make: Callable[[], Value]) -> Value:
    """`make()`, or what it gave for this source and name last time, if the options are equal.

    The source must never change, and neither the options nor the value may refer to it.
    """
    if id(source) not in _kept:
        weakref.finalize(source, _kept.pop, id(source), None)
    values = _kept.setdefault(id(source), {})
    last = values.get(name)
    if last is None or last[0] != options:
        last = values[name] = options, make()
    return last[1]
