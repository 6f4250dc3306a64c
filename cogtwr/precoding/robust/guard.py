"""What C knows about the error in its estimate."""

from dataclasses import dataclass

from cogtwr.errors import check_number

OUTAGE_TARGET_LIMITS = (1e-6, 0.5)


@dataclass(frozen=True)
class Guard:
    """The statistics of the CSI error, which make `design` robust, and an optional outage target.

    Each outgoing link is modelled as g = ĝ + e, where ĝ is the relay's estimate and the error
    e ~ CN(0, σ²·I) is independent of ĝ. An MMSE estimate of a Rayleigh link of mean gain G has
    σ² = ε·G, for ε = `Scenario.csi_error`. With correlated antennas, σ² is the largest eigenvalue
    of the error's covariance. `Scenario.guard()` works these variances out.

    In each realisation the design maximises (1 − p)·E[R_D] over the error, where R_D is the
    secondary rate, and p is the conditional outage probability of A or B given the estimate.
    With a target, it does so subject to p ≤ `outage`/2 (docs/theory/imperfect-csi.md).

    Parameters
    ----------
    error_a, error_b, error_d : float
        The variance σ² at each antenna on `g_a`, `g_b` and `g_d`, in the linear units of `|g|²`.
        From 0 to 1e100.
    outage : float, optional
        The target for the primary users' outage probability, from 1e-6 to 0.5. Where no beams
        keep p under half of it, A and B get all the power. By default there is no target.

    Raises
    ------
    InputError
        If a value is not a number in its range.

    Examples
    --------
    The non-robust design gives A and B 1 of the 10 units of power here, with nothing to spare.
    The robust one gives them more.

    >>> import cogtwr
    >>> estimate = cogtwr.Channels(h_a=[2, 0, 0], h_b=[0, 2, 0], g_d=[0, 0, 1])
    >>> system = cogtwr.System(power_a=3, power_b=3, power_c=10, rate_a=1, rate_b=0.5)
    >>> guard = cogtwr.Guard(0.04, 0.04, 0.01, outage=0.02)
    >>> guard.accepted_risk
    0.01
    >>> robust = cogtwr.design(estimate, system, "df-sup", guard=guard)
    >>> robust.risk.round(2), robust.primary_power.round()
    (array([0.01]), array([3.]))
    """

    error_a: float
    error_b: float
    error_d: float
    outage: float | None = None

    def __post_init__(self) -> None:
        for name in ("error_a", "error_b", "error_d"):
            object.__setattr__(self, name, check_number(name, getattr(self, name), 0, 1e100))
        if self.outage is not None:
            target = check_number("outage", self.outage, *OUTAGE_TARGET_LIMITS)
            object.__setattr__(self, "outage", target)

    @property
    def accepted_risk(self) -> float:
        """The limit on p in one realisation: half the target, or 1 without one.

        The other half is left for realisations that cannot keep to it.
        """
        return 1.0 if self.outage is None else self.outage / 2
