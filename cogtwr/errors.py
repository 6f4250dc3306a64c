"""The error raised for bad input, and the checks that every layer shares."""

import difflib
import inspect
import math
import sys
from collections.abc import Iterable
from contextlib import suppress
from numbers import Real
from typing import Any, TypeVar

import numpy as np

Kind = TypeVar("Kind")


class InputError(ValueError):
    """Bad input. It is a `ValueError`, and its message names the argument and the cause.

    Examples
    --------
    >>> import cogtwr
    >>> try:
    ...     cogtwr.Scenario(antennas=0)
    ... except cogtwr.InputError as error:
    ...     print(error)
    antennas must be from 1 to 256, not 0.
    """


def quoted(value: object) -> str:
    """A user's value, cut to a length that fits in a message."""
    try:
        text = repr(value)
    except ValueError:  # Python declines to print a whole number of thousands of digits
        return "a number of thousands of digits"
    return text if len(text) <= 60 else text[:57] + "..."


def check_name(kind: str, name: Any, known: Iterable[str]) -> str:
    """Return `name` if it is known. Otherwise the error offers the nearest valid name."""
    names = list(known)
    if isinstance(name, str) and name in names:
        return name
    nearest = difflib.get_close_matches(
        (name if isinstance(name, str) else quoted(name)).lower()[:100], names, n=1, cutoff=0.5
    )
    hint = f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from {', '.join(names)}."
    raise InputError(f"Unknown {kind} {quoted(name)}. {hint}")


def check_type(name: str, value: Any, kind: type[Kind]) -> Kind:
    """Return `value` if it is of this public class."""
    if not isinstance(value, kind):
        given = type(value)
        ours = given.__module__.startswith("cogtwr.")
        hint = " Pass its `system`." * (
            ours and hasattr(value, "system") and kind.__name__ == "System"
        )
        shown = f"a {given.__name__}" if ours else quoted(value)
        raise InputError(f"{name} must be a cogtwr.{kind.__name__}, not {shown}.{hint}")
    return value


def as_type(name: str, value: Any, kind: type[Kind], **unread: Any) -> Kind:
    """Like `check_type`, but a user's own object with the same attributes is converted.

    `unread` stands in for those that it lacks and the caller does not need.
    """
    if not isinstance(value, kind) and not type(value).__module__.startswith("cogtwr."):
        wanted = inspect.signature(kind).parameters
        found = {each: getattr(value, each) for each in wanted if hasattr(value, each)}
        if len(found) > 1:
            with suppress(TypeError):  # one that is needed is missing
                return kind(**unread | found)
    return check_type(name, value, kind)


def is_nothing(value: Any) -> bool:
    """Whether an optional argument is left out, which False, 0 or "" says as well as None."""
    with suppress(ValueError):  # an array or a table has no truth value
        return not value
    return False


def check_callable(name: str, value: Any) -> None:
    if not callable(value):
        raise InputError(f"{name} must be a function, not {quoted(value)}.")


def check_switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be true or false, not {quoted(value)}.")
    return bool(value)


def check_number(name: str, value: Any, low: float, high: float) -> float:
    """Return `value` as a float if it is a real number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} must be a number, not {quoted(value)}.")
    number: Any = value
    if not low <= number <= high:
        raise InputError(
            f"{name} must be from {_plain(low)} to {_plain(high)}, not {_plain_value(number)}."
        )
    if isinstance(number, int) and abs(number) > sys.float_info.max:  # within an infinite limit
        return math.inf if number > 0 else -math.inf
    return float(number) + 0.0  # -0.0 would print as a setting of its own


def check_integer(name: str, value: Any, low: int, high: int) -> int:
    """Return `value` as an int if it is a whole number from `low` to `high`."""
    if check_number(name, value, low, high) != math.floor(float(value)):
        raise InputError(f"{name} must be a whole number, not {value}.")
    return int(value)


def _plain(limit: float) -> str:
    return f"{limit:,}" if isinstance(limit, int) else f"{limit:g}"


def _plain_value(number: Any) -> str:
    return quoted(number) if isinstance(number, int) else str(number)
