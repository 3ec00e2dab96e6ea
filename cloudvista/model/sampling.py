"""The seeded sample: which rows are in it, and what it implies about the others."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_MAX_ROWS = 50_000
# With 14,000 rows, the sample's extremes hold 99.9% of all rows at the risk below.
_MIN_ROWS = 14_000
_MAX_VALUES = 2**23
_RISK = 1e-6


@dataclass(frozen=True, eq=False)
class Sample:
    """A uniform sample of a table's usable rows."""

    values: NDArray[np.float64]  # (rows, columns)
    population: int

    def may_exclude(self, rate: float) -> int:
        """How many sample rows a cut may leave out, if it is to leave out at most `rate` of all.

        A cut past m sample rows leaves out more than `rate` of the population with probability
        P(Binomial(n, rate) <= m), which is kept under one in a million. The answer is -1 if
        even the sample's extremes fail that test.
        """
        rows = len(self.values)
        if rows == self.population:
            return int(rate * rows)
        from scipy.special import bdtr  # slow to import, and small tables never need it

        risks = bdtr(np.arange(int(rate * rows) + 1), rows, rate)
        return int(np.count_nonzero(risks <= _RISK)) - 1


def sample_size(columns: int) -> int:
    """Rows in the sample: fewer for a wide table."""
    return min(_MAX_ROWS, max(_MIN_ROWS, _MAX_VALUES // columns))


def row_hashes(positions: NDArray[np.int64]) -> NDArray[np.float64]:
    """A fixed pseudo-random number in [0, 1) for each row position; the lowest make the sample.

    This is output number `position` of the SplitMix64 generator seeded with 0, which can be
    computed for any row without the rows before it.
    """
    state = (positions.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    state ^= state >> np.uint64(31)
    return (state >> np.uint64(11)).astype(np.float64) * 2.0**-53
