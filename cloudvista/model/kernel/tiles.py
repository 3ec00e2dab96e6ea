"""Rows laid out for the kernel: normalized, narrowed to float32, and grouped by class."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from cloudvista.model.compiled import compiled
from cloudvista.model.frames import MAX_CLASSES
from cloudvista.model.kernel.buffers import aligned, reused_buffer
from cloudvista.model.kernel.simd import TILE_ROWS, Vectors, bypass_cache
from cloudvista.model.normalization import FARTHEST, Normalization

FILLER = 0  # the tile of a block that holds no row

_BLOCK_ROWS = 2**21
_BLOCK_BYTES = 128 * 2**20
_STAGE_ROWS = 2**10  # put in order at a time
_IN_ORDER = np.zeros(0, np.uint32)


@dataclass(frozen=True, eq=False)
class Rows:
    """Consecutive usable rows of a table, not yet normalized."""

    columns: Sequence[NDArray[np.floating]]  # one (rows,) array per dimension
    classes: NDArray[np.int16] | None = None  # (rows,)

    def __len__(self) -> int:
        return len(self.columns[0])

    def __getitem__(self, part: slice) -> "Rows":
        classes = None if self.classes is None else self.classes[part]
        return Rows([column[part] for column in self.columns], classes)


@dataclass(frozen=True, eq=False)
class ClassTiles:
    """The tiles that hold one class. Their unused lanes fall out of area."""

    code: int
    tiles: NDArray[np.int64]
    rows: int


@dataclass(frozen=True, eq=False)
class Tiled:
    """A block of rows, ready for the kernel."""

    tiles: NDArray[np.float32]  # (tiles, columns, 32)
    members: list[ClassTiles]
    last: bool


def tile_rows(
    stream: Iterable[Rows], normalization: Normalization, max_rows: int = _BLOCK_ROWS
) -> Iterator[Tiled]:
    """Each block is overwritten by the next."""
    columns = len(normalization.lower)
    capacity = min(max_rows, _BLOCK_BYTES // (4 * columns))
    with reused_buffer("tiles", _shape(capacity, columns), np.float32) as tiles:
        block = TileBlock(normalization, capacity, tiles)
        for rows in stream:
            while len(rows):
                if not block.room:
                    yield block.tiled(last=False)
                    block.clear()
                room = block.room
                block.add(rows[:room])
                rows = rows[room:]
        yield block.tiled(last=True)


def _shape(capacity: int, columns: int) -> tuple[int, int, int]:
    return capacity // TILE_ROWS + MAX_CLASSES + 2, columns, TILE_ROWS


class TileBlock:
    """About `capacity` rows as tiles of shape (columns, 32). A tile holds one class only.

    One class at a time can then be counted into a grid small enough to stay in the CPU's cache.
    """

    def __init__(
        self, normalization: Normalization, capacity: int, tiles: NDArray[np.float32] | None = None
    ) -> None:
        self.rows = 0
        self._capacity = capacity
        shape = _shape(capacity, len(normalization.lower))
        self.tiles = aligned(shape, np.float32) if tiles is None else tiles
        self.tiles[FILLER] = np.nan
        self._rules = np.column_stack(
            [
                np.divide(normalization.lower, 2),
                normalization.scale,
                normalization.start,
                normalization.fill,
            ]
        )
        self._owners = np.empty(len(self.tiles), np.int16)
        self._used = FILLER + 1
        self._sizes = np.zeros(MAX_CLASSES, np.int64)

    @property
    def room(self) -> int:
        return max(0, self._capacity - (self._used - FILLER - 1) * TILE_ROWS)

    def add(self, rows: Rows) -> None:
        """Rows of one class keep their order. Each call starts new tiles."""
        if len(rows) > self.room:
            raise ValueError("the block has no room for these rows")
        sizes = np.array([len(rows)]) if rows.classes is None else np.bincount(rows.classes)
        spans = -(-sizes // TILE_ROWS)
        ends = np.cumsum(spans)
        new = slice(self._used, self._used + int(spans.sum()))
        order = _IN_ORDER
        if rows.classes is not None and np.count_nonzero(sizes) > 1:
            order = _grouped(rows.classes, (ends - spans) * TILE_ROWS, ends[-1] * TILE_ROWS)
        for column, (values, rule) in enumerate(zip(rows.columns, self._rules, strict=True)):
            _fill(np.ascontiguousarray(values), order, rule, self.tiles[new], column)
        for size, end in zip(sizes.tolist(), ends.tolist(), strict=True):
            if size % TILE_ROWS:
                self.tiles[new.start + end - 1, 0, size % TILE_ROWS :] = np.nan
        self._owners[new] = np.repeat(np.arange(len(sizes)), spans)
        self._sizes[: len(sizes)] += sizes
        self._used, self.rows = new.stop, self.rows + len(rows)

    def by_class(self) -> Iterator[ClassTiles]:
        for code in np.flatnonzero(self._sizes).tolist():
            tiles = FILLER + 1 + np.flatnonzero(self._owners[FILLER + 1 : self._used] == code)
            yield ClassTiles(code, tiles, int(self._sizes[code]))

    def tiled(self, *, last: bool) -> Tiled:
        return Tiled(self.tiles[: self._used], list(self.by_class()), last)

    def clear(self) -> None:
        self.rows, self._used = 0, FILLER + 1
        self._sizes[:] = 0


@compiled
def _grouped(
    classes: NDArray[np.int16], starts: NDArray[np.int64], lanes: int
) -> NDArray[np.uint32]:
    """The row for each lane, with each class from its start on. `starts` is used up."""
    order = np.zeros(lanes, np.uint32)
    for row in range(len(classes)):
        order[starts[classes[row]]] = row
        starts[classes[row]] += 1
    return order


@compiled
def _fill(
    values: NDArray[np.floating],
    order: NDArray[np.uint32],
    rule: NDArray[np.float64],
    tiles: NDArray[np.float32],
    column: int,
) -> None:
    """One column of `tiles`, from the `values` in `order`, or as they come if that is empty."""
    picked = np.zeros(_STAGE_ROWS, values.dtype)
    for first in range(0, len(tiles) * TILE_ROWS, _STAGE_ROWS):
        rows, some = order[first : first + _STAGE_ROWS], values[first : first + _STAGE_ROWS]
        for lane in range(len(rows)):
            picked[lane] = values[rows[lane]]
        if not len(order) and len(some) < _STAGE_ROWS:  # a whole tile is read
            for lane in range(len(some)):
                picked[lane] = some[lane]
        source = picked if len(order) or len(some) < _STAGE_ROWS else some
        for tile in range(first // TILE_ROWS, min((first + _STAGE_ROWS) // TILE_ROWS, len(tiles))):
            target = tiles.ctypes.data + tile * tiles.strides[0] + column * tiles.strides[1]
            _normalize(source, tile * TILE_ROWS - first, rule[0], rule[1], rule[2], rule[3], target)


@intrinsic  # type: ignore[untyped-decorator]
def _normalize(
    typing: Any, values: Any, at: Any, half_lower: Any, scale: Any, start: Any, fill: Any, to: Any
) -> Any:
    """TILE_ROWS values from `at` on, written to the address `to` and past the cache.

    They are normalized in float64 and only then narrowed, or 1.7e9 ± 5 would collapse.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = Vectors(builder, TILE_ROWS, ir.DoubleType())
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        half_lower, scale, start, fill = map(wide.splat, arguments[2:6])
        value = builder.fpext(builder.load(wide.at(data, arguments[1]), align=4), wide.floats)
        finite = builder.fcmp_ordered("<", wide.call("fabs", value), wide.floats(np.inf))
        value = builder.fmul(builder.select(finite, value, fill), wide.floats(0.5))
        value = builder.fadd(builder.fmul(builder.fsub(value, half_lower), scale), start)
        for test, end in (("<", wide.floats(FARTHEST)), (">", wide.floats(-FARTHEST))):
            value = builder.select(builder.fcmp_ordered(test, value, end), value, end)
        narrow = ir.VectorType(ir.FloatType(), TILE_ROWS)
        target = builder.inttoptr(arguments[6], narrow.as_pointer())
        bypass_cache(builder, builder.store(builder.fptrunc(value, narrow), target, align=4), 64)
        return context.get_dummy_value()

    return types.void(values, types.int64, *[types.float64] * 4, types.int64), emit
