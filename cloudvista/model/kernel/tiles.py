"""Rows laid out for the kernel: normalized, narrowed to float32, and grouped by class."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.columns import Columns
from cloudvista.model.compiled import intrinsics_of, native
from cloudvista.model.frames import MAX_CLASSES
from cloudvista.model.kernel.buffers import aligned, reused_buffer
from cloudvista.model.kernel.layout import TILE_ROWS

if TYPE_CHECKING:  # it imports pydantic, which the process that compiles the kernel does without
    from cloudvista.model.normalization import Normalization

codegen = intrinsics_of("cloudvista.model.kernel.layout_codegen")

FILLER = 0  # the tile of a block that holds no row

MAX_BLOCK_ROWS = 2**21
_BLOCK_BYTES = 128 * 2**20
_STAGE_ROWS = 2**10  # put in order at a time
_IN_ORDER = np.zeros(0, np.uint32)


@dataclass(frozen=True, eq=False)
class Rows:
    """Consecutive usable rows of a table, not yet normalized."""

    columns: Columns
    classes: NDArray[np.int16] | None = None  # (rows,)

    def __len__(self) -> int:
        return self.columns.rows

    def __getitem__(self, part: slice) -> "Rows":
        classes = None if self.classes is None else self.classes[part]
        return Rows(self.columns.take(part), classes)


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
    stream: Iterable[Rows], normalization: "Normalization", max_rows: int = MAX_BLOCK_ROWS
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
        self,
        normalization: "Normalization",
        capacity: int,
        tiles: NDArray[np.float32] | None = None,
    ) -> None:
        self.rows = 0
        self._capacity = capacity
        shape = _shape(capacity, len(normalization.lower))
        self.tiles = aligned(shape, np.float32) if tiles is None else tiles
        self.tiles[FILLER] = np.nan
        self._normalization, self._rules = normalization, normalization.rules()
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
        if sum(map(len, rows.columns.matrices)) != len(self._rules):
            raise ValueError("the rows have other columns than the normalization")
        sizes = np.array([len(rows)]) if rows.classes is None else np.bincount(rows.classes)
        spans = -(-sizes // TILE_ROWS)
        ends = np.cumsum(spans)
        new = slice(self._used, self._used + int(spans.sum()))
        order = _IN_ORDER
        if rows.classes is not None and np.count_nonzero(sizes) > 1:
            order = np.zeros(ends[-1] * TILE_ROWS, np.uint32)
            _group(np.ascontiguousarray(rows.classes), (ends - spans) * TILE_ROWS, order)
        for first, matrix in self._normalization.curved(rows.columns).placed():
            picked = np.zeros(_STAGE_ROWS, matrix.dtype)
            _fill(matrix, order, self._rules, self.tiles[new], first, picked)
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


@native
def _group(
    classes: NDArray[np.int16], starts: NDArray[np.int64], order: NDArray[np.uint32]
) -> None:
    """Put each lane's row in `order`, with each class from its start on. `starts` is used up."""
    for row in range(len(classes)):
        order[starts[classes[row]]] = row
        starts[classes[row]] += 1


@native
def _fill(
    matrix: NDArray[np.floating],
    order: NDArray[np.uint32],
    rules: NDArray[np.float64],
    tiles: NDArray[np.float32],
    first_column: int,
    picked: NDArray[np.floating],
) -> None:
    """Some columns of `tiles`, from the rows in `order`, or as they come if that is empty."""
    for number in range(len(matrix)):
        column, values = first_column + number, matrix[number]
        half_lower, scale = rules[column, 0], rules[column, 1]
        start, fill = rules[column, 2], rules[column, 3]
        for first in range(0, len(tiles) * TILE_ROWS, _STAGE_ROWS):
            rows, source = order[first : first + _STAGE_ROWS], values[first : first + _STAGE_ROWS]
            if len(order):
                for lane in range(len(rows)):
                    picked[lane] = values[rows[lane]]
                source = picked
            elif len(source) < _STAGE_ROWS:  # a whole tile is read
                for lane in range(len(source)):
                    picked[lane] = source[lane]
                source = picked
            stage = tiles[first // TILE_ROWS : (first + _STAGE_ROWS) // TILE_ROWS]
            for tile in range(len(stage)):
                to = stage.ctypes.data + tile * tiles.strides[0] + column * tiles.strides[1]
                codegen.normalize_tile(source, tile * TILE_ROWS, half_lower, scale, start, fill, to)
