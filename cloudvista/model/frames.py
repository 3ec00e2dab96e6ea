"""Frames: the count of rows per cell under one view."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from cloudvista.errors import InputError
from cloudvista.model.views import View

MAX_CLASSES = 64


@dataclass(frozen=True, eq=False)
class Counts:
    """The occupied cells of one class in one frame. Cell resolution² is out of area."""

    cells: NDArray[np.uint32]  # (entries,), ascending
    counts: NDArray[np.unsignedinteger]  # (entries,)

    @property
    def nbytes(self) -> int:
        return self.cells.nbytes + self.counts.nbytes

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


def assemble(
    index: int, view: View, resolution: int, by_class: Mapping[int, Counts], *, labelled: bool
) -> Frame:
    """Interleave each class's counts into one frame, ordered by cell and then by class."""
    outside = resolution**2
    ends = np.zeros(outside + 2, np.int32)
    for part in by_class.values():
        ends[1:][part.cells] += 1
    cursor = np.cumsum(ends, out=ends)  # where each cell's next entry goes
    inside, entries = int(cursor[outside]), int(cursor[-1])

    cells, counts = np.empty(entries, np.int32), np.empty(entries, np.int64)
    classes = np.empty(entries, np.int16)
    for code, part in sorted(by_class.items()):
        occupied = part.cells.astype(np.intp)
        places = cursor[occupied].astype(np.intp)
        cells[places], counts[places], classes[places] = part.cells, part.counts, code
        cursor[occupied] = places + 1
    return Frame(
        index=index,
        resolution=resolution,
        view=view,
        rows=int(counts.sum()),
        out_of_area=int(counts[inside:].sum()),
        cells=cells[:inside],
        counts=counts[:inside],
        classes=classes[:inside] if labelled else None,
    )
