"""The register of strategies: ours, and those that users add."""

import re
from dataclasses import replace
from functools import partial

from cogtwr.errors import InputError, check_callable, check_name, check_number, check_switch, quoted
from cogtwr.model.relaying import Relaying
from cogtwr.precoding import af, af_power, baselines, df_power, df_sup, df_xor, tdma
from cogtwr.precoding.declaration import AnyStrategy, BestOf, Commentary, Strategy
from cogtwr.precoding.user_precoder import Precoder, UserPlanner

_built_in = partial(
    Strategy,
    compiled=True,
    optimal_split=True,
    least_power=df_power.least_power,
    outage_model=True,
    robust=True,
    commentary=Commentary(),
)
_PAPER = (
    _built_in(
        "af",
        "AF",
        "amplifies and forwards what C heard, noise too",
        Relaying.AF,
        af.plan,
        optimal=True,
        optimal_split=False,
        least_power=af_power.least_power,
    ),
    _built_in(
        "df-xor",
        "DF-XOR",
        "decodes both messages and forwards their XOR",
        Relaying.XOR,
        df_xor.plan,
        optimal=True,
    ),
    _built_in(
        "df-sup",
        "DF-SUP",
        "decodes both and superposes a beam for each",
        Relaying.SUP,
        df_sup.plan,
        optimal=True,
    ),
)
_BUILT_IN: tuple[AnyStrategy, ...] = (
    *_PAPER,
    BestOf("adaptive", "Adaptive", "takes the best of AF, DF-XOR and DF-SUP in each trial", _PAPER),
    _built_in(
        "df-joint",
        "DF-joint",
        "sends one beam, coded so that A and B each need only their own rate",
        Relaying.JOINT,
        df_xor.plan,
        optimal=True,
    ),
    _built_in(
        "mrt",
        "MRT",
        "relays as DF-SUP, by maximum-ratio transmission: each beam is aimed at its receiver",
        Relaying.SUP,
        baselines.plan_maximum_ratio,
        commentary=Commentary(drawback=baselines.maximum_ratio_drawback),
        former_labels=("Max-ratio",),
    ),
    _built_in(
        "zf",
        "Zero-forcing",
        "relays as DF-SUP, with beams that cause no interference",
        Relaying.SUP,
        baselines.plan_zero_forcing,
        least_power=df_power.least_power_with_nulls,
        outage_model=False,
        commentary=Commentary(spends_all_power=False, drawback=baselines.zero_forcing_drawback),
    ),
    _built_in(
        "tdma",
        "Time division",
        "decodes both, and sends their XOR and then D's data, each in a time slot of its own",
        Relaying.TDMA,
        tdma.plan,
        optimal=True,
        commentary=Commentary(drawback=tdma.drawback),
    ),
)
PAPER_STRATEGIES = tuple(strategy.name for strategy in _PAPER)
BUILT_IN_NAMES = tuple(strategy.name for strategy in _BUILT_IN)
_register = {strategy.name: strategy for strategy in _BUILT_IN}
_UNKNOWN = Strategy("", "", "is a user's precoder", Relaying.SUP, df_sup.plan)


def strategy_names() -> list[str]:
    """Every strategy that `design` and `Study` accept."""
    return list(_register)


def find_strategy(name: str) -> AnyStrategy:
    return _register[check_name("strategy", name, _register)]


def declared(name: str) -> AnyStrategy:
    """For reading results, which may hold an unregistered strategy. That has no capability."""
    return _register.get(name) or replace(_UNKNOWN, name=name, label=name)


def label_of(name: str) -> str:
    return declared(name).label


def add_strategy(strategy: AnyStrategy) -> None:
    check_strategy_name(strategy.name)
    if strategy.name in BUILT_IN_NAMES:
        raise InputError(f"The strategy name '{strategy.name}' is built in. Choose another.")
    _register[strategy.name] = strategy


def register_strategy(
    name: str,
    precoder: Precoder,
    *,
    relaying: str,
    tolerance: float = 1e-3,
    per_realisation: bool = False,
) -> None:
    """Add your own precoder under `name`, or replace one that you added before.

    docs/own-precoder.md describes how it is called and scored.
    """
    check_callable("precoder", precoder)
    kind, tolerance = Relaying.named(relaying), check_number("tolerance", tolerance, 0, 0.5)
    planner = UserPlanner(
        name, precoder, tolerance, check_switch("per_realisation", per_realisation)
    )
    add_strategy(Strategy(name, name, _UNKNOWN.summary, kind, planner, tolerance=tolerance))


def check_strategy_name(name: object) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"[^\W_][\w .+-]{0,39}", name):
        raise InputError(
            f"The strategy name {quoted(name)} must start with a letter or digit, and have at "
            "most 40 letters, digits, spaces or the marks _ . + -"
        )
