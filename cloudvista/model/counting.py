"""Counting a stream of rows into every frame of a tour, in bounded memory."""

from collections.abc import Callable, Iterable, Iterator, MutableMapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cloudvista.model import kernel
from cloudvista.model.compiled import compiled
from cloudvista.model.frames import MAX_CLASSES, Counts, Frame
from cloudvista.model.kernel import GROUP_VIEWS, TILE_ROWS
from cloudvista.model.normalization import Normalization
from cloudvista.model.tiles import ClassTiles, Rows, TileBlock, aligned
from cloudvista.model.views import View

# One call of `count_rows` takes at most this many rows, so that its counts fit in 32 bits.
MAX_ROWS = 2**31

_BLOCK_BYTES = 128 * 2**20
_BLOCK_ROWS = 2**21
_HELD_BYTES = 192 * 2**20
# Rows located before their increments run. Fewer would keep reloading the grids into the cache.
_RUN_ROWS = 2**17
_DIGIT_BITS = 10  # three such digits hold any cell and class


@dataclass(frozen=True, eq=False)
class Partial:
    """Some of the rows of one class in one frame. Partials add up in any order."""

    frame: int
    code: int
    counts: Counts


def count_rows(
    stream: Iterable[Rows],
    normalization: Normalization,
    views: Sequence[View],
    resolution: int,
    *,
    advance: Callable[[float], None] = lambda rows: None,
    shelf: MutableMapping[tuple[int, int], Counts] | None = None,
    block_rows: int = _BLOCK_ROWS,
    held_bytes: int = _HELD_BYTES,
) -> Iterator[Partial]:
    """Read `stream` once, and yield one partial per frame and class.

    Counts are held from one block of rows to the next while they fit in `held_bytes`, and are
    put on the `shelf` when they do not. `advance` is told of the work done, in rows.
    """
    block = TileBlock(normalization, min(block_rows, _BLOCK_BYTES // (4 * len(views[0].alpha))))
    counter = _Counter(views, resolution, held_bytes, {} if shelf is None else shelf, advance)
    for rows in stream:
        while len(rows):
            if block.rows == block.capacity:
                yield from counter.count(block, hold=True)
                block.clear()
            room = block.capacity - block.rows
            block.add(rows[:room])
            rows = rows[room:]
    yield from counter.count(block, hold=False)
    yield from counter.release()


class FewRows:
    """Rows that fit in memory, such as a sample, counted by sorting.

    The frames are those of `count_rows`, at a cost that follows the rows and not the cells.
    """

    def __init__(self, rows: Rows, normalization: Normalization) -> None:
        self._block = TileBlock(normalization, len(rows))
        self._block.add(Rows(rows.columns))  # as one class, so that the rows keep their order
        (self._members,) = self._block.by_class()
        self._codes = None if rows.classes is None else rows.classes.astype(np.uint32)

    def frames(
        self, views: Sequence[View], indices: Sequence[int], resolution: int
    ) -> Iterator[Frame]:
        tiles = self._members.tiles
        located = aligned((GROUP_VIEWS, len(tiles) * TILE_ROWS), np.uint32)
        for first in range(0, len(indices), GROUP_VIEWS):
            group = indices[first : first + GROUP_VIEWS]
            (weights,) = kernel.pack_views([views[index] for index in group])
            kernel.locate(self._block.tiles, tiles, weights, resolution, located)
            for index, cells in zip(group, located[:, : self._block.rows], strict=False):
                yield self._frame(index, views[index], resolution, cells)

    def _frame(self, index: int, view: View, resolution: int, cells: NDArray[np.uint32]) -> Frame:
        keys = cells * np.uint32(MAX_CLASSES)
        if self._codes is not None:
            keys += self._codes
        keys = _radix_sorted(keys)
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


class Grid:
    """A dense scratch grid with one spare cell for out-of-area."""

    def __init__(self, resolution: int, kind: type[np.unsignedinteger]) -> None:
        size = (resolution**2 // TILE_ROWS + 1) * TILE_ROWS
        self.cells = aligned((size,), kind)
        self._occupied = np.empty(size + 1, np.uint32)
        self._counts = np.empty(size + 1, kind)

    def add(self, counts: Counts) -> None:
        kernel.scatter(self.cells, counts.cells, counts.counts.astype(self.cells.dtype, copy=False))

    def drain(self) -> Counts:
        """The occupied cells. The grid is empty afterwards."""
        found = kernel.drain(self.cells, self._occupied, self._counts)
        return Counts(self._occupied[:found].copy(), self._counts[:found].copy())


class _Counter:
    def __init__(
        self,
        views: Sequence[View],
        resolution: int,
        room: int,
        shelf: MutableMapping[tuple[int, int], Counts],
        advance: Callable[[float], None],
    ) -> None:
        self._shelf = shelf
        self._advance = advance
        self._frames = len(views)
        self._weights = kernel.pack_views(views)
        self._resolution = resolution
        self._grids = [Grid(resolution, np.uint32) for _ in range(GROUP_VIEWS)]
        self._low = aligned((GROUP_VIEWS, len(self._grids[0].cells)), np.uint8)
        # The odd length keeps the four rows from competing for the same cache sets.
        self._cells = aligned((GROUP_VIEWS, _RUN_ROWS + 3 * TILE_ROWS), np.uint32)
        self._held: dict[tuple[int, int], Counts] = {}
        self._room = room

    def count(self, block: TileBlock, *, hold: bool) -> Iterator[Partial]:
        for members in block.by_class():
            for group in range(len(self._weights)):
                frames = range(group * GROUP_VIEWS, min((group + 1) * GROUP_VIEWS, self._frames))
                grids = self._grids[: len(frames)]
                self._fill(grids, block, members, group)
                self._advance(len(members.tiles) * TILE_ROWS / len(self._weights))
                for frame, grid in zip(frames, grids, strict=True):
                    key = frame, members.code
                    if earlier := self._held.pop(key, None):
                        self._room += _footprint(earlier)
                    if earlier := earlier or self._shelf.pop(key, None):
                        grid.add(earlier)
                    counts = grid.drain()
                    if not hold:
                        yield Partial(*key, counts)
                    elif _footprint(counts) <= self._room:
                        self._held[key] = counts
                        self._room -= _footprint(counts)
                    else:
                        self._shelf[key] = counts

    def release(self) -> Iterator[Partial]:
        """What is still kept: the classes that the last block lacked."""
        for kept in (self._held, self._shelf):
            for key in list(kept):
                yield Partial(*key, kept.pop(key))

    def _fill(self, grids: list[Grid], block: TileBlock, members: ClassTiles, group: int) -> None:
        for first in range(0, len(members.tiles), _RUN_ROWS // TILE_ROWS):
            run = members.tiles[first : first + _RUN_ROWS // TILE_ROWS]
            kernel.locate(block.tiles, run, self._weights[group], self._resolution, self._cells)
            for grid, low, cells in zip(grids, self._low, self._cells, strict=False):
                kernel.increment(low, grid.cells, cells[: len(run) * TILE_ROWS])
        for grid, low in zip(grids, self._low, strict=False):
            kernel.carry(low, grid.cells)
            grid.cells[self._resolution**2] -= members.padding


@compiled
def _radix_sorted(keys: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """`keys` is used up. NumPy's own sort is ten times slower where it has no vector code."""
    spare, mask = np.empty_like(keys), np.uint32(2**_DIGIT_BITS - 1)
    for place in range(3):
        shift = np.uint32(place * _DIGIT_BITS)
        starts = np.zeros(2**_DIGIT_BITS + 1, np.uint32)
        for key in keys:
            starts[(key >> shift & mask) + 1] += 1
        for digit in range(2**_DIGIT_BITS):
            starts[digit + 1] += starts[digit]
        for key in keys:
            spare[starts[key >> shift & mask]] = key
            starts[key >> shift & mask] += 1
        keys, spare = spare, keys
    return keys


def _footprint(counts: Counts) -> int:
    return counts.nbytes + 512  # the Python objects around the arrays
