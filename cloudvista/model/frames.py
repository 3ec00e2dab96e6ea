"""Frames: the count of rows per cell under one view."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from cloudvista.errors import InputError
from cloudvista.model.views import View

MAX_CLASSES = 64


@dataclass(frozen=True, eq=False)
class Counts:
    """The occupied cells of one frame. Cell resolution² is out of area."""

    cells: NDArray[np.uint32]  # (entries,), ascending
    counts: NDArray[np.unsignedinteger]  # (entries,)

    def __add__(self, other: "Counts") -> "Counts":
        cells = np.union1d(self.cells, other.cells)
        counts = np.zeros(len(cells), np.uint64)
        for part in (self, other):
            counts[cells.searchsorted(part.cells)] += part.counts
        return Counts(cells, counts)


@dataclass(frozen=True, eq=False)
class Frame:
    index: int
    resolution: int
    view: View
    rows: int
    out_of_area: int
    cells: NDArray[np.int32]  # (entries,), ascending; repeated once per class in the cell
    counts: NDArray[np.int64]  # (entries,)
    classes: NDArray[np.int16] | None  # (entries,), ascending within a cell

    def dense(self) -> NDArray[np.int64]:
        """Rows per cell, all classes together: shape (resolution, resolution), top row first."""
        grid = np.zeros(self.resolution**2, np.int64)
        np.add.at(grid, self.cells, self.counts)
        return grid.reshape(self.resolution, self.resolution)

    def coarsened(self, resolution: int) -> "Frame":
        """The same frame with blocks of cells added up. No row is lost or split."""
        check_coarser(resolution, self.resolution)
        if resolution == self.resolution:
            return self
        row, column = np.divmod(self.cells, self.resolution)
        factor = self.resolution // resolution
        keys = (row // factor * resolution + column // factor) * MAX_CLASSES
        if self.classes is not None:
            keys += self.classes
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        starts = np.flatnonzero(np.diff(keys, prepend=-1))
        cells, classes = np.divmod(keys[starts], MAX_CLASSES)
        return replace(
            self,
            resolution=resolution,
            cells=cells,
            counts=np.add.reduceat(self.counts[order], starts),
            classes=None if self.classes is None else classes.astype(np.int16),
        )


def check_coarser(wanted: int, stored: int) -> None:
    """Refuse a resolution whose cells are not whole blocks of the stored cells."""
    if wanted < 1 or stored % wanted:
        divisors = ", ".join(str(size) for size in range(1, stored + 1) if stored % size == 0)
        raise InputError(
            f"`resolution` {wanted} does not divide the batch's {stored}, so its counts would not "
            f"be exact. Ask for one of {divisors}."
        )
