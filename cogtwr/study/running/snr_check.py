"""Saying which point of a sweep is above the limit on SNR, before the work if it can be told."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from cogtwr.arrays import to_db
from cogtwr.model.channels import Channels
from cogtwr.precoding.snr_limit import MAX_SNR_DB, SnrLimitError, check_snrs, peak_gains, snrs_of
from cogtwr.study.fading import BLOCK, Block, shape_of_draw
from cogtwr.study.scenario import Scenario
from cogtwr.study.study import Study, point_name

# No fade lifts a link this far above its mean.
_FADING_DB = 20
# A look ahead is a small part of any run: so many draws, of so many trials times antennas.
_MOST_DRAWS, _ENTRIES = 8, 20_000


@contextmanager
def naming_point(point: Scenario, swept: Iterable[str]) -> Iterator[None]:
    try:
        yield
    except SnrLimitError as error:
        if not (values := {name: getattr(point, name) for name in swept}):
            raise
        raise SnrLimitError(f"At {point_name(values)}: {error}") from None


def check_snr_ahead(study: Study, channels: Channels | None) -> None:
    """Raise now what the study's first trials would raise later, and nothing else."""
    if channels is not None:
        gains = peak_gains(channels)
        # With a channel error the limit applies to the estimate, which is yet to be drawn.
        _check(study, [(point, gains) for point in study.points if not point.csi_error])
        return
    near = [point for point in study.points if _mean_snr_db(point) > MAX_SNR_DB - _FADING_DB]
    peaks: dict[object, list[float]] = {}
    for point in sorted(near, key=_mean_snr_db, reverse=True):
        if (shape := shape_of_draw(point)) not in peaks and len(peaks) < _MOST_DRAWS:
            block = Block(study.seed, 0, min(study.trials, BLOCK, _ENTRIES // point.antennas))
            drawn = block.channels(point)
            peaks[shape] = peak_gains(block.estimate(point, drawn) or drawn)
    _check(study, [(x, peaks[shape_of_draw(x)]) for x in near if shape_of_draw(x) in peaks])


def _check(study: Study, cases: Iterable[tuple[Scenario, list[float]]]) -> None:
    for point, gains in cases:
        with naming_point(point, study.sweep):
            check_snrs(snrs_of(gains, point.system))


def _mean_snr_db(point: Scenario) -> float:
    """At least that of the strongest link."""
    powers = point.relay_power_db, point.primary_power_db, point.power_a_db, point.power_b_db
    gain = point.antennas * max(point.mean_gains.values())
    return max(power for power in powers if power is not None) + to_db(gain) - point.noise_db
