"""Rows laid out for the kernel: normalized, narrowed to float32, and grouped by class."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.compiled import compiled
from cloudvista.model.frames import MAX_CLASSES
from cloudvista.model.kernel import TILE_ROWS
from cloudvista.model.normalization import FARTHEST, Normalization

_STAGE_ROWS = 2**13  # normalized at a time, so that they are still in the cache when placed
_STAGE_SKEW = 16  # keeps the staged columns from competing for the same cache sets

Scalar = TypeVar("Scalar", bound=np.generic)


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
    """The tiles that hold one class. Their `padding` unused lanes fall out of area."""

    code: int
    tiles: NDArray[np.int64]
    padding: int


def aligned(shape: tuple[int, ...], kind: type[Scalar]) -> NDArray[Scalar]:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    size = int(np.prod(shape)) * np.dtype(kind).itemsize
    memory = np.zeros(size + 64, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + size].view(kind).reshape(shape)


class TileBlock:
    """Up to `capacity` rows as tiles of shape (columns, 32). A tile holds one class only.

    One class at a time can then be counted into a grid small enough to stay in the CPU's cache.
    """

    def __init__(self, normalization: Normalization, capacity: int) -> None:
        self.capacity = capacity
        self.rows = 0
        tiles = capacity // TILE_ROWS + MAX_CLASSES + 1
        self.tiles = aligned((tiles, len(normalization.lower), TILE_ROWS), np.float32)
        self._rules = np.column_stack(
            [normalization.lower / 2, normalization.scale, normalization.start, normalization.fill]
        )
        self._staged = aligned((len(self._rules), _STAGE_ROWS + _STAGE_SKEW), np.float32)
        self._owners = np.empty(tiles, np.int16)
        self._used = 0
        self._next_lane = np.zeros(MAX_CLASSES, np.int64)

    def add(self, rows: Rows) -> None:
        if self.rows + len(rows) > self.capacity:
            raise ValueError("the block has no room for these rows")
        for start in range(0, len(rows), _STAGE_ROWS):
            self._add_some(rows[start : start + _STAGE_ROWS])
        self.rows += len(rows)

    def by_class(self) -> Iterator[ClassTiles]:
        owners = self._owners[: self._used]
        for code in np.unique(owners).tolist():
            tiles = np.flatnonzero(owners == code)
            padding = int(-self._next_lane[code] % TILE_ROWS)
            self.tiles[tiles[-1], :, TILE_ROWS - padding :] = np.nan
            yield ClassTiles(code, tiles, padding)

    def clear(self) -> None:
        self.rows = self._used = 0
        self._next_lane[:] = 0

    def _add_some(self, rows: Rows) -> None:
        classes = np.zeros(len(rows), np.int16) if rows.classes is None else rows.classes
        places = np.empty(len(rows), np.uint32)
        self._used = _assign(
            classes, self._next_lane, self._owners, self._used, self.tiles.shape[1], places
        )
        for values, rule, staged in zip(rows.columns, self._rules, self._staged, strict=True):
            _normalize(values, rule, staged)
        _place(self._staged, places, self.tiles.reshape(-1))


@compiled
def _assign(
    classes: NDArray[np.int16],
    next_lane: NDArray[np.int64],
    owners: NDArray[np.int16],
    used: int,
    columns: int,
    places: NDArray[np.uint32],
) -> int:
    """Give each row a place in its class's open tile; return the number of tiles in use."""
    for row in range(len(classes)):
        code = classes[row]
        place = next_lane[code]
        if place % TILE_ROWS == 0:
            place = used * columns * TILE_ROWS
            owners[used] = code
            used += 1
        places[row] = place
        next_lane[code] = place + 1
    return used


@compiled
def _normalize(
    values: NDArray[np.floating], rule: NDArray[np.float64], staged: NDArray[np.float32]
) -> None:
    """Normalize in float64 and only then narrow, or a column such as 1.7e9 ± 5 would collapse."""
    half_lower, scale, start, fill = rule[0], rule[1], rule[2], rule[3]
    for row in range(len(values)):
        value = np.float64(values[row])
        value = value if abs(value) < np.inf else fill
        normalized = (value * 0.5 - half_lower) * scale + start
        normalized = normalized if normalized < FARTHEST else FARTHEST
        staged[row] = normalized if normalized > -FARTHEST else -FARTHEST


@compiled
def _place(
    staged: NDArray[np.float32], places: NDArray[np.uint32], tiles: NDArray[np.float32]
) -> None:
    """Copy each staged row to its place, a tile's worth of rows at a time."""
    for first in range(0, len(places), TILE_ROWS):
        some = places[first : first + TILE_ROWS]
        for column in range(len(staged)):
            values = staged[column, first : first + TILE_ROWS]
            offset = np.uint64(column * TILE_ROWS)
            for row in range(len(some)):
                tiles[some[row] + offset] = values[row]
