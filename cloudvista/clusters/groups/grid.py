"""The sparse grid of cubes, and its density maxima (§3.2). It has no edge."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from cloudvista.clusters.chunks import Chunk
from cloudvista.clusters.groups.space import Fit, Floats

_MAX_VALUES = 2**21
_FEW_ROWS = 10
_SURE_ROWS = 100
_TREE_AXES = 9  # with more, a k-d tree is little faster than comparing all cells
_QUERIES = 32  # at once; each may answer with every cell


@dataclass(frozen=True, eq=False)
class Grid:
    cells: Floats  # (cells, axes): whole numbers, which for a far outlier no integer would hold
    counts: NDArray[np.int64]  # (cells,)

    @property
    def faint_below(self) -> float:
        """A maximum with fewer rows may be a chance clump in the tail of a fuller one."""
        fullest = int(self.counts.max())
        return max(min(_FEW_ROWS, fullest / 4), min(_SURE_ROWS, fullest / 30))


@dataclass(frozen=True, eq=False)
class Maxima:
    """The fullest first."""

    cells: Floats  # (maxima, axes)
    faint: NDArray[np.bool_]
    lone: NDArray[np.bool_]  # a few rows, with only empty cells around them


def max_cells(fit: Fit) -> int:
    axes = len(fit.origin)
    return _MAX_VALUES // (axes if axes <= _TREE_AXES else 8 * axes)


def grid_of(places: Floats, fit: Fit, cell_size: float) -> Grid:
    cells = np.floor((places - fit.origin) / (cell_size * fit.extent)) + 0.0
    return sum_cells(cells, np.ones(len(cells), np.int64))


def sum_cells(cells: Floats, counts: NDArray[np.int64]) -> Grid:
    axes = {str(axis): values for axis, values in enumerate(np.ascontiguousarray(cells.T))}
    grouped = pa.table(axes | {"rows": counts}).group_by(list(axes), use_threads=False)
    summed = grouped.aggregate([("rows", "sum")])
    distinct = np.column_stack([summed[axis].to_numpy() for axis in axes])
    return Grid(distinct, summed["rows_sum"].to_numpy())


def count_cells(fit: Fit, cell_size: float, chunks: Iterator[Chunk]) -> Grid | None:
    """None stands for too many cells, here and in `merge_grids`."""
    grid: Grid | None = Grid(np.zeros((0, len(fit.origin))), np.zeros(0, np.int64))
    for chunk in chunks:
        grid = merge_grids(fit, grid, grid_of(fit.space.place(chunk.points), fit, cell_size))
        if grid is None:
            break
    return grid


def merge_grids(fit: Fit, one: Grid | None, other: Grid | None) -> Grid | None:
    if one is None or other is None:
        return None
    both = sum_cells(np.vstack([one.cells, other.cells]), np.append(one.counts, other.counts))
    return both if len(both.counts) <= max_cells(fit) else None


def find_maxima(grid: Grid, limit: int, *, faint: bool = True) -> Maxima | None:
    """The cells that no touching cell outranks, or None if more than `limit` are not faint.

    Equal counts rank by position. A k-d tree finds the occupied neighbours, so the cost does not
    grow as 3^d, and a cell that is known to be outranked is never asked about.
    """
    from scipy.spatial import KDTree  # slow to import

    kept = slice(None) if faint else grid.counts >= grid.faint_below
    cells, counts = grid.cells[kept], grid.counts[kept]
    order = np.lexsort([*cells.T, -counts])
    cells, counts = cells[order], counts[order]
    tree, firm = KDTree(cells), counts >= grid.faint_below
    outranked = np.zeros(len(cells), np.bool_)
    found, alone = list[int](), list[bool]()
    for first in range(0, len(cells), _QUERIES):
        asked = first + np.flatnonzero(~outranked[first : first + _QUERIES])
        answers = tree.query_ball_point(cells[asked], 1.5, p=np.inf, return_sorted=True)
        for cell, around in zip(asked.tolist(), answers, strict=True):
            outranked[around] = True  # the fuller ones among them have had their turn
            if around[0] == cell:
                found.append(cell)
                alone.append(len(around) == 1 and cell > 0)
        if len(found) > limit and firm[found[limit]]:
            return None
    return Maxima(cells[found], ~firm[found], np.array(alone) & (counts[found] < _FEW_ROWS))
