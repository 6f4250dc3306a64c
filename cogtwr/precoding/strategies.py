"""The registry of strategies: the built-in ones, and those that users add."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from cogtwr.errors import InputError, check_callable, check_name, check_number, check_switch, quoted
from cogtwr.model.relaying import Relaying
from cogtwr.precoding import af, af_power, baselines, df_power, df_sup, df_xor, dpc, tdma
from cogtwr.precoding.declaration import AnyStrategy, BestOf, Commentary, Strategy
from cogtwr.precoding.user_precoder import Precoder, UserPlanner
from cogtwr.user_warnings import warn

_AF = Strategy(
    "af",
    "AF",
    "amplifies and forwards what C heard, noise too",
    Relaying.AF,
    af.plan,
    compiled=True,
    reduced=True,
    keeps_limits=True,
    monotone_in_power=True,
    optimal=True,
    convex_program=True,
    least_power=af_power.least_power,
    outage_model=True,
    robust=True,
    commentary=Commentary(spends_all_power=True),
)
_XOR = Strategy(
    "df-xor",
    "DF-XOR",
    "decodes both messages and forwards their XOR",
    Relaying.XOR,
    df_xor.plan,
    compiled=True,
    reduced=True,
    keeps_limits=True,
    monotone_in_power=True,
    optimal=True,
    convex_program=True,
    optimal_split=True,
    least_power=df_power.least_power,
    outage_model=True,
    robust=True,
    commentary=Commentary(spends_all_power=True),
)
_SUP = Strategy(
    "df-sup",
    "DF-SUP",
    "decodes both and forwards each on its own beam, by superposition",
    Relaying.SUP,
    df_sup.plan,
    compiled=True,
    reduced=True,
    keeps_limits=True,
    monotone_in_power=True,
    optimal=True,
    convex_program=True,
    optimal_split=True,
    least_power=df_power.least_power,
    outage_model=True,
    robust=True,
    commentary=Commentary(spends_all_power=True),
)
_JOINT = Strategy(
    "df-joint",
    "DF-joint",
    "sends one beam, coded so that A and B each need only their own rate",
    Relaying.JOINT,
    df_xor.plan,
    compiled=True,
    reduced=True,
    keeps_limits=True,
    monotone_in_power=True,
    optimal=True,
    convex_program=True,
    optimal_split=True,
    least_power=df_power.least_power,
    outage_model=True,
    robust=True,
    commentary=Commentary(spends_all_power=True),
)
_MRT = Strategy(
    "mrt",
    "MRT",
    "relays as DF-SUP, by maximum-ratio transmission: each beam is aimed at its receiver",
    Relaying.SUP,
    baselines.plan_maximum_ratio,
    compiled=True,
    reduced=True,
    keeps_limits=True,
    monotone_in_power=True,
    optimal_split=True,
    least_power=df_power.least_power,
    outage_model=True,
    robust=True,
    commentary=Commentary(spends_all_power=True, drawback=baselines.maximum_ratio_drawback),
    former_labels=("Max-ratio",),
)
_ZF = Strategy(
    "zf",
    "Zero-forcing",
    "relays as DF-SUP, with beams that cause no interference",
    Relaying.SUP,
    baselines.plan_zero_forcing,
    compiled=True,
    reduced=True,
    keeps_limits=True,
    monotone_in_power=True,
    optimal_split=True,
    least_power=df_power.least_power_with_nulls,
    robust=True,
    commentary=Commentary(spends_all_power=False, drawback=baselines.zero_forcing_drawback),
)
_TDMA = Strategy(
    "tdma",
    "Time division",
    "decodes both, and sends their XOR and then D's data, each in a time slot of its own",
    Relaying.TDMA,
    tdma.plan,
    compiled=True,
    reduced=True,
    keeps_limits=True,
    monotone_in_power=True,
    optimal=True,
    convex_program=True,
    optimal_split=True,
    least_power=df_power.least_power,
    outage_model=True,
    robust=True,
    commentary=Commentary(spends_all_power=True, drawback=tdma.drawback),
)
_DPC = Strategy(
    "dpc",
    "DPC",
    "is dirty-paper coding, beyond the paper: it decodes both, and precodes against interference",
    Relaying.DPC,
    dpc.plan,
    refuses={"csi_error": "perfect CSI"},
    compiled=True,
    reduced=True,
    keeps_limits=True,
    monotone_in_power=True,
    optimal=True,
    optimal_split=True,
    least_power=df_power.least_power,
    outage_model=True,
    commentary=Commentary(spends_all_power=True),
)
_PAPER = (_AF, _XOR, _SUP)
_ADAPTIVE = BestOf(
    "adaptive", "Adaptive", "takes the best of AF, DF-XOR and DF-SUP in each trial", _PAPER
)
_BUILT_IN: tuple[AnyStrategy, ...] = (*_PAPER, _ADAPTIVE, _JOINT, _MRT, _ZF, _TDMA, _DPC)
PAPER_STRATEGIES = tuple(strategy.name for strategy in _PAPER)
BUILT_IN_NAMES = tuple(strategy.name for strategy in _BUILT_IN)
# The names of 0.1.0. Programs may have used any later one for a precoder, so those stay free.
_RESERVED = tuple(each.name for each in (*_PAPER, _ADAPTIVE, _JOINT, _MRT, _ZF))
# How a stored result calls ours in a process where a user's precoder has taken its name.
OURS = "built-in "
_DISPLACED = {OURS + each.name: replace(each, name=OURS + each.name) for each in _BUILT_IN}
_register = {strategy.name: strategy for strategy in _BUILT_IN}
_UNKNOWN = Strategy("", "", "is a user's precoder", Relaying.SUP, df_sup.plan)


def strategy_names() -> list[str]:
    """The name of every strategy that `design` and `Study` accept.

    These are built in (docs/theory/model.md). All but "mrt" and "zf" are optimal for their
    relaying.

    - "af": amplify-and-forward.
    - "df-xor": decode-and-forward, with one beam for the XOR of the two messages.
    - "df-sup": decode-and-forward, with the superposition of a beam for each message.
    - "adaptive": the best of those three in each realisation.
    - "df-joint": one beam, coded so that A and B each need only the rate meant for them.
    - "mrt": as "df-sup", with maximum-ratio transmission.
    - "zf": as "df-sup", with zero-forcing beams.
    - "tdma": the XOR and then the secondary data, each in a time slot of its own. It is optimal
      only with that XOR, and at full power in both slots.
    - "dpc": dirty-paper coding, with the best of five encodings. It needs perfect CSI.

    Returns
    -------
    list of str
        The built-in names, and then those from `register_strategy`.

    Examples
    --------
    >>> import cogtwr
    >>> cogtwr.strategy_names()[:3]
    ['af', 'df-xor', 'df-sup']
    """
    return list(_register)


def find_strategy(name: str) -> AnyStrategy:
    return _register[check_name("strategy", name, _register)]


def declared(name: str) -> AnyStrategy:
    """Like `find_strategy`, but a stored result's unregistered name gets a blank declaration."""
    return _register.get(name) or _DISPLACED.get(name) or replace(_UNKNOWN, name=name, label=name)


