"""The histogram of D's rate in the served trials."""

from typing import NamedTuple, Self

import numpy as np

from cogtwr.arrays import Array

BINS_PER_BIT = 32


class Histogram(NamedTuple):
    """`counts` start at bin `first`. At high SNR the empty bins below would be most of a result."""

    first: int
    counts: tuple[int, ...]

    @classmethod
    def of(cls, rates: Array) -> Self:
        return cls.trimmed(np.bincount((rates * BINS_PER_BIT).astype(np.intp)))

    @classmethod
    def trimmed(cls, counts: Array) -> Self:
        """From counts that start at a rate of 0."""
        if not len(filled := np.flatnonzero(counts)):
            return cls(0, ())
        return cls(int(filled[0]), tuple(counts[filled[0] : filled[-1] + 1].tolist()))

    @property
    def bins(self) -> int:
        """From a rate of 0 to the highest one seen."""
        return self.first + len(self.counts)

    def from_zero(self, bins: int = 0) -> Array:
        counts = np.zeros(max(bins, self.bins), dtype=np.int64)
        counts[self.first : self.bins] = self.counts
        return counts

    def merged(self, other: "Histogram") -> "Histogram":
        return self.trimmed(self.from_zero(other.bins) + other.from_zero(self.bins))
