"""Scoring beams that a user hands in, on C's real antennas."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cogtwr.arrays import Array
from cogtwr.errors import InputError, as_type, is_nothing, quoted
from cogtwr.model.channels import Channels
from cogtwr.model.decoding import Decoding, decode_at
from cogtwr.model.link_arrays import as_array
from cogtwr.model.phases import checked_split, longer_splits, shortest_split
from cogtwr.model.relaying import ENCODINGS, JOINT_ENCODING, Beams, Relaying
from cogtwr.model.scoring import Schedule, Score, Status, score_columns
from cogtwr.model.system import Share, System


def score(
    channels: Channels,
    system: System,
    relaying: Relaying | str,
    beams: Beams,
    decoding: Decoding | None = None,
    *,
    phase_split: ArrayLike | None = None,
    primary_time: ArrayLike | None = None,
    encoding: ArrayLike | None = None,
) -> Score:
    """The SINRs, rate and power that given beams achieve, and whether they keep the limits.

    A and B cancel their own message, and D cancels what it decoded in phase 1. All else that
    reaches a receiver is interference, forwarded relay noise included. Under "df-sup", for one,

        SINR_A = |g_Aᵀw_B|² / (|g_Aᵀq|² + σ_A²)
        SINR_D = |g_Dᵀq|² / (a_A·|g_Dᵀw_A|² + a_B·|g_Dᵀw_B|² + σ_D²)

    where a_i is 0 if D decoded that message, and otherwise 1. The limits have a relative slack of
    1e-9. To forgive a solver's larger misses, use `register_strategy` and its `tolerance`.

    Parameters
    ----------
    channels : Channels
        n realisations at M antennas.
    system : System
        The powers, noise powers and rates.
    relaying : {"af", "df-xor", "df-joint", "df-sup", "tdma", "dpc"}
        What the beams carry. Those of "mrt" and "zf" are "df-sup".
    beams : Beams, Design or (primary, secondary)
        Shaped as in `Beams`. Without the first axis, the same beams serve every realisation.
    decoding : Decoding, optional
        The result of `decode(channels, system)`, only to save working it out again.
    phase_split : float or array_like of shape (n,), optional
        Phase 1's share of the frame, from 0 to 1, and 0.5 under "af". The default is the system's,
        or under `phase_design="optimal"` the best for these beams.
    primary_time : float or array_like of shape (n,), optional
        Under "tdma", the XOR's share of the frame, from 0 to 1. The default is the shortest that
        serves A and B. For a design made on an estimate, pass its own `primary_time` and
        `phase_split`.
    encoding : str or array_like of shape (n,), optional
        Needed under "dpc", unless `beams` is a `Design`: "joint", or the receivers in their order
        of encoding, such as "DAB". A receiver hears only the streams that come after its own.

    Returns
    -------
    Score
        `status`, `sinr_a`, `sinr_b`, `sinr_d`, `rate_d` and the powers, each (n,).

    Raises
    ------
    InputError
        If an argument has the wrong type or range, or the beams' shapes do not fit.

    Examples
    --------
    >>> import cogtwr
    >>> channels = cogtwr.Channels(h_a=[2, 0, 0], h_b=[0, 2, 0], g_d=[0, 0, 1])
    >>> system = cogtwr.System(power_a=3, power_b=3, power_c=10, rate_a=1, rate_b=0.5)
    >>> scored = cogtwr.score(channels, system, "df-xor", ([1, 1, 0], [0, 0, 2]))
    >>> scored, scored.sinr_a, scored.sinr_d
    (<Score under df-xor: 1 served>, array([4.]), array([4.]))
    """
    channels, system = as_type("channels", channels, Channels), as_type("system", system, System)
    count, relaying = len(channels), Relaying.named(relaying)
    primary, q = checked_beams(channels, relaying, beams)
    w = relaying.as_columns(primary)
    flags = () if is_nothing(decoding) else _parts("decoding", decoding, Decoding)
    slot = None if primary_time is None else checked_split("primary_time", primary_time, count)
    given_order = getattr(beams, "encoding", None) if encoding is None else encoding
    order = _encodings(given_order, w) if relaying is Relaying.DPC else None

    def at(split: Share) -> Score:
        if flags and not system.optimises_split and np.all(split == system.phase_split):
            decoded = Decoding(*(_fitted("decoding", x, bool, count) for x in flags))
        else:
            decoded = decode_at(channels, system, split)
        schedule = Schedule.of(system, relaying, split, decoded)
        return score_columns(channels, system, relaying, w, q, schedule, True, slot, order)

    fixed = relaying.fixed_split(system)
    if phase_split is not None:
        given = checked_split("phase_split", phase_split, count)
        if relaying is Relaying.AF and (given != fixed).any():
            raise InputError("phase_split must be 0.5 under AF, which forwards sample by sample.")
        return at(given)
    if relaying is Relaying.AF or not system.optimises_split:
        return at(fixed)
    shortest = shortest_split(channels, system)
    splits = [shortest, *longer_splits(channels, system, relaying, shortest)]
    rates = [np.where(x.status == Status.SERVED, x.rate_d, -1) for x in map(at, splits)]
    return at(np.choose(np.argmax(rates, axis=0), splits))


def _encodings(given: Any, w: Array) -> Array:
    """Places in `ENCODINGS`."""
    names = np.asarray(given, dtype=object)
    matches = names.reshape(-1, 1) == np.array(ENCODINGS, dtype=object)
    if names.shape not in ((), (1,), (len(w),)) or not matches.any(axis=1).all():
        raise InputError(
            f"Under dpc, encoding must be one of {', '.join(ENCODINGS)}, or {len(w):,} of them."
        )
    places = np.broadcast_to(matches.argmax(axis=1).astype(np.int8), len(w))
    if np.nan_to_num(w[places == JOINT_ENCODING, :, 1]).any():
        raise InputError("The joint encoding has one primary beam, w_A, so w_B must be 0.")
    return places


def checked_beams(channels: Channels, relaying: Relaying, beams: Any) -> Beams:
    """A user's pair of beams, as complex arrays with a row for each realisation."""
    (count, antennas), (primary, secondary) = channels.g_d.shape, _parts("beams", beams, Beams)
    return Beams(
        _fitted("primary", primary, complex, count, *relaying.shape(antennas)),
        _fitted("secondary", secondary, complex, count, antennas),
    )


