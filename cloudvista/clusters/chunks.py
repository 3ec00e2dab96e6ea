"""How a summary sees all rows, without knowing who reads them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

Result = TypeVar("Result")

FIT_LIMIT = 2.0  # values are clipped to this in a fit, or a far outlier would dominate it


@dataclass(frozen=True, eq=False)
class Chunk:
    points: NDArray[np.float64]  # (rows, columns), filled and normalized to [-1, 1], not clipped
    positions: NDArray[np.int64]  # (rows,), in the input
    codes: NDArray[np.uint16] | None = None  # (rows,), of a map's clusters


class RunPass(Protocol):
    """One pass: `task` of each share of the rows, merged in any order."""

    def __call__(
        self,
        step: str,
        task: Callable[[Iterator[Chunk]], Result],
        merge: Callable[[Result, Result], Result],
    ) -> Result: ...


def round_sums(values: NDArray[np.float64]) -> list[float]:
    """Nine significant digits: what is left of a sum whose terms come in any order."""
    return [float(f"{value:.9g}") + 0.0 for value in values.tolist()]
