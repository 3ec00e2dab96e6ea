"""Counting a stream of rows into every frame of a tour, in bounded memory."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cloudvista.model import kernel
from cloudvista.model.frames import Counts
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
    block_rows: int = _BLOCK_ROWS,
    held_bytes: int = _HELD_BYTES,
) -> Iterator[Partial]:
    """Read `stream` once, and yield partials that add up to every frame.

    Counts are held from one block of rows to the next while they fit in `held_bytes`, and are
    given up early when they do not. `advance` is told of the work done, in rows.
    """
    block = TileBlock(normalization, min(block_rows, _BLOCK_BYTES // (4 * len(views[0].alpha))))
    counter = _Counter(views, resolution, held_bytes, advance)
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
        self, views: Sequence[View], resolution: int, room: int, advance: Callable[[float], None]
    ) -> None:
        self._advance = advance
        self._frames = len(views)
        self._weights = kernel.pack_views(views)
        self._resolution = resolution
        self._grids = [Grid(resolution, np.uint32) for _ in range(GROUP_VIEWS)]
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
                    if earlier := self._held.pop((frame, members.code), None):
                        grid.add(earlier)
                        self._room += _footprint(earlier)
                    counts = grid.drain()
                    if hold and _footprint(counts) <= self._room:
                        self._held[frame, members.code] = counts
                        self._room -= _footprint(counts)
                    else:
                        yield Partial(frame, members.code, counts)

    def release(self) -> Iterator[Partial]:
        """What is still held: the classes that the last block lacked."""
        while self._held:
            (frame, code), counts = self._held.popitem()
            yield Partial(frame, code, counts)

    def _fill(self, grids: list[Grid], block: TileBlock, members: ClassTiles, group: int) -> None:
        for first in range(0, len(members.tiles), _RUN_ROWS // TILE_ROWS):
            run = members.tiles[first : first + _RUN_ROWS // TILE_ROWS]
            kernel.locate(block.tiles, run, self._weights[group], self._resolution, self._cells)
            for grid, cells in zip(grids, self._cells, strict=False):
                kernel.increment(grid.cells, cells[: len(run) * TILE_ROWS])
        for grid in grids:
            grid.cells[self._resolution**2] -= members.padding


def _footprint(counts: Counts) -> int:
    return counts.nbytes + 512  # the Python objects around the arrays
