"""Counting a stream of rows into every frame of a tour, in bounded memory."""

from collections.abc import Callable, Iterable, Iterator, MutableMapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.compiled import compiled
from cloudvista.model.kernel import loops
from cloudvista.model.kernel.buffers import aligned, reused_buffer
from cloudvista.model.kernel.simd import TILE_ROWS
from cloudvista.model.kernel.sparse_counts import Accumulator, SparseCounts, drain, grid_size
from cloudvista.model.kernel.tiles import FILLER, ClassTiles, Tiled
from cloudvista.model.kernel.view_weights import GROUP_VIEWS, ViewWeights, pack_views
from cloudvista.model.views import View

Key = tuple[int, int]  # frame, class

_STACK_BYTES = 2**25  # the grids that one call of the kernel counts into
_WRAP_BYTES = 2**25
# A band of views is projected from one read of a tile, so wider rows need more of them. A run of
# rows is counted from one read of a grid, so finer grids need longer ones.
_WIDE_COLUMNS, _FINE_RESOLUTION = 32, 724
# Views in a band, and rows in a run.
_NARROW, _WIDE = (20, 280 * 2**10), (52, 140 * 2**10)
_FINE_VIEWS, _FINE_ROWS = 16, 530 * 2**10  # a smaller band gets a longer run


@dataclass(frozen=True)
class Limits:
    grid_bytes: int = 208 * 2**20  # grids that stay as they are from one block to the next
    held_bytes: int = 64 * 2**20  # other grids, kept in layers; the rest goes on the shelf


@dataclass(frozen=True, eq=False)
class PartialCounts:
    """Some of the rows of one class in one frame. Partials add up in any order."""

    frame: int
    code: int
    layers: list[SparseCounts]