def _parts(name: str, given: Any, kind: type[Beams | Decoding]) -> Sequence[Any]:
    if all(hasattr(given, field) for field in kind._fields):  # such as a Design
        return [getattr(given, field) for field in kind._fields]
    parts = list(islice(given, len(kind._fields) + 1)) if isinstance(given, Iterable) else []
    if len(parts) != len(kind._fields):
        raise InputError(f"{name} must be ({', '.join(kind._fields)}), not {quoted(given)}.")
    return parts


def _fitted(name: str, values: ArrayLike, dtype: type, *shape: int) -> Array:
    given = as_array(name, values)
    if given.dtype == object and given.size and isinstance(given.flat[0], np.ndarray):
        given = as_array(name, list(given))  # from "adaptive", if it always chose one relaying
    try:
        array: Array = np.asarray(given, dtype=dtype)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be an array of numbers.") from None
    if array.shape == (*shape, 1):  # column vectors
        array = array[..., 0]
    if array.shape not in (shape, (1, *shape[1:]), shape[1:]):
        raise InputError(f"{name} has shape {array.shape}, but these channels need {shape}.")
    return np.broadcast_to(array, shape)


def stream_beams(
    channels: Channels, system: System, relaying: Relaying, beams: Beams
) -> dict[str, Array]:
    """The vector on which each unit-power symbol leaves C."""
    w = beams.primary
    if relaying is Relaying.AF:
        messages = {
            "a": (w * channels.h_a[:, None, :]).sum(axis=2) * np.sqrt(system.power_a),
            "b": (w * channels.h_b[:, None, :]).sum(axis=2) * np.sqrt(system.power_b),
        }
    else:
        messages = {"ab": w} if relaying.single_stream else {"a": w[:, 0], "b": w[:, 1]}
    return messages | {"secondary": beams.secondary}
