"""The register of strategies: ours, and those that users add."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cogtwr.arrays import Array
from cogtwr.errors import InputError, check_name, quoted
from cogtwr.model.channels import Channels
from cogtwr.model.relaying import Relaying
from cogtwr.model.system import System
from cogtwr.precoding import af, baselines, df_sup, df_xor
from cogtwr.precoding.problem import Plan, Problem

Precoder = Callable[[Channels, System], tuple[ArrayLike, ArrayLike]]
PAPER_STRATEGIES = ("af", "df-xor", "df-sup")


@dataclass(frozen=True)
class Strategy:
    name: str
    label: str
    summary: str
    relaying: Relaying
    plan: Callable[[Problem, Relaying, Array], Plan]  # the last is from `parameters_of`


@dataclass(frozen=True)
class BestOf:
    """The part that gives D the highest rate, chosen for each realisation."""

    name: str
    label: str
    summary: str
    parts: tuple[Strategy, ...]


_PAPER = (
    Strategy("af", "AF", "amplifies and forwards what it heard, noise too", Relaying.AF, af.plan),
    Strategy(
        "df-xor", "DF-XOR", "decodes both messages and sends their XOR", Relaying.XOR, df_xor.plan
    ),
    Strategy(
        "df-sup", "DF-SUP", "decodes both and gives each its own beam", Relaying.SUP, df_sup.plan
    ),
)
_BUILT_IN: tuple[Strategy | BestOf, ...] = (
    *_PAPER,
    BestOf("adaptive", "Adaptive", "takes the best of AF, DF-XOR and DF-SUP in each trial", _PAPER),
    Strategy(
        "df-joint",
        "DF-joint",
        "sends one beam, coded so that A and B each need only their own rate",
        Relaying.JOINT,
        df_xor.plan,
    ),
    Strategy(
        "mrt",
        "Max-ratio",
        "relays as DF-SUP, with every beam aimed straight at its receiver",
        Relaying.SUP,
        baselines.plan_maximum_ratio,
    ),
    Strategy(
        "zf",
        "Zero-forcing",
        "relays as DF-SUP, with beams that cause no interference",
        Relaying.SUP,
        baselines.plan_zero_forcing,
    ),
)
BUILT_IN_NAMES = tuple(strategy.name for strategy in _BUILT_IN)
_register = {strategy.name: strategy for strategy in _BUILT_IN}


def strategy_names() -> list[str]:
    """Every strategy that `design` and `Study` accept."""
    return list(_register)


def find_strategy(name: str) -> Strategy | BestOf:
    return _register[check_name("strategy", name, _register)]


def label_of(name: str) -> str:
    """A name for people. Stored results may hold strategies that are not registered here."""
    return _register[name].label if name in _register else name


def register_strategy(name: str, precoder: Precoder, *, relaying: str) -> None:
    """Add your own precoder under `name`, or replace one that you added before.

    `precoder(channels, system)` returns `(primary, secondary)` for all n realisations, in the
    shapes that `design` returns for `relaying`: "af", "df-xor", "df-sup" or "df-joint". Beams
    that break a rate or the power limit are outages. Beams with NaN are counted as unsolved.
    """
    check_strategy_name(name)
    if name in BUILT_IN_NAMES:
        raise InputError(f"The strategy name '{name}' is built in. Choose another.")
    if not callable(precoder):
        raise InputError(f"precoder must be a function, not {quoted(precoder)}.")
    kind = Relaying(check_name("relaying", relaying, Relaying))
    _register[name] = Strategy(name, name, "a user's precoder", kind, _UserPlanner(name, precoder))


def check_strategy_name(name: object) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"[^\W_][\w .+-]{0,39}", name):
        raise InputError(
            f"The strategy name {quoted(name)} must start with a letter or digit, and have at "
            "most 40 letters, digits, spaces or the marks _ . + -"
        )


@dataclass(frozen=True)
class _UserPlanner:
    """A user's precoder as a planner. A class, so that it can be sent to worker processes."""

    name: str
    precoder: Precoder

    def __call__(self, problem: Problem, relaying: Relaying, parameters: Array) -> Plan:
        known = problem.estimate or problem.channels
        # A checked copy is read-only, so a precoder cannot alter what it is scored on.
        returned = self.precoder(Channels(**known.links), problem.system)
        try:
            primary, secondary = (np.array(beam, dtype=complex) for beam in returned)
        except (TypeError, ValueError):
            raise InputError(
                f"Strategy '{self.name}' must return two arrays of numbers: (primary, secondary)."
            ) from None
        for part, beam, shape in (
            ("primary", primary, (len(known), *relaying.shape(known.antennas))),
            ("secondary", secondary, (len(known), known.antennas)),
        ):
            if beam.shape != shape:
                raise InputError(
                    f"Strategy '{self.name}' returned {part} beams of shape {beam.shape}; "
                    f"{relaying} relaying needs {shape}."
                )
        never = np.zeros(len(known), dtype=bool)
        return Plan(
            relaying.as_columns(primary), secondary, never, "user's function", reduced=False
        )
