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
    """Beams for n realisations and what they achieve. Every array but the beams is (n,).

    `sinr_d`, `rate_d` and `sinr_bound` are 0 in an outage and NaN where `unsolved`. Strategies
    that do not claim to be optimal have NaN for a bound. With an estimate of the channels, the
    bound certifies `planned_sinr_d`, which is what C expected; otherwise that equals `sinr_d`.
    `risk` and `back_off_db` are NaN but for a robust design (docs/robust.md). `phase_split`,
    `primary_time` and `secondary_time` are shares of the frame (docs/timing.md).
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
    choice: Array  # an index into `options`
    options: tuple[str, ...]
    build_beams: Callable[[], Beams]
    build_secondary: Callable[[], Array]

    def __repr__(self) -> str:
        rates = self.rate_d[~self.unsolved]
        mean = f"; D's average rate {rates.mean():.4g} bit/s/Hz" if len(rates) else ""
        return f"<Design by {self.strategy}: {status_counts(self.status)}{mean}>"

    @property
    def columns(self) -> Columns:
        """Every (n,) field, by name."""
        return {name: getattr(self, name) for name in COLUMNS}

    @property
    def feasible(self) -> Mask:
        return self.status == Status.SERVED.value

    @property
    def outage(self) -> Mask:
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
        return rate_of(self.sinr_d, self.secondary_time)

    @property
    def gap(self) -> Array:
        """How far the optimum could lie above these beams, relative to the bound."""
        return ratio(self.sinr_bound - self.planned_sinr_d, self.sinr_bound)

    @cached_property
    def beams(self) -> Beams:
        """Built on first use, because AF's n × M × M array can dwarf everything else."""
        return self.build_beams()

    @property
    def primary(self) -> Array:
        """W (n, M, M), w (n, M) or (w_A, w_B) (n, 2, M). Under "adaptive", n such arrays."""
        return self.beams.primary

    @cached_property
    def secondary(self) -> Array:
        """q, (n, M). Reading it does not build the primary beams."""
        return self.beams.secondary if "beams" in vars(self) else self.build_secondary()


COLUMNS = tuple(item.name for item in fields(Design) if item.type is Array)
