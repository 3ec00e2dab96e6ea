"""The seeded sample: which rows are in it, and what it implies about the others."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

_MAX_ROWS = 50_000
# With 14,000 rows, the sample's extremes hold 99.9% of all rows at the risk below.
_MIN_ROWS = 14_000
_MAX_VALUES = 2**23
_MAX_WIDE_VALUES = 3000 * _MIN_ROWS  # a still wider table gives up rows, and some of that certainty
_RISK = 1e-6
_HASHED_ROWS = 2**15  # at a time, so that the steps work in the cache


@dataclass(frozen=True, eq=False)
class Sample:
    """A uniform sample of a table's usable rows."""

    values: NDArray[np.float64]  # (rows, columns); a dataset keeps each column contiguous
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
        return _unlikely_successes(rows, rate)


@lru_cache(maxsize=256)
def _unlikely_successes(trials: int, rate: float) -> int:
    """The largest m for which P(Binomial(trials, rate) <= m) is within the risk, or else -1.

    SciPy has this distribution, but importing it takes longer than a small table's whole tour.
    """
    successes = np.arange(int(rate * trials))
    ratios = (trials - successes) / (successes + 1) * rate / (1 - rate)  # of one term to the last
    log_terms = trials * math.log1p(-rate) + np.append(0.0, np.log(ratios).cumsum())
    return int(np.count_nonzero(np.exp(log_terms).cumsum() <= _RISK)) - 1


def sample_size(columns: int) -> int:
    """Rows in the sample: fewer for a wide table."""
    return min(_MAX_ROWS, max(_MIN_ROWS, _MAX_VALUES // columns), _MAX_WIDE_VALUES // columns)


def drawn_rows(positions: NDArray[np.int64], share: float) -> NDArray[np.intp]:
    """The places in `positions` whose hash is below `share`."""
    starts = range(0, len(positions), _HASHED_ROWS)
    below = [row_hashes(positions[start : start + _HASHED_ROWS]) < share for start in starts]
    return np.flatnonzero(np.concatenate(below) if below else [])


def row_hashes(positions: NDArray[np.int64]) -> NDArray[np.float64]:
    """A fixed pseudo-random number in [0, 1) for each row position; the lowest make the sample.

    This is output number `position` of the SplitMix64 generator seeded with 0, which can be
    computed for any row without the rows before it.
    """
    state = positions.astype(np.uint64)
    state += np.uint64(1)
    for factor, shift in (
        (0x9E3779B97F4A7C15, 30),
        (0xBF58476D1CE4E5B9, 27),
        (0x94D049BB133111EB, 31),
    ):
        state *= np.uint64(factor)
        state ^= state >> np.uint64(shift)
    state >>= np.uint64(11)
    return np.multiply(state.view(np.int64), 2.0**-53, dtype=np.float64)