def label_of(name: str) -> str:
    return declared(name).label


def is_built_in(strategy: AnyStrategy) -> bool:
    return strategy in _BUILT_IN or strategy == _DISPLACED.get(strategy.name)


def own_names(names: Iterable[str]) -> tuple[str, ...]:
    """Those that stand for a user's precoder in this process."""
    return tuple(name for name in names if not is_built_in(declared(name)))


def own_names_in_format(number: int, names: Iterable[str]) -> tuple[str, ...]:
    """For a result of format 1 to 3, which does not record them: all that was not yet built in."""
    built_in = (*_RESERVED, _TDMA.name) if number == 3 else _RESERVED
    return tuple(name for name in names if name not in built_in)


def names_here(names: Sequence[str], own: Collection[str]) -> dict[str, str]:
    """What to call a result's strategies, of which `own` are a user's, in this process.

    Everything finds a strategy by its name, so one that means the other kind here gets a prefix.
    """
    here, renamed = own_names(names), {name: name for name in names}
    for name in names:
        if name in own and name not in here:
            while renamed[name] in names:
                renamed[name] = f"own {renamed[name]}"
        elif name not in own and name in here and name in BUILT_IN_NAMES:
            renamed[name] = OURS + name
    return renamed


def any_keeps_the_split(names: Iterable[str]) -> bool:
    """Whether `phase_split` may matter even under optimal phases, as to any user's precoder."""
    return any(
        not part.optimal_split and ("phase_split" in part.support.obeys or not is_built_in(part))
        for name in names
        for part in declared(name).parts
    )


