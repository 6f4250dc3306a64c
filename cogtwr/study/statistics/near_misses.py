"""How narrowly a user's beams missed their limits, and the warning that may follow."""

import numpy as np

from cogtwr.precoding.result import Design

# Misses are counted by size: a tenth or more, then a hundredth or more, and so on.
_DECADES = 10
_LEAST_COUNT = 5
# A precoder that ignores the limits misses by under a tenth, or a hundredth, far less often.
_SUSPICIOUS_SHARES = (0.5, 0.1)


def misses_by_decade(design: Design, tolerance: float) -> tuple[int, ...]:
    if np.isnan(design.shortfall[0]):
        return ()
    sizes = design.shortfall[design.outage & (design.shortfall > tolerance)]
    decades = np.clip(np.floor(-np.log10(sizes)), 0, _DECADES - 1).astype(np.intp)
    return tuple(np.bincount(decades).tolist())


def near_miss_warning(label: str, misses: tuple[int, ...], outages: int, tolerance: float) -> str:
    """Empty unless many of the misses are small enough to be a solver's or a number format's."""
    under = [sum(misses[decade:]) for decade in range(_DECADES + 1)]
    needed = (max(share * under[0], _LEAST_COUNT) for share in _SUSPICIOUS_SHARES)
    widest = next((d for d, least in enumerate(needed, start=1) if under[d] >= least), None)
    if widest is None:
        return ""
    decade = max(d for d in range(widest, _DECADES) if under[d] >= 0.9 * under[widest])
    return (
        f"{under[decade]:,} of the {outages:,} outages of {label} are near misses: its beams break "
        f"an SINR or power limit by under {10.0**-decade:g} of it, and its tolerance is "
        f"{tolerance:g}. If that is your solver's accuracy, tighten the solver, or register the "
        f"precoder with tolerance={10.0**-decade:g}."
    )
