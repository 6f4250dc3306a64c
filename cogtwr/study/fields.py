"""The description of a scenario field, from which widgets, links, files and docs derive."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from textwrap import fill, indent
from typing import Any

import numpy as np

from cogtwr.errors import check_integer, check_name, check_number, check_switch


class Stage(Enum):
    """The step of a trial that reads a field. No earlier step depends on it."""

    FADING = auto()  # the random channels, so the field has no effect on measured ones
    ESTIMATE = auto()  # C's estimate of them
    SYSTEM = auto()  # `Scenario.system`
    GUARD = auto()  # `Scenario.guard`, for the robust design
    TALLY = auto()  # the metrics


@dataclass(frozen=True)
class Field:
    """`limits` are what is accepted. `span` is the usual (first, last, step) of a sweep.
    A field that is no number has `choices` instead, each with the words for it in a legend.

    A default of None means that the value follows from other fields.
    """

    default: Any
    label: str
    symbol: str
    unit: str
    group: str
    help: str
    limits: tuple[float, float] | None = None
    span: tuple[float, float, float] = (0, 1, 1)
    choices: Mapping[Any, str] = field(default_factory=dict)
    stage: Stage = field(kw_only=True)
    nouns: Mapping[Any, str] = field(default_factory=dict, kw_only=True)

    @property
    def simulated(self) -> bool:
        return self.stage is Stage.FADING

    @property
    def whole(self) -> bool:
        return type(self.default) is int

    @property
    def is_switch(self) -> bool:
        return type(self.default) is bool

    @property
    def title(self) -> str:
        """Such as "Relay power P_C (dB)"."""
        return " ".join(filter(None, (self.label, self.symbol, self.unit and f"({self.unit})")))

    @property
    def accepted(self) -> str:
        """The range with its unit, such as "0 to 60 dB", or the choices as Python spells them."""
        if self.limits is None:
            return ", ".join(map(_literal, self.choices))
        return f"{self.limits[0]:g} to {self.limits[1]:g} {self.unit}".strip()

    def docstring_entry(self, name: str) -> str:
        """Its entry under Parameters, in NumPy's style."""
        if self.limits is None:
            kind, values = "bool" if self.is_switch else f"{{{self.accepted}}}", ""
        else:
            kind, values = "int" if self.whole else "float", f"from {self.accepted}"
        text = ", ".join(filter(None, (self.label, self.symbol, values))) + f". {self.help}"
        head = f"{name} : {kind}, default {_literal(self.default)}"
        return f"{head}\n{indent(fill(text, 88), '    ')}"

    def describe(self, first: float, last: float | None = None) -> str:
        """Such as "P_C = 0 to 20 dB"."""
        values = f"{first:g}" if last in (None, first) else f"{first:g} to {last:g}"
        return f"{self.symbol} = {values} {self.unit}".strip()

    def shown(self, value: Any, digits: int = 10) -> str:
        """A value as a tick or a table cell shows it."""
        return self.choices[value] if self.choices else f"{value:.{digits}g}"

    def noun(self, choice: Any) -> str:
        """A choice as it follows "with": from `nouns`, if its words in a legend are no noun."""
        return self.nouns.get(choice, self.choices[choice])

    def setting(self, value: Any) -> str:
        """Such as "M = 4" or "robust design"."""
        if value is None:
            return f"{self.symbol} not set"
        shown = self.shown(value)
        return shown if self.choices else f"{self.symbol} = {shown} {self.unit}".strip()

    def spaced(self, first: float, last: float, points: int) -> tuple[float, ...]:
        """Evenly spaced values, rounded to 10 decimals or to distinct whole numbers."""
        values = (
            round(x) if self.whole else round(x, 10)
            for x in np.linspace(first, last, points).tolist()
        )
        return tuple(dict.fromkeys(values))

    def without_rounding_error(self, values: tuple[Any, ...]) -> tuple[Any, ...]:
        """A sweep as it was meant, where `np.arange` has just missed zero or overshot a limit.

        Only an evenly spaced sweep arrives at zero in that way, so tiny values in others stay.
        """
        numbers = ((isinstance(x, float) or type(x) is int) and abs(x) < 1e100 for x in values)
        if self.whole or not self.limits or not all(numbers):
            return values
        (low, high), given = self.limits, np.array(values, float)
        error, steps = 1e-11 * abs(given).max(), np.diff(given)
        meant = np.clip(given, low, high)
        if len(steps) > 1 and np.ptp(steps) <= error and low <= 0 <= high:
            meant[1:][abs(meant[1:]) <= error] = 0
        # A limit close to zero, such as 1e-12, is not reached by rounding.
        close = abs(meant - given) <= np.where(meant, 1e-11 * abs(meant), error)
        return tuple(np.where(close, meant, given).tolist())

    @property
    def usual_sweep(self) -> tuple[Any, ...]:
        if self.choices:
            return tuple(self.choices)
        first, last, step = self.span
        return self.spaced(first, last, round((last - first) / step) + 1)

    def check(self, name: str, value: Any) -> Any:
        if value is None and self.default is None:
            return None
        if self.is_switch:
            return check_switch(name, value)
        if self.limits is None:
            return str(check_name(name, value, self.choices))
        low, high = self.limits
        if self.whole:
            return check_integer(name, value, int(low), int(high))
        return check_number(name, value, low, high)


def _literal(value: object) -> str:
    return f'"{value}"' if isinstance(value, str) else str(value)


def declare(default: Any, *arguments: Any, **options: Any) -> Any:
    """A dataclass field that carries its `Field`."""
    return field(default=default, metadata={"field": Field(default, *arguments, **options)})
