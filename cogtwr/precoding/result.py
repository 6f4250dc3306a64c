"""What `design` returns."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from cogtwr.arrays import Array, Mask, ratio
from cogtwr.model.relaying import Beams
from cogtwr.model.scoring import Status, is_outage, status_counts
from cogtwr.model.system import rate_of

Columns = dict[str, Array]
_CAUSES = np.array([status.name.lower() if status > Status.UNSOLVED else "" for status in Status])


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """The relay's precoders for n realisations and what they achieve, as `design` returns them.

    Every array but the beams has the shape (n,). SINRs are linear, and powers are in the unit of
    `System.power_c`. The relay sends nothing where it cannot decode or lacks the power, and SINRs,
    bound and powers are then 0. They are NaN where `unsolved`.

    Attributes
    ----------
    strategy : str
        The name given to `design`.
    status : int ndarray
        Values of `Status`. `feasible`, `outage`, `unsolved` and `cause` follow from it.
    sinr_a, sinr_b : ndarray
        The SINRs at the primary users, on the true channels.
    sinr_d : ndarray
        The SINR at the secondary receiver D, on the true channels. It is 0 in every outage.
    planned_sinr_d : ndarray
        The SINR that the relay expected for D. With perfect CSI it is `sinr_d` wherever `feasible`.
        For a robust design, it is the SINR that would give D its mean rate over the CSI error.
    sinr_bound : ndarray
        A proven upper bound on `planned_sinr_d` under this strategy. Where time slots are
        optimised too, it is the SINR that would carry the bound on D's rate in `secondary_time`.
        It is NaN for the beams of baselines, robust designs and your own precoders.
    primary_power, secondary_power : ndarray
        What the relay spends on A and B, and on D, averaged over phase 2.
    phase_split : ndarray
        The share of the frame that phase 1 takes (docs/theory/timing.md).
    primary_time, secondary_time : ndarray
        The shares of the frame in which A and B, and D, receive. Each is all of phase 2, except
        under "tdma", where they add up to it.
    risk : ndarray
        For a robust design, the conditional outage probability given the estimate. Otherwise NaN.
        With an SINR margin, it is the probability of missing the thresholds plus that margin.
    back_off_db : ndarray
        For a robust design, the dB by which the weaker of A and B would pass its SINR threshold if
        the estimate were right. Otherwise NaN.
    shortfall : ndarray
        For your own precoder, the largest relative miss of a threshold or of the power limit,
        before any rescaling. Otherwise NaN.
    method : str ndarray
        What solved each realisation.
    encoding : str ndarray
        Under "dpc", the receivers in their order of encoding, such as "DAB", or "joint" for one
        stream to A and B and then D's (docs/theory/limits.md). Otherwise "".
    options : tuple of str
        The strategies that "adaptive" chooses among, or else just `strategy`.
    choice : int ndarray
        An index into `options`. `chosen` gives the names.
    robust : bool
        Whether it allows for a CSI error, as a built-in strategy does when given a `guard`.
    build_beams : callable
        Internal. Read `beams`, `primary` or `secondary` instead.

    Examples
    --------
    >>> import cogtwr
    >>> channels = cogtwr.Channels(h_a=[2, 0, 0], h_b=[0, 2, 0], g_d=[0, 0, 1])
    >>> system = cogtwr.System(power_a=3, power_b=3, power_c=10, rate_a=1, rate_b=0.5)
    >>> found = cogtwr.design(channels, system, "df-sup")
    >>> found
    <Design by df-sup: 1 served; D's average rate 1.661 bit/s/Hz>
    >>> found.secondary_power.round(6), found.gap <= 1e-6
    (array([9.]), array([ True]))
    """

    strategy: str
    status: Array
    sinr_a: Array
    sinr_b: Array
    sinr_d: Array
    planned_sinr_d: Array
    sinr_bound: Array
    primary_power: Array
    secondary_power: Array
    phase_split: Array
    primary_time: Array
    secondary_time: Array
    risk: Array
    back_off_db: Array
    shortfall: Array
    method: Array
    encoding: Array
    choice: Array
    options: tuple[str, ...]
    build_beams: Callable[[bool], Beams]  # given False, it spares the work on the primary beams
    robust: bool = False

    def __repr__(self) -> str:
        rates = self.rate_d[~self.unsolved]
        mean = f"; D's average rate {rates.mean():.4g} bit/s/Hz" if len(rates) else ""
        return f"<Design by {self.strategy}: {status_counts(self.status)}{mean}>"

    @property
    def columns(self) -> Columns:
        """Every (n,) attribute by name, ready for `pandas.DataFrame`. Properties are left out."""
        return {name: getattr(self, name) for name in COLUMNS}

    @property
    def feasible(self) -> Mask:
        """Where A and B get their rates, within the relay's power limit."""
        return self.status == Status.SERVED.value

    @property
    def outage(self) -> Mask:
        """Where A and B are not both served within the power limit. `cause` says why."""
        return is_outage(self.status)

    @property
    def unsolved(self) -> Mask:
        """Where no solver gave a certified answer: neither served nor an outage."""
        return self.status == Status.UNSOLVED.value

    @property
    def cause(self) -> Array:
        """Each outage's cause, such as "relay_decoding" or "relay_power", and "" elsewhere."""
        return _CAUSES[self.status]

    @property
    def chosen(self) -> Array:
        """The strategy used in each realisation, which varies only under "adaptive"."""
        return np.array(self.options)[self.choice]

    @property
    def rate_d(self) -> Array:
        """D's rate in bit/s/Hz of the whole frame: `secondary_time` times log2(1 + `sinr_d`)."""
        return rate_of(self.sinr_d, self.secondary_time)

    @property
    def gap(self) -> Array:
        """The relative optimality gap: (`sinr_bound` − `planned_sinr_d`) / `sinr_bound`.

        It is 0 where the bound is 0.
        """
        return ratio(self.sinr_bound - self.planned_sinr_d, self.sinr_bound)

    @cached_property
    def beams(self) -> Beams:
        """`primary` and `secondary` as `Beams`. They are built on first use, to save memory."""
        return self.build_beams(True)

    @property
    def primary(self) -> Array:
        """The precoder for A and B, shaped as in `Beams`.

        Under "adaptive" it holds n arrays, each shaped for its entry of `chosen`.
        """
        return self.beams.primary

    @cached_property
    def secondary(self) -> Array:
        """q, the beam for D, (n, M). Reading it does not build the primary beams."""
        return (self.beams if "beams" in vars(self) else self.build_beams(False)).secondary


COLUMNS = tuple(item.name for item in fields(Design) if item.type is Array)
