"""Counting a stream of rows into every frame of a tour, in bounded memory.

The kernel counts into dense 8-bit grids. Those that do not fit in memory between blocks become
sparse counts, and sparse counts that do not fit are spilled.
"""

from collections.abc import Callable, Iterable, Iterator, MutableMapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.kernel import loops
from cloudvista.model.kernel.buffers import aligned, reused_buffer
from cloudvista.model.kernel.layout import GROUP_CELLS, GROUP_VIEWS, TILE_ROWS
from cloudvista.model.kernel.sparse_counts import (
    Accumulator,
    SparseCounts,
    assemble_frame,
    drain,
    grid_size,
)
from cloudvista.model.kernel.tiles import FILLER, MAX_BLOCK_ROWS, ClassTiles, Tiled
from cloudvista.model.kernel.view_weights import ViewWeights, group_view_weights
from cloudvista.model.views import View

Key = tuple[int, int]  # frame, class

_STACK_BYTES = 2**25  # the grids that one call of the kernel counts into
_WRAP_BYTES = 2**25
_ROWS_PER_CELL = 2
_FEWEST_BLOCK_ROWS = 2**19
_NARROW_COLUMNS, _LONG_ROW_COLUMNS = 32, 256
# A band of views is projected from one read of a tile, so wider rows need more views. A run of
# rows is counted from one read of a grid, so finer grids need longer runs.
_FINE_RESOLUTION = 724
_NARROW, _WIDE = (20, 530 * 2**10), (52, 140 * 2**10)  # views in a band, rows in a run
_FINE_VIEWS, _FINE_ROWS = 16, 530 * 2**10  # a smaller band gets a longer run


@dataclass(frozen=True)
class Limits:
    grid_bytes: int = 208 * 2**20  # grids that stay dense from one block to the next
    held_bytes: int = 64 * 2**20  # other grids, as sparse counts; the rest is spilled


@dataclass(frozen=True, eq=False)
class PartialCounts:
    """Some of the rows of one class in one frame. Partials add up in any order."""

    frame: int
    code: int
    planes: list[SparseCounts]


