"""The peaks of a density that is known on a graph, be its nodes rows or cells.

As a level falls, the nodes above it join into ever fewer modes (Hartigan's cluster tree). Where
two modes meet is a saddle, and the lesser of the two says how much that saddle divides.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree


@dataclass(frozen=True, eq=False)
class Saddles:
    """The edges of a spanning forest, each with the measures of the lesser mode that it joins."""

    nodes: int
    ends: NDArray[np.intp]  # (2, edges)
    levels: NDArray[np.float64]  # (edges,)
    rows: NDArray[np.float64]  # (edges,), in the mode
    rise: NDArray[np.float64]  # (edges,), those rows' mean height above the saddle

    @property
    def excess(self) -> NDArray[np.float64]:
        """About how many of the mode's rows would have to go to level it."""
        return self.rows * -np.expm1(-self.rise)

    def greatest(self, count: int, among: NDArray[np.bool_]) -> NDArray[np.intp]:
        edges = np.flatnonzero(among)
        return edges[np.argsort(-self.excess[edges], kind="stable")[:count]]

    def cut(self, edges: NDArray[np.intp]) -> NDArray[np.intp]:
        """The mode of each node, from 0, once `edges` are gone."""
        kept = np.delete(self.ends, edges, axis=1)
        graph = coo_array((np.ones(kept.shape[1]), tuple(kept)), (self.nodes, self.nodes))
        return connected_components(graph, directed=False)[1].astype(np.intp)


def find_saddles(
    heights: NDArray[np.float64],
    rows: NDArray[np.float64],
    ends: NDArray[np.intp],
    levels: NDArray[np.float64],
) -> Saddles:
    """Nodes have `heights`, which are log densities, and hold `rows`.

    Edges have `ends`, shape (2, edges), and `levels`, which are below the heights of both ends.
    No edge may be given twice in the same direction.
    """
    nodes, top = len(heights), heights.max() + 1
    forest = minimum_spanning_tree(coo_array((top - levels, tuple(ends)), (nodes, nodes))).tocoo()
    order = np.argsort(forest.data, kind="stable")
    ends = np.array([forest.row[order], forest.col[order]], np.intp)
    levels = top - forest.data[order]
    parents, sizes, sums = list(range(nodes)), rows.tolist(), (rows * heights).tolist()

    def mode_of(node: int) -> int:
        while parents[node] != node:
            parents[node] = node = parents[parents[node]]
        return node

    lesser = np.zeros((len(order), 2))
    for edge, (one, other, level) in enumerate(zip(*ends.tolist(), levels.tolist(), strict=True)):
        (volume, low), (_, high) = sorted(
            (sums[mode] - sizes[mode] * level, mode) for mode in (mode_of(one), mode_of(other))
        )
        lesser[edge] = sizes[low], volume / (sizes[low] or 1)
        parents[low] = high
        sizes[high] += sizes[low]
        sums[high] += sums[low]
    return Saddles(nodes, ends, levels, lesser[:, 0], lesser[:, 1])
