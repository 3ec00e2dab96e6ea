"""Which cell sizes are workable, as far as the sample can tell, and which one to start with."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cloudvista.clusters.groups.grid import Grid, find_maxima, grid_of, max_cells, sum_cells
from cloudvista.clusters.groups.space import Fit, Floats
from cloudvista.errors import InputError
from cloudvista.schemas.summaries import MAX_GROUPS

_DECADE = (1000, 800, 640, 500, 400, 320, 250, 200, 160, 125)
STEPS = [*(step / scale for scale in (1e3, 1e4, 1e5) for step in _DECADE), 0.001]

_MAX_FIGURES = 100_000  # groups × columns
_LEGIBLE_GROUPS = 24
_COARSEST_START, _FINEST_START = 0.25, 0.02


@dataclass(frozen=True, eq=False)
class CellSizes:
    fit: Fit
    places: Floats  # of the sample
    rows: int  # of the table

    @property
    def max_groups(self) -> int:
        return min(MAX_GROUPS, _MAX_FIGURES // len(self.fit.space.weights))

    @cached_property
    def steps(self) -> list[float]:
        return STEPS[: bisect_left(STEPS, True, 1, key=lambda size: not self._works(size))]

    def check(self, cell_size: float) -> None:
        if not self._works(cell_size) and cell_size < self.steps[-1]:
            raise self.refusal(cell_size, self.steps[-1])

    def refusal(self, cell_size: float, workable: float) -> InputError:
        return InputError(
            f"`cell_size` {cell_size:g} is too fine for this table, whose limits are "
            f"{self.max_groups} groups and {max_cells(self.fit):,} occupied cells. "
            f"Give {workable:g} or more, or fewer `components`."
        )

    def start(self) -> float:
        """The finest step whose cells are well filled and whose groups are few enough to read."""
        chosen = max(_COARSEST_START, self.steps[-1])
        low, high = np.quantile(self.places, [0.01, 0.99], axis=0)
        # An outlier in the sample stretches the extent, and with it every cell.
        finest = _FINEST_START * ((high - low).max() / self.fit.extent or 1.0)
        for size in (step for step in self.steps if finest <= step < _COARSEST_START):
            grid = grid_of(self.places, self.fit, size)
            filled = grid.counts[grid.counts >= len(self.places) ** (1 / 3)].sum()
            if 2 * filled < len(self.places) or not find_maxima(grid, _LEGIBLE_GROUPS, faint=False):
                break
            chosen = size
        return chosen

    def coarser(self, cell_size: float, grid: Grid | None) -> float:
        """The size to try if `cell_size` is too fine for the whole table, judged on its `grid`."""
        factor = 2
        while grid and cell_size * factor < 1:
            merged = sum_cells(np.floor(grid.cells / factor), grid.counts)
            if find_maxima(merged, self.max_groups, faint=False):
                break
            factor += 1
        return min(1.0, cell_size * factor)

    def _works(self, cell_size: float) -> bool:
        grid = grid_of(self.places, self.fit, cell_size)
        # Good and Turing: the share of cells with one row is the slope of log cells by log rows.
        cells = len(grid.counts) * (self.rows / len(self.places)) ** np.mean(grid.counts == 1)
        if cells > max_cells(self.fit):
            return False
        return find_maxima(grid, self.max_groups, faint=False) is not None
