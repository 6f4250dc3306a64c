"""The outage of A and B without the relay, which the paper leaves untested."""

import math

import numpy as np
from scipy import special

from cogtwr.errors import InputError, check_type
from cogtwr.model.system import sinr_for
from cogtwr.precoding.declaration import FieldSupport
from cogtwr.study.fields import Stage
from cogtwr.study.outage.integrals import either
from cogtwr.study.scenario import POWERS_AND_RATES, Scenario, fields_of

DIRECT_OUTAGE = FieldSupport(
    obeys=frozenset(
        {
            *(*POWERS_AND_RATES, "rician_factor", "reciprocal"),
            # These belong to C and D, or leave a link of length 1 as it is.
            *fields_of(Stage.ESTIMATE, Stage.GUARD, Stage.TALLY),
            *("antennas", "relay_position", "antenna_correlation", "secondary_x", "secondary_y"),
            *("path_loss_exponent", "sinr_margin_db"),
            *("phase_design", "phase_split", "mac_prelog", "d_decoding"),
        }
    ),
    refuses={},
)


def direct_outage(scenario: Scenario) -> float:
    """The outage probability of A and B on their direct link, without C.

    They share the frame in proportion to their rates, so each that sends needs the SNR
    2^(R_A + R_B) − 1, over a link of mean gain 1. The exchange fails if either falls short.

    Parameters
    ----------
    scenario : Scenario
        Its powers, noise, rates and `rician_factor` apply. With `reciprocal`, the two directions
        fade as one. The settings of C and D have no effect.

    Returns
    -------
    float
        From 0 to 1.

    Raises
    ------
    InputError
        If `scenario` is not a Scenario.

    Examples
    --------
    >>> from cogtwr import Scenario, direct_outage
    >>> round(direct_outage(Scenario()), 3)
    0.991
    """
    check_type("scenario", scenario, Scenario)
    if objection := DIRECT_OUTAGE.objection(scenario):
        raise InputError(f"The direct link's formula {objection}.")
    system = scenario.system
    need = sinr_for(system.rate_a + system.rate_b, 1.0)
    of_a, of_b = (
        _fades_below(need / snr, scenario.rician_factor) if rate else 0.0
        for rate, snr in (
            (system.rate_a, system.power_a / system.noise_b),
            (system.rate_b, system.power_b / system.noise_a),
        )
    )
    return max(of_a, of_b) if scenario.reciprocal else min(either(of_a, of_b), 1.0)


def _fades_below(gain: float, kappa: float) -> float:
    """For a Rician link of mean gain 1, as a Poisson mixture of gamma distributions."""
    if not kappa:
        return -math.expm1(-gain)
    counts = np.arange(math.ceil(kappa + 12 * math.sqrt(kappa) + 40))
    weights = np.exp(counts * math.log(kappa) - kappa - special.gammaln(counts + 1))
    return min(float(weights @ special.gammainc(counts + 1, gain * (kappa + 1))), 1.0)
