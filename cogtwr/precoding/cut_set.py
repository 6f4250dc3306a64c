"""The cut-set bound on D's rate (docs/theory/limits.md).

Let a beam pay only the share κ < 1 of its power along b_D, and let n(κ) be the least that it pays
to serve A and B. Then no beams give D more than ‖b_D‖²·(1 − n(κ))/(1 − κ). That is the Lagrangian
dual at its best multipliers for A and B, so any κ gives a bound, and the least is the optimum.
"""

import numpy as np

from cogtwr.arrays import Array
from cogtwr.compiled.kernels import Complexes3, Out, Reals2, inlined, kernel
from cogtwr.compiled.lanes import (
    LANES,
    Real,
    Vector,
    any_lane,
    conj,
    energy,
    full,
    join,
    larger,
    parts,
    power,
    smaller,
    sqrt,
    where,
)
from cogtwr.compiled.rows import store
from cogtwr.errors import check_type
from cogtwr.model.channels import Channels
from cogtwr.model.decoding import uplink_snrs
from cogtwr.model.relaying import Relaying
from cogtwr.model.system import Share, System, rate_of, sinr_for, time_for
from cogtwr.precoding.problem import Problem, parameters_of
from cogtwr.precoding.search.downlink import Downlink, downlink_of
from cogtwr.precoding.search.dual import EDGE
from cogtwr.precoding.search.dual_search import GAP
from cogtwr.precoding.search.kernel_parameters import active_users, read_links
from cogtwr.precoding.snr_limit import check_snrs

_ODDS = 1e9  # κ/(1 − κ) is sought between this and its inverse
_HALVINGS = 60
# Both keep rounding from lowering the bound: of n(κ), and of the SNR that comes out.
_COST_ERROR, _SNR_ERROR = 4e-15, 1e-12


def cut_set_bound(channels: Channels, system: System) -> Array:
    """A secondary rate that no scheme can pass while A and B keep their rates.

    It holds for any two-phase scheme in which A and B send only their own messages, and listen
    only in phase 2. Each message must reach the relay, which need not decode it. Each receiver is
    then given every message but the one that it wants, so that nothing interferes. This is beyond
    the paper, and docs/theory/limits.md has the argument. The bound may not be attainable.

    Parameters
    ----------
    channels : Channels
        The true channels: n realisations at M antennas.
    system : System
        With fixed phases, the bound holds at `phase_split` only, and so not for AF unless that is
        0.5. With optimal phases it holds at any split. `sinr_margin` and `d_decoding` are ignored.

    Returns
    -------
    ndarray, shape (n,)
        In bit/s/Hz of the whole frame, and 0 where no scheme can serve A and B. It comes from a
        dual point, so it is a proven bound, within 1e-6 of the optimum of its own program.

    Raises
    ------
    InputError
        If an argument has the wrong type, or a link's SNR is above 200 dB.

    Examples
    --------
    All three receivers share one antenna here, so DF-XOR is far from the bound.

    >>> import cogtwr
    >>> channels = cogtwr.Channels(h_a=[2], h_b=[2], g_d=[1])
    >>> system = cogtwr.System(power_a=3, power_b=3, power_c=15, rate_a=1, rate_b=0.5)
    >>> cogtwr.cut_set_bound(channels, system).round(3)
    array([2.])
    >>> cogtwr.design(channels, system, "df-xor").rate_d.round(3)
    array([0.182])
    """
    check_type("channels", channels, Channels)
    return cut_set_rates(Problem(channels, check_type("system", system, System)))


def cut_set_rates(problem: Problem) -> Array:
    """`problem` must have no estimate, whose subspace would leave out part of the true channels."""
    check_snrs(problem.peak_snrs)
    system, (snr_a, snr_b, _) = problem.system, uplink_snrs(problem.subspace.known, problem.system)
    prelog, split = 2 * system.mac_prelog, system.phase_split
    time: Share = 1 - split
    if system.optimises_split:
        shortest = np.maximum(time_for(system.rate_a, snr_a), time_for(system.rate_b, snr_b))
        time = np.maximum(1 - shortest / prelog, 0)
        heard = time > 0
    else:
        need_a, need_b = (sinr_for(x, prelog * split) for x in (system.rate_a, system.rate_b))
        heard = (snr_a >= need_a) & (snr_b >= need_b)
    return np.where(heard, rate_of(snr_range(problem, time)[:, 1], time), 0.0)


