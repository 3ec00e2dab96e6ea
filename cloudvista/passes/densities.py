"""The density pass: counting rows into the cells of a tree's maps."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from cloudvista.clusters.maps.labeller import Labeller, view_of
from cloudvista.model.frames import Counts, Frame
from cloudvista.model.sampling import row_hashes
from cloudvista.passes.rows import RowPass
from cloudvista.schemas.maps import ClusterMap
from cloudvista.tables.scan.blocks import Block
from cloudvista.tables.scan.map_columns import BoundMap

# The rows that each snapshot has taken in: those whose hash is below these.
SHARES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0)


class CellCounts:
    """Rows per cell under some keys. The cell after a map's last is out of area."""

    def __init__(self) -> None:
        self._grids: dict[int, NDArray[np.uint32]] = {}

    def add(self, key: int, cells: NDArray[np.integer], size: int) -> None:
        if key not in self._grids:
            self._grids[key] = np.zeros(size, np.uint32)
        np.add.at(self._grids[key], cells.astype(np.intp), np.uint32(1))

    def counts(self) -> dict[int, Counts]:
        found = {key: np.flatnonzero(grid) for key, grid in self._grids.items()}
        return {
            key: Counts(cells.astype(np.uint32), self._grids[key][cells].astype(np.uint64))
            for key, cells in found.items()
        }


def merge_counts(one: dict[int, Counts], other: dict[int, Counts]) -> dict[int, Counts]:
    return one | other | {key: one[key] + other[key] for key in one.keys() & other.keys()}


def as_frame(index: int, map: ClusterMap, found: Counts | None) -> Frame:
    cells = found.cells.astype(np.int32) if found else np.zeros(0, np.int32)
    counts = found.counts.astype(np.int64) if found else np.zeros(0, np.int64)
    inside = cells < map.resolution**2
    rows, outside = int(counts.sum()), int(counts[~inside].sum())
    view = view_of(map)
    return Frame(index, map.resolution, view, rows, outside, cells[inside], counts[inside], None)


def density_pass(mapped: BoundMap, node: int) -> RowPass[dict[int, Counts]]:
    """The cells of map number `node`, apart for the rows that each snapshot adds."""
    size = list(mapped.map.walk())[node].resolution ** 2 + 1
    task = partial(_count_shares, mapped, node, size)
    return RowPass(task, merge_counts, also=list(mapped.columns.values()))


def _count_shares(
    mapped: BoundMap, node: int, size: int, blocks: Iterator[Block]
) -> dict[int, Counts]:
    labeller, cell_counts = Labeller(mapped.map), CellCounts()

    def count(
        shares: NDArray[np.intp],
        place: int,
        rows: NDArray[np.intp] | slice,
        cells: NDArray[np.uint32],
    ) -> None:
        if place == node:
            for share in range(len(SHARES)):
                cell_counts.add(share, cells[shares[rows] == share], size)

    for block in blocks:
        positions = block.positions()
        shares = np.searchsorted(SHARES, row_hashes(positions), side="right")
        labeller.codes(block.inputs(mapped), partial(count, shares))
    return cell_counts.counts()
