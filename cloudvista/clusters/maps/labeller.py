"""A ClusterMap at work: from rows to cells, by the frames' own kernel, and on to clusters."""

from collections.abc import Callable, Iterator, Mapping
from itertools import count

import numpy as np
from numpy.typing import NDArray

from cloudvista.clusters.maps.raster import rasterize
from cloudvista.model.columns import Columns
from cloudvista.model.kernel import loops
from cloudvista.model.kernel.tiles import Rows, TileBlock
from cloudvista.model.kernel.view_weights import group_view_weights
from cloudvista.model.normalization import Normalization
from cloudvista.model.reduction import apply_reduction
from cloudvista.model.views import View
from cloudvista.schemas.maps import ClusterMap

_MANY = 256  # columns

# Is told a map's place in `ClusterMap.walk`, the rows that it looked at, and their cells.
OnCells = Callable[[int, NDArray[np.intp] | slice, NDArray[np.uint32]], None]


def view_of(map: ClusterMap) -> View:
    view = map.view
    return View(np.array(view.alpha), np.array(view.theta), view.zoom, np.array(view.center))


class Labeller:
    """`clusters` are those of the whole tree, ascending. A code is a place among them."""

    def __init__(self, map: ClusterMap) -> None:
        self.clusters = np.array(list(map.clusters), np.int32)
        self._root = _Node(map, self.clusters, count())

    def codes(
        self,
        columns: Mapping[str, NDArray[np.floating]],
        on_cells: OnCells = lambda place, rows, cells: None,
    ) -> NDArray[np.uint16]:
        """The code of each row. `columns` holds the raw values of every map's inputs."""
        return self._root.codes(columns, slice(None), on_cells)

    def label(self, columns: Mapping[str, NDArray[np.floating]]) -> NDArray[np.int32]:
        return self.clusters[self.codes(columns)]


class _Node:
    def __init__(self, map: ClusterMap, clusters: NDArray[np.int32], places: Iterator[int]) -> None:
        self._place = next(places)
        self._inputs, self._resolution = map.inputs, map.resolution
        self._normalization = Normalization.of(map)
        with np.errstate(over="ignore"):
            (self._weights,) = group_view_weights([view_of(map)])
        drawn = clusters.searchsorted(rasterize(map.regions, map.resolution).ravel())
        self._grid = np.append(drawn, 0).astype(np.uint16)  # the last cell is out of area
        self._children = [
            (int(clusters.searchsorted(child.cluster)), _Node(child.map, clusters, places))
            for child in map.children
        ]

    def codes(
        self,
        columns: Mapping[str, NDArray[np.floating]],
        rows: NDArray[np.intp] | slice,
        on_cells: OnCells,
    ) -> NDArray[np.uint16]:
        cells = self._cells([columns[name][rows] for name in self._inputs])
        on_cells(self._place, rows, cells)
        codes = self._grid[cells]
        for code, child in self._children:
            members = np.flatnonzero(codes == code)
            if len(members):
                among = members if isinstance(rows, slice) else rows[members]
                refined = child.codes(columns, among, on_cells)
                codes[members] = np.where(refined, refined, code)
        return codes

    def _cells(self, columns: list[NDArray[np.floating]]) -> NDArray[np.uint32]:
        if not len(columns[0]):
            return np.zeros(0, np.uint32)
        # For thousands of short columns, one copy is quicker than a call for each.
        values = Columns([np.array(columns)]) if len(columns) > _MANY else Columns.of(columns)
        rows = Rows(apply_reduction(self._normalization.reduction, values))
        block = TileBlock(self._normalization, len(rows))
        block.add(rows)
        (members,) = block.by_class()
        located = loops.locate(block.tiles, members.tiles, self._weights, self._resolution)
        return located[0, : len(rows)]