def snr_range(problem: Problem, time: Share) -> Array:
    """(n, 2): an SNR at D that the bound's program attains in `time`, and one it cannot pass."""
    thresholds = np.array(Relaying.JOINT.thresholds(problem.system, time)).reshape(2, -1)
    found = np.empty((len(problem), 2))
    _solve(
        problem.subspace.transmit, parameters_of(problem.system, Relaying.JOINT, thresholds), found
    )
    return found


@kernel
def _solve(transmit: Complexes3, parameters: Reals2, found: Out[Reals2]) -> None:
    """Bisect for the κ at which the cheapest beam has exactly all the power."""
    for row in range(0, found.shape[0], LANES):
        a, b, snr_d = read_links(transmit, parameters, row)
        a, b, idle = active_users(a, b)
        link, roots = downlink_of(a, b, snr_d), sqrt(join(a.target, b.target))
        # A beam is known by its power along b_D and its whole power.
        weak = _cheapest_beam(link, roots, full(1))
        feasible = parts(weak)[1] <= 1 + EDGE
        strong, low, high = weak, full(1 / _ODDS), full(_ODDS)
        reached, bound, unfinished = full(0), full(1), feasible & ~idle
        for _ in range(_HALVINGS):
            odds = sqrt(low * high)
            share = odds / (1 + odds)
            beam = _cheapest_beam(link, roots, share)
            along, whole = parts(beam)
            proven = along + (1 - whole + _COST_ERROR) * (1 + odds)
            over = whole > 1
            low, strong = where(over, odds, low), where(over, beam, strong)
            high, weak = where(over, high, odds), where(over, weak, beam)
            bound = where(unfinished, smaller(proven, bound), bound)
            reached = where(unfinished, larger(_mixed(weak, strong), reached), reached)
            unfinished &= reached < bound * (1 - GAP)
            if not any_lane(unfinished):
                break
        ends = where(idle, 1, where(feasible, join(reached, larger(bound, 0)), 0)) * snr_d
        store(found, (row, 0), parts(ends)[0])
        store(found, (row, 1), parts(ends)[1] * (1 + _SNR_ERROR))


@inlined
def _cheapest_beam(link: Downlink, roots: Vector, share: Real) -> Vector:
    """Of the beam that serves A and B at least cost: its power along b_D, and its whole power.

    With the coordinate along b_D stretched by 1/√κ, this is the multicast beam of least power.
    """
    stretch = 1 / share
    inverse_lengths = 1 / sqrt(power(link.along) * stretch + link.across_energy)
    (unit_a, unit_b), (need_a, need_b) = parts(inverse_lengths), parts(roots * inverse_lengths)
    along_a, along_b = parts(link.along)
    overlap = (along_a * along_b * stretch + link.across_product) * (unit_a * unit_b)
    cosine = sqrt(power(overlap))
    squared_sine = (link.mixed_area * stretch + link.across_area) * power(unit_a * unit_b)

    # One user's own beam if that serves the other too, and otherwise one between the two.
    both, tilt = (need_a + need_b) / (1 + cosine), (need_a - need_b) * (1 + cosine) / squared_sine
    alone = where(need_a >= need_b, join(need_a, 0), join(0, need_b))
    amounts = where(abs(tilt) < both, join(both + tilt, both - tilt) * 0.5, alone)
    of_a, size_b = parts(amounts * inverse_lengths)
    of_b = size_b * where(cosine > 0, conj(overlap) * (1 / cosine), 1)
    along = power((of_a * along_a + of_b * along_b) * stretch)
    return join(along, along + energy(of_a * link.across_a + of_b * link.across_b))


@inlined
def _mixed(weak: Vector, strong: Vector) -> Real:
    """D's share from a covariance that is feasible: `weak`, topped up along b_D or by `strong`."""
    (along, whole), (more_along, more) = parts(weak), parts(strong - weak)
    return along + (1 - whole) * where(whole + more > 1, larger(more_along / more, 1), 1)
