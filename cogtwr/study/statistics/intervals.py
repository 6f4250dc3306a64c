"""95% confidence intervals."""

import math
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from cogtwr.arrays import Array

# Designs are certified to 1e-6, so a smaller difference in bit/s/Hz could be the solver's.
SOLVER_NOISE = 1e-6
_TAIL = 0.025
_FEW_DIFFER = 0.1  # of the trials


class Interval(NamedTuple):
    value: float
    low: float
    high: float

    def negated(self) -> "Interval":
        return Interval(0 - self.value, 0 - self.high, 0 - self.low)

    def moved_to(self, value: float) -> "Interval":
        return Interval(value, self.low + (value - self.value), self.high + (value - self.value))

    def minus(self, other: "Interval", correlation: float = 0.0) -> "Interval":
        """The difference of two estimates, with their errors added as variances are (MOVER)."""

        def combined(first: float, second: float) -> float:
            rest = second * math.sqrt(1 - correlation**2)
            return math.hypot(first - correlation * second, rest)

        value = self.value - other.value
        return Interval(
            value,
            value - combined(self.value - self.low, other.high - other.value),
            value + combined(self.high - self.value, other.value - other.low),
        )


UNKNOWN = Interval(math.nan, math.nan, math.nan)


class Moments(NamedTuple):
    """A sample's size, mean and sum of squared deviations, which merge without cancellation."""

    size: int
    mean: float
    squares: float

    @classmethod
    def of(cls, values: Array) -> Self:
        """Of those that are finite."""
        if not math.isfinite(total := float(values.sum())):
            values = values[np.isfinite(values)]
            total = float(values.sum())
        if not len(values):
            return cls(0, 0.0, 0.0)
        mean = total / len(values)
        return cls(len(values), mean, float(np.square(values - mean).sum()))

    def merged(self, other: "Moments") -> "Moments":
        size = self.size + other.size
        if not size:
            return self
        shift, weight = other.mean - self.mean, other.size / size
        squares = self.squares + other.squares + shift * shift * self.size * weight
        return Moments(size, self.mean + shift * weight, squares)

    @property
    def power(self) -> float:
        """The mean square."""
        return self.squares / self.size + self.mean**2

    def negated(self) -> "Moments":
        return self._replace(mean=0 - self.mean)

    def padded(self, size: int) -> "Moments":
        """With zeros added, up to this size."""
        return self.merged(Moments(size - self.size, 0.0, 0.0))

    def interval(self) -> Interval:
        """Student's interval for the mean. One value has a mean but no interval."""
        if self.size < 2:
            return UNKNOWN._replace(value=self.mean) if self.size else UNKNOWN
        error = math.sqrt(self.squares / (self.size - 1) / self.size)
        half = float(special.stdtrit(self.size - 1, 1 - _TAIL)) * error
        return Interval(self.mean, self.mean - half, self.mean + half)

    def sparse_interval(self, seen: float, ceiling: float) -> Interval:
        """For values that are 0 in all but `seen` trials, where they average at most `ceiling`.

        The upper limit allows for one more such trial. Its value is the ceiling if none was
        seen, and falls towards the size of those that were as they grow in number.
        """
        if self.size < 2:
            return self.interval()
        usual = self.power / self.mean if self.mean else 0.0
        unseen = usual + max(ceiling - usual, 0) / (seen + 1) ** 2
        return skewed(self.mean, math.sqrt(self.power / self.size), unseen / self.size)


def difference_interval(
    differences: Moments, sides: tuple[Moments, Moments], ceilings: tuple[float, float]
) -> Interval:
    """Student's interval for paired differences, widened if a few trials make up most of them.

    `sides` are the sizes of the positive differences and of the negative ones. Each has a gamma
    interval, and that of the side ahead allows for one more trial which it wins by its ceiling.
    """
    paired, size = differences.interval(), differences.size
    if size < 2:
        return paired
    one, two = (side.padded(size) for side in sides)
    # Kish's effective number. Under the solvers' noise, no trial differs and no side is behind.
    noisy = differences.power <= SOLVER_NOISE**2
    differing = 0 if noisy else size * (one.mean + two.mean) ** 2 / differences.power
    if differing >= _FEW_DIFFER * size:
        return paired
    first = one.sparse_interval(differing * (one.mean < two.mean), ceilings[0])
    second = two.sparse_interval(differing * (two.mean < one.mean), ceilings[1])
    _, low, high = first.minus(second)
    return Interval(paired.value, min(low, paired.low), max(high, paired.high))


def proportion(events: int, trials: int) -> Interval:
    """The exact Clopper-Pearson interval, which is sound when no event was seen.

    >>> round(proportion(0, 2000).high, 5)
    0.00184
    """
    if not trials:
        return UNKNOWN
    low = special.betaincinv(events, trials - events + 1, _TAIL) if events else 0
    high = special.betaincinv(events + 1, trials - events, 1 - _TAIL) if events < trials else 1
    return Interval(events / trials, float(low), float(high))


def exclusive_difference(first: int, second: int, trials: int) -> Interval:
    """The difference in chance of two events that exclude each other.

    A trial that counts for one cannot count for the other, so the counts are negatively
    correlated, and the interval is wider than for independent ones.
    """
    rest = (trials - first) * (trials - second)
    correlation = -math.sqrt(first * second / rest) if rest else 0.0
    return proportion(first, trials).minus(proportion(second, trials), correlation)


def skewed(mean: float, error: float, unseen: float) -> Interval:
    """Fay and Feuer's gamma interval, for a mean of terms that are mostly 0 and never negative.

    `error` is the standard error. The upper limit allows for one more term, which would add
    `unseen` to the mean.
    """

    def quantile(centre: float, spread: float, chance: float) -> float:
        if not spread:
            return centre
        shape = (centre / spread) ** 2
        return centre * float(special.gammaincinv(shape, chance)) / shape

    high = quantile(mean + unseen, math.hypot(error, unseen), 1 - _TAIL)
    return Interval(mean, quantile(mean, error, _TAIL), high)
