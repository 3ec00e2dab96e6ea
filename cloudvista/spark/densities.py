"""Counting rows into the cells of a tree's maps, and growing the maps on those counts."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from cloudvista.clusters.growth import grow_map
from cloudvista.clusters.labeller import Labeller, view_of
from cloudvista.clusters.observer import find_anomalies
from cloudvista.clusters.trees import as_map, replaced
from cloudvista.model.frames import Counts, Frame, assemble
from cloudvista.model.sampling import lots
from cloudvista.requests.maps import ClusterMap
from cloudvista.spark.progress import Progress
from cloudvista.spark.reading import Reading
from cloudvista.store.labelings import Snapshot
from cloudvista.tables.blocks import Block
from cloudvista.tables.mapped import Mapped

# The rows that each snapshot has taken in: those whose lot is below these.
SHARES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0)


class Tallies:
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


def as_frame(index: int, map: ClusterMap, counts: Counts | None) -> Frame:
    return assemble(
        index, view_of(map), map.resolution, {0: counts} if counts else {}, labelled=False
    )


def grow_node(
    reading: Reading, mapped: Mapped, node: int, epsilon: int, progress: Progress
) -> tuple[ClusterMap, list[Snapshot], list[Frame]]:
    """The tree with its map number `node` grown, and that map's snapshots with their densities.

    Each snapshot grows the drawn map afresh, so the last depends on the total counts alone.
    """
    drawn = list(mapped.map.walk())[node]
    counted = reading.reduce(
        partial(_count, mapped, node, drawn.resolution**2 + 1),
        merge_counts,
        progress.part("Counting the cells", 0, 0.7),
        also=list(mapped.columns.values()),
    )
    grown, snapshots, frames, total = drawn, [], list[Frame](), None
    for place, share in enumerate(SHARES):
        progress.part("Growing the regions", 0.7 + 0.3 * place / len(SHARES), 1)
        if place in counted:
            total = total + counted[place] if total else counted[place]
        frames.append(frame := as_frame(place, drawn, total))
        grown = grow_map(drawn, density := frame.dense(), epsilon)
        alone = as_map(dict(grown, children=[]))
        warnings = find_anomalies(alone, density, epsilon)
        snapshots.append(Snapshot(share, frame.rows, alone, warnings))
    return as_map(replaced(mapped.map, drawn, grown).document()), snapshots, frames


def _count(mapped: Mapped, node: int, size: int, blocks: Iterator[Block]) -> dict[int, Counts]:
    labeller, tallies = Labeller(mapped.map), Tallies()

    def count(
        shares: NDArray[np.intp],
        place: int,
        rows: NDArray[np.intp] | slice,
        cells: NDArray[np.uint32],
    ) -> None:
        for share in range(len(SHARES)) if place == node else ():
            tallies.add(share, cells[shares[rows] == share], size)

    for block in blocks:
        positions = np.arange(block.position, block.position + len(block.cells))[block.usable]
        shares = np.searchsorted(SHARES, lots(positions), side="right")
        labeller.codes(block.inputs(mapped), partial(count, shares))
    return tallies.counts()