def add_strategy(strategy: AnyStrategy) -> None:
    check_strategy_name(strategy.name)
    if strategy.name in _RESERVED:
        raise InputError(f"The strategy name '{strategy.name}' is built in. Choose another.")
    if strategy.name in BUILT_IN_NAMES:
        warn(
            f"cogtwr now has a strategy named '{strategy.name}'. Your precoder replaces it in this "
            "process. To compare the two, give yours another name."
        )
    _register[strategy.name] = strategy


def register_strategy(
    name: str,
    precoder: Precoder,
    *,
    relaying: str,
    tolerance: float = 1e-3,
    per_realisation: bool = False,
) -> None:
    """Add a precoder of your own as a strategy, for `design` and `Study` in this process.

    It is scored by the same model as the optimal designs, on the same channels. Beams that hold
    NaN are an outage where no beams could serve A and B, and `unsolved` elsewhere.
    docs/guides/own-precoder.md has the details.

    Parameters
    ----------
    name : str
        Up to 40 letters, digits, spaces and the marks `_ . + -`, starting with a letter or digit.
        A name that you registered before is replaced. So is "tdma" or "dpc", with a warning. The
        other built-in names are reserved.
    precoder : callable
        `precoder(channels, system)` returns `(primary, secondary)`, shaped as in `Beams`. It gets
        the relay's estimate if there is a CSI error, and a `System` with a fixed phase split. If it
        has a parameter `rng`, that gets a seeded `numpy.random.Generator`.
    relaying : {"af", "df-xor", "df-joint", "df-sup", "tdma"}
        What its beams carry.
    tolerance : float, default 1e-3
        From 0 to 0.5. Beams that miss an SINR threshold or the power limit by at most this share
        are rescaled to keep every limit, if they can be. A larger miss is an outage. A lead of
        under `tolerance` bit/s/Hz, and under 1e-3, counts as a tie.
    per_realisation : bool, default False
        If true, `precoder` gets one `Realisation` in place of `channels`. It returns beams without
        the first axis, or None if it finds none. It is not called where the relay needs to decode
        and cannot.

    Raises
    ------
    InputError
        If the name is reserved or malformed, or another argument has the wrong type or range.

    Examples
    --------
    Half of the power goes to the XOR, and half to D.

    >>> import cogtwr
    >>> import numpy as np
    >>> def halves(channels, system):
    ...     g = np.array([channels.g_a + channels.g_b, channels.g_d])
    ...     return g.conj() / np.linalg.norm(g, axis=2, keepdims=True) * (system.power_c / 2) ** 0.5
    >>> cogtwr.register_strategy("halves", halves, relaying="df-xor")
    >>> channels = cogtwr.Channels(h_a=[2, 0, 0], h_b=[0, 2, 0], g_d=[0, 0, 1])
    >>> system = cogtwr.System(power_a=3, power_b=3, power_c=10, rate_a=1, rate_b=0.5)
    >>> [cogtwr.design(channels, system, name).sinr_d.round(4) for name in ("halves", "df-xor")]
    [array([5.]), array([8.5])]
    """
    check_callable("precoder", precoder)
    kind, tolerance = Relaying.named(relaying, True), check_number("tolerance", tolerance, 0, 0.5)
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
