"""Frames of rows that fit in memory, such as a sample."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.compiled import native
from cloudvista.model.frames import MAX_CLASSES, Frame
from cloudvista.model.kernel import loops
from cloudvista.model.kernel.tiles import Rows, TileBlock
from cloudvista.model.kernel.view_weights import group_view_weights
from cloudvista.model.normalization import Normalization
from cloudvista.model.views import View

_DIGIT_BITS = 10  # three such digits hold any cell and class


class SampleFrames:
    """The frames of `count_tiles`, by sorting: the cost grows with the rows, not the cells."""

    def __init__(self, rows: Rows, normalization: Normalization) -> None:
        self._block = TileBlock(normalization, len(rows))
        self._block.add(Rows(rows.columns))  # as one class, so that the rows keep their order
        (self._members,) = self._block.by_class()
        self._codes = None if rows.classes is None else rows.classes.astype(np.uint32)

    def frames(
        self, views: Sequence[View], indices: Sequence[int], resolution: int
    ) -> Iterator[Frame]:
        for weights in group_view_weights([views[index] for index in indices]):
            located = loops.locate(self._block.tiles, self._members.tiles, weights, resolution)
            for index, cells in zip(indices[weights.first :], located, strict=False):
                yield self._frame(index, views[index], resolution, cells[: self._block.rows])

    def _frame(self, index: int, view: View, resolution: int, cells: NDArray[np.uint32]) -> Frame:
        keys = cells * np.uint32(MAX_CLASSES)
        if self._codes is not None:
            keys += self._codes
        unsorted, keys = keys, np.empty_like(keys)
        _radix_sort(unsorted, keys, np.empty(2**_DIGIT_BITS + 1, np.uint32))
        keys = keys[: keys.searchsorted(np.uint32(resolution**2 * MAX_CLASSES))]
        changes = np.ones(len(keys) + 1, np.bool_)
        np.not_equal(keys[1:], keys[:-1], out=changes[1:-1])
        edges = np.flatnonzero(changes)
        found = keys[edges[:-1]]
        return Frame(
            index=index,
            resolution=resolution,
            view=view,
            rows=len(cells),
            out_of_area=len(cells) - len(keys),
            cells=(found // MAX_CLASSES).astype(np.int32),
            counts=np.diff(edges),
            classes=None if self._codes is None else (found % MAX_CLASSES).astype(np.int16),
        )


@native
def _radix_sort(
    keys: NDArray[np.uint32], spare: NDArray[np.uint32], starts: NDArray[np.uint32]
) -> None:
    """Sort into `spare`, overwriting `keys`. NumPy's own sort is ten times slower where it has no
    vector code."""
    mask = np.uint32(2**_DIGIT_BITS - 1)
    for place in range(3):
        shift = np.uint32(place * _DIGIT_BITS)
        for digit in range(len(starts)):
            starts[digit] = 0
        for key in keys:
            starts[(key >> shift & mask) + 1] += 1
        for digit in range(2**_DIGIT_BITS):
            starts[digit + 1] += starts[digit]
        for key in keys:
            spare[starts[key >> shift & mask]] = key
            starts[key >> shift & mask] += 1
        keys, spare = spare, keys
