"""Measured channels whose gains do not fit the scenario's powers, noise or rates."""

from collections.abc import Iterator
from typing import NamedTuple

from cogtwr.analysis.summary.phrases import Claim, number, setting
from cogtwr.model.channels import Channels
from cogtwr.study.scenario import Scenario
from cogtwr.study.study import Study

# A receiver's noise in dBm or dBW is far below this, and a normalised one is near 0 dB.
PHYSICAL_NOISE_DB = -50


class PathLossRemoved(NamedTuple):
    """Normalised channels have met a physical noise level."""

    point: Scenario

    def words(self, study: Study) -> str:
        return (
            f"The channels are normalised but {setting('noise_db', self.point)} is a physical "
            "noise level, so the SNRs lack their path loss and are far too high: read the "
            "channels without normalising, or give the powers over a noise of 0 dB."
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


def levels(study: Study, at_hand: Channels | None, served: bool) -> Iterator[Claim]:
    """For a study of measured channels. Only those at hand tell whether they were normalised."""
    point = min(study.points, key=lambda point: point.noise_db)
    normalised = bool(at_hand and at_hand.normalisation)
    from_k = point.rate_factor and None in (point.rate_a, point.rate_b)
    if point.noise_db > PHYSICAL_NOISE_DB:
        if not (served or normalised):
            yield UnitsUnknown()
    elif normalised:
        yield PathLossRemoved(point)
    elif from_k:
        yield DemandAssumesUnitGain(point)