def count_tiles(
    blocks: Iterable[Tiled],
    views: Sequence[View],
    resolution: int,
    *,
    advance: Callable[[float], None] = lambda rows: None,
    shelf: MutableMapping[Key, list[SparseCounts]] | None = None,
    limits: Limits = Limits(),
) -> Iterator[PartialCounts]:
    """Read `blocks` once, and yield one partial per frame and class.

    `advance` is told of the work done, in rows.
    """
    band, run = _WIDE if len(views[0].alpha) > _WIDE_COLUMNS else _NARROW
    if resolution > _FINE_RESOLUTION:
        band = min(_FINE_VIEWS, _depth(resolution))
        run = _FINE_VIEWS // band * _FINE_ROWS
    band = min(band, _depth(resolution), -(-len(views) // GROUP_VIEWS) * GROUP_VIEWS)
    # The odd end keeps the rows apart in the cache, and is what the kernel reads ahead into.
    with reused_buffer("cells", (2, band, run + 3 * TILE_ROWS), np.uint32) as cells:
        counter = _Counter(
            views, resolution, limits, {} if shelf is None else shelf, advance, cells
        )
        for block in blocks:
            yield from counter.count(block)
        yield from counter.release()


def _depth(resolution: int) -> int:
    """Frames in a stack. The cap keeps a call short at a low resolution too."""
    return min(max(_STACK_BYTES // grid_size(resolution) // GROUP_VIEWS, 1), 64) * GROUP_VIEWS


@dataclass(eq=False)
class _Stack:
    """The grids of one class under the views of one pack."""

    code: int
    pack: ViewWeights
    grids: NDArray[np.uint8]  # (frames, cells), each count modulo 256
    wraps: list[NDArray[np.uint32]] = field(default_factory=list)
    padding: int = 0  # lanes that were counted as out of area, and hold no row


class _Counter:
    def __init__(
        self,
        views: Sequence[View],
        resolution: int,
        limits: Limits,
        shelf: MutableMapping[Key, list[SparseCounts]],
        advance: Callable[[float], None],
        cells: NDArray[np.uint32],
    ) -> None:
        self._shelf = shelf
        self._advance = advance
        self._frames = len(views)
        self._packs = list(pack_views(views, _depth(resolution)))
        self._resolution = resolution
        self._size = grid_size(resolution)
        self._cells = cells
        self._stacks: dict[Key, _Stack] = {}
        self._held: dict[Key, list[SparseCounts]] = {}
        self._grid_room, self._held_room = limits.grid_bytes, limits.held_bytes

    def count(self, block: Tiled) -> Iterator[PartialCounts]:
        for members in block.members:
            for pack in self._packs:
                stack = self._stack(members.code, pack, block.last)
                self._fill(stack, block, members)
                self._advance(members.rows * len(stack.grids) / self._frames)
                if block.last:
                    self._stacks.pop((pack.first, members.code), None)
                    yield from self._settle(stack)
                elif (pack.first, members.code) not in self._stacks:
                    self._hold(stack)
                elif sum(w.nbytes for s in self._stacks.values() for w in s.wraps) > _WRAP_BYTES:
                    for each in self._stacks.values():
                        self._hold(each)

    def release(self) -> Iterator[PartialCounts]:
        """What is still kept: the classes that the last block lacked."""
        while self._stacks:
            yield from self._settle(self._stacks.popitem()[1])
        for kept in (self._held, self._shelf):
            for key in list(kept):
                yield PartialCounts(*key, kept.pop(key))

    @cached_property
    def _spare(self) -> NDArray[np.uint8]:
        return aligned((max(pack.views for pack in self._packs), self._size), np.uint8)

    @cached_property
    def _adder(self) -> Accumulator:
        return Accumulator(self._resolution)

    def _stack(self, code: int, pack: ViewWeights, last: bool) -> _Stack:
        key, size = (pack.first, code), pack.views * self._size
        if key not in self._stacks and not last and size <= self._grid_room:
            self._grid_room -= size
            self._stacks[key] = _Stack(code, pack, aligned((pack.views, self._size), np.uint8))
        return self._stacks.get(key) or _Stack(code, pack, self._spare[: pack.views])

    def _fill(self, stack: _Stack, block: Tiled, members: ClassTiles) -> None:
        tiles = np.append(members.tiles, np.full(-len(members.tiles) % GROUP_VIEWS, FILLER))
        weights, folded = stack.pack.weights, stack.pack.folded
        # Any byte may be about to wrap. The pages that are never written cost nothing.
        increments = len(tiles) * TILE_ROWS * len(stack.grids)
        wraps = np.empty(min(increments, stack.grids.size + increments // 256), np.uint32)
        found = loops.count(
            block.tiles, tiles, weights, folded, self._resolution, stack.grids, self._cells, wraps
        )
        stack.wraps.append(wraps[:found].copy())
        stack.padding += len(tiles) * TILE_ROWS - members.rows

    def _settle(self, stack: _Stack) -> Iterator[PartialCounts]:
        """Each frame's counts, with those from earlier blocks. The stack is empty afterwards."""
        wraps, outside = np.concatenate([np.zeros(0, np.uint32), *stack.wraps]), self._resolution**2
        padding, stack.wraps, stack.padding = stack.padding, [], 0
        for place, cells in enumerate(np.split(*_by_grid(wraps, len(stack.grids), self._size))):
            grid, key = stack.grids[place], (stack.pack.first + place, stack.code)
            # Padding came in as out of area, so the wraps that it borrows are there.
            borrowed, grid[outside] = divmod(int(grid[outside]) - padding, 256)
            layers = [drain(grid)]
            if earlier := self._take(key):
                self._adder.add([*layers, *earlier])
                layers = []
            if earlier or len(cells):
                self._adder.carry(cells, borrowed)
                layers += self._adder.drain()
            yield PartialCounts(*key, layers)

    def _hold(self, stack: _Stack) -> None:
        for partial in self._settle(stack):
            fits = _footprint(partial.layers) <= self._held_room
            (self._held if fits else self._shelf)[partial.frame, partial.code] = partial.layers
            self._held_room -= _footprint(partial.layers) * fits

    def _take(self, key: Key) -> list[SparseCounts] | None:
        if key in self._held:
            self._held_room += _footprint(self._held[key])
            return self._held.pop(key)
        return self._shelf.pop(key, None)


@compiled
def _by_grid(
    wraps: NDArray[np.uint32], grids: int, size: int
) -> tuple[NDArray[np.uint32], NDArray[np.int64]]:
    """The cells that wrapped, grid by grid, and the cuts between grids. This makes one copy."""
    ends, cells = np.zeros(grids + 1, np.int64), np.empty_like(wraps)
    for place in wraps:
        ends[place // size + 1] += 1
    ends = np.cumsum(ends)
    for place in wraps:
        cells[ends[place // size]] = place % size
        ends[place // size] += 1
    return cells, ends[: grids - 1]


def _footprint(layers: list[SparseCounts]) -> int:
    return sum(layer.runs.nbytes + layer.values.nbytes + 512 for layer in layers)