def count_tiles(
    blocks: Iterable[Tiled],
    views: Sequence[View],
    resolution: int,
    *,
    advance: Callable[[float], None] = lambda rows: None,
    spill: MutableMapping[Key, list[SparseCounts]] | None = None,
    limits: Limits = Limits(),
) -> Iterator[PartialCounts]:
    """Read `blocks` once, and yield one partial per frame and class.

    `advance` is told of the work done, in rows. Counts beyond the `limits` spill to `spill`.
    """
    band, run = _WIDE if len(views[0].alpha) > _NARROW_COLUMNS else _NARROW
    if resolution > _FINE_RESOLUTION:
        band = min(_FINE_VIEWS, _stack_size(resolution))
        run = _FINE_VIEWS // band * _FINE_ROWS
    band = min(band, _stack_size(resolution), -(-len(views) // GROUP_VIEWS) * GROUP_VIEWS)
    blocks = iter(blocks)
    first = next(blocks)
    if first.last:  # then a small buffer will do, whose pages are mapped sooner
        run = min(run, (len(first.tiles) // GROUP_VIEWS + 1) * GROUP_CELLS)
    # The odd end keeps the rows apart in the cache, and is what the kernel reads ahead into.
    with reused_buffer("cells", (2, band, run + 3 * TILE_ROWS), np.uint32) as cells:
        spill = {} if spill is None else spill
        counter = _Counter(views, resolution, limits, spill, advance, cells)
        for block in chain([first], blocks):
            yield from counter.count(block)
        yield from counter.release()


def compile_counting() -> None:
    """Count a tile of no rows, so that the loops from tiles to frames are compiled."""
    view = View(np.zeros(2), np.zeros(2), 1.0, np.zeros(2))
    tiles = aligned((FILLER + 1, 2, TILE_ROWS), np.float32)
    tiles[FILLER] = np.nan
    block = Tiled(tiles, [ClassTiles(0, np.array([FILLER]), 0)], last=True)
    (counted,) = count_tiles([block], [view], 2)
    assemble_frame(0, view, 2, [(0, plane) for plane in counted.planes], labelled=False)


def block_rows(columns: int, frames: int, classes: int, resolution: int) -> int:
    """Rows to count together. Fewer take less memory, and are read again from the cache.

    But each block reads every grid again, so a grid should get some rows for each of its cells.
    """
    classes = max(classes, 1)
    if frames * classes * grid_size(resolution) > Limits().grid_bytes:
        return MAX_BLOCK_ROWS  # some grids are made sparse after each block
    rows = max(_ROWS_PER_CELL * resolution**2 * classes, _FEWEST_BLOCK_ROWS)
    if columns > _LONG_ROW_COLUMNS:  # the arithmetic then dwarfs the grids
        rows //= columns // _NARROW_COLUMNS
    return min(rows, MAX_BLOCK_ROWS)


def _stack_size(resolution: int) -> int:
    """Frames in a stack. The cap keeps a call short at a low resolution too."""
    return min(max(_STACK_BYTES // grid_size(resolution) // GROUP_VIEWS, 1), 64) * GROUP_VIEWS


@dataclass(eq=False)
class _Stack:
    """The grids of one class under consecutive views."""

    code: int
    views: ViewWeights
    grids: NDArray[np.uint8]  # (frames, cells), each count modulo 256
    wraps: list[NDArray[np.uint32]] = field(default_factory=list)
    padding: int = 0  # lanes that were counted as out of area, and hold no row


class _Counter:
    def __init__(
        self,
        views: Sequence[View],
        resolution: int,
        limits: Limits,
        spill: MutableMapping[Key, list[SparseCounts]],
        advance: Callable[[float], None],
        cells: NDArray[np.uint32],
    ) -> None:
        self._spill = spill
        self._advance = advance
        self._frames = len(views)
        self._weights = list(group_view_weights(views, _stack_size(resolution)))
        self._resolution = resolution
        self._size = grid_size(resolution)
        self._cells = cells
        self._stacks: dict[Key, _Stack] = {}
        self._held: dict[Key, list[SparseCounts]] = {}
        self._grid_free, self._held_free = limits.grid_bytes, limits.held_bytes

    def count(self, block: Tiled) -> Iterator[PartialCounts]:
        for members in block.members:
            for weights in self._weights:
                stack = self._stack(members.code, weights, block.last)
                self._fill(stack, block, members)
                self._advance(members.rows * len(stack.grids) / self._frames)
                key = weights.first, members.code
                if block.last:
                    self._stacks.pop(key, None)
                    yield from self._flush(stack)
                elif key not in self._stacks:
                    self._hold(stack)
                elif sum(w.nbytes for s in self._stacks.values() for w in s.wraps) > _WRAP_BYTES:
                    for each in self._stacks.values():
                        self._hold(each)

    def release(self) -> Iterator[PartialCounts]:
        """The counts of the classes that the last block lacked."""
        while self._stacks:
            yield from self._flush(self._stacks.popitem()[1])
        for kept in (self._held, self._spill):
            for key in list(kept):
                yield PartialCounts(*key, kept.pop(key))

    @cached_property
    def _scratch(self) -> NDArray[np.uint8]:
        return aligned((max(weights.views for weights in self._weights), self._size), np.uint8)

    @cached_property
    def _sum(self) -> Accumulator:
        return Accumulator(self._resolution)

    def _stack(self, code: int, weights: ViewWeights, last: bool) -> _Stack:
        """A stack that lasts between blocks if memory allows, or else the shared scratch one."""
        key, size = (weights.first, code), weights.views * self._size
        if key not in self._stacks and not last and size <= self._grid_free:
            self._grid_free -= size
            grids = aligned((weights.views, self._size), np.uint8)
            self._stacks[key] = _Stack(code, weights, grids)
        return self._stacks.get(key) or _Stack(code, weights, self._scratch[: weights.views])

    def _fill(self, stack: _Stack, block: Tiled, members: ClassTiles) -> None:
        tiles = np.append(members.tiles, np.full(-len(members.tiles) % GROUP_VIEWS, FILLER))
        weights, folded = stack.views.weights, stack.views.folded
        # Any counter may be about to wrap. The pages that are never written cost nothing.
        increments = len(tiles) * TILE_ROWS * len(stack.grids)
        wraps = np.empty(min(increments, stack.grids.size + increments // 256), np.uint32)
        found = loops.count(
            block.tiles, tiles, weights, folded, self._resolution, stack.grids, self._cells, wraps
        )
        stack.wraps.append(wraps[:found].copy())
        stack.padding += len(tiles) * TILE_ROWS - members.rows

    def _flush(self, stack: _Stack) -> Iterator[PartialCounts]:
        """Each frame's counts, with those from earlier blocks. The stack is empty afterwards."""
        wraps = np.concatenate([np.zeros(0, np.uint32), *stack.wraps])
        padding, outside = stack.padding, self._resolution**2
        stack.wraps, stack.padding = [], 0
        for place, cells in enumerate(_by_grid(wraps, len(stack.grids), self._size)):
            grid, key = stack.grids[place], (stack.views.first + place, stack.code)
            # Padding was counted as out of area. Subtracting it may borrow from that cell's wraps.
            borrowed, grid[outside] = divmod(int(grid[outside]) - padding, 256)
            planes = [drain(grid)]
            earlier = self._take(key)
            if earlier:
                self._sum.add([*planes, *earlier])
                planes = []
            if earlier or len(cells):
                self._sum.carry(cells, borrowed)
                planes += self._sum.drain()
            yield PartialCounts(*key, planes)

    def _hold(self, stack: _Stack) -> None:
        for partial in self._flush(stack):
            key, size = (partial.frame, partial.code), _footprint(partial.planes)
            if size <= self._held_free:
                self._held[key] = partial.planes
                self._held_free -= size
            else:
                self._spill[key] = partial.planes

    def _take(self, key: Key) -> list[SparseCounts] | None:
        if key in self._held:
            self._held_free += _footprint(self._held[key])
            return self._held.pop(key)
        return self._spill.pop(key, None)


def _by_grid(wraps: NDArray[np.uint32], grids: int, size: int) -> list[NDArray[np.uint32]]:
    """The cells that wrapped, grid by grid. They overwrite `wraps`."""
    wraps.sort()
    starts = np.arange(grids, dtype=np.uint32) * np.uint32(size)
    parts = np.split(wraps, wraps.searchsorted(starts[1:]))
    for part, start in zip(parts, starts, strict=True):
        part -= start
    return parts


def _footprint(planes: list[SparseCounts]) -> int:
    return sum(plane.runs.nbytes + plane.values.nbytes + 512 for plane in planes)
