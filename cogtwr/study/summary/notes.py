"""Notes on effects that look like faults, and on channels whose gains do not fit the scenario."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from cogtwr.model.channels import Channels
from cogtwr.study.ranking import SOLVER_NOISE, Ranking
from cogtwr.study.scenario import Scenario
from cogtwr.study.study import Study
from cogtwr.study.summary.phrases import Claim, setting
from cogtwr.wording import number

Line = list[Ranking]
_BEYOND_NOISE = 2  # a factor between two outages by importance sampling
_SYMPTOMS = {
    ("noise_db", "outage falls"): "Outage falls as the noise rises",
    ("noise_db", "rate rises"): "D's rate grows as the noise rises",
    ("primary_power_db", "outage rises"): "Outage rises with the primary power",
}
# A receiver's noise in dBm or dBW is far below this, and a normalised one is near 0 dB.
PHYSICAL_NOISE_DB = -50
_UNLIKELY_SNR_DB = 60


class DemandMoves(NamedTuple):
    """Some strategy shows `trend` between two values of `field`, from `first` to `last`."""

    field: str
    trend: str
    first: Scenario
    last: Scenario

    def words(self, study: Study) -> str:
        first, last = (
            f"{number(sum(point.rates))} bit/s/Hz at {setting(self.field, point)}"
            for point in (self.first, self.last)
        )
        return (
            f"{_SYMPTOMS[self.field, self.trend]}, as the demand follows R_0, the rate of a direct "
            f"link: A and B together ask for {first} and {last}, unless you set R_A and R_B."
        )


class ShortLinksGain(NamedTuple):
    """D's rate rises somewhere between these two path-loss exponents."""

    first: Scenario
    last: Scenario

    def words(self, study: Study) -> str:
        link, end = ("g_d", "D") if self.first.distances["g_d"] < 1 else ("g_a", "A")
        low, high = (number(point.mean_gains[link]) for point in self)
        return (
            "D's rate rises with the path-loss exponent n, as d^−n grows with n on a link shorter "
            f"than that from A to B: C stands {self.first.distances[link]:.3g} from {end}, so "
            f"that link's mean gain grows from {low} to {high}."
        )


def notes(study: Study, solved: Sequence[Ranking]) -> Iterator[Claim]:
    moves: dict[str, DemandMoves] = {}
    for field, trend in _SYMPTOMS:
        for first, last in _showing(study, solved, field, trend):
            if first.rates != last.rates:
                moves.setdefault(field, DemandMoves(field, trend, first, last))
    yield from moves.values()
    if ends := next(_showing(study, solved, "path_loss_exponent", "rate rises"), None):
        yield ShortLinksGain(*ends)


def _showing(
    study: Study, solved: Sequence[Ranking], field: str, trend: str
) -> Iterator[tuple[Scenario, Scenario]]:
    """The ends of each curve along `field` with this trend, between neighbours or end to end."""
    lines: dict[tuple[object, ...], Line] = defaultdict(list)
    for point in sorted(solved, key=lambda x: getattr(x.scenario, field)) * (field in study.sweep):
        held = tuple(getattr(point.scenario, name) for name in study.sweep if name != field)
        lines[held].append(point)
    for line in lines.values():
        steps = (*pairwise(line), (line[0], line[-1]))
        if any(_shows(trend, a, b, x) for a, b in steps for x in a.parts.keys() & b.parts.keys()):
            yield line[0].scenario, line[-1].scenario


def _shows(trend: str, before: Ranking, after: Ranking, name: str) -> bool:
    if trend == "rate rises":
        return after.parts[name].rate.mean > before.parts[name].rate.mean + SOLVER_NOISE
    low, high = (before, after) if trend == "outage rises" else (after, before)
    rare = high.rare_outage(name) > _BEYOND_NOISE * low.rare_outage(name)
    return rare or high.outage(name) > low.outage(name)


class PathLossRemoved(NamedTuple):
    """Normalised channels have met a physical noise level. Simulated ones are normalised too."""

    point: Scenario
    simulated: bool

    def words(self, study: Study) -> str:
        kind, cure = "The channels are normalised", "read the channels without normalising"
        if self.simulated:
            kind = "Simulated distances are relative to the one from A to B"
            cure = "subtract the path loss of that distance from the powers"
        return (
            f"{kind}, but {setting('noise_db', self.point)} is a physical noise level, so the SNRs "
            f"lack their path loss and are far too high: {cure}, or give the powers over a noise "
            "of 0 dB."
        )


class DemandAssumesUnitGain(NamedTuple):
    point: Scenario

    def words(self, study: Study) -> str:
        return (
            "K·R_0 assumes a direct link of gain 1, so at this noise level A and B together demand "
            f"{number(sum(self.point.rates))} bit/s/Hz: give their rates as rate_a and rate_b."
        )


class UnitsUnknown(NamedTuple):
    def words(self, study: Study) -> str:
        return (
            "If the channels are in physical units, normalise them, or give the powers and noise "
            "in dBm with rate_a and rate_b."
        )


def simulated_levels(study: Study) -> Iterator[Claim]:
    """Powers that lie near a low noise level have had their path loss subtracted."""
    point = min(study.points, key=lambda point: point.noise_db)
    snr_db = max(point.relay_power_db, *point.powers_db) - point.noise_db
    if point.noise_db <= PHYSICAL_NOISE_DB and snr_db >= _UNLIKELY_SNR_DB:
        yield PathLossRemoved(point, simulated=True)


def levels(study: Study, at_hand: Channels | None, served: bool) -> Iterator[Claim]:
    """For a study of measured channels. Only those at hand tell whether they were normalised."""
    point = min(study.points, key=lambda point: point.noise_db)
    normalised = bool(at_hand and at_hand.normalisation)
    from_k = point.rate_factor and None in (point.rate_a, point.rate_b)
    if point.noise_db > PHYSICAL_NOISE_DB:
        if not (served or normalised):
            yield UnitsUnknown()
    elif normalised:
        yield PathLossRemoved(point, simulated=False)
    elif from_k:
        yield DemandAssumesUnitGain(point)
