"""Emits the arithmetic from a tile's rows to their cells, under one group of views.

Every row goes through the same operations in the same order, whatever its place in a tile and
whatever the CPU, so its cell never depends on partitioning or on the machine.
"""

from abc import ABC, abstractmethod
from typing import Any

from numba.core import cgutils

from cloudvista.model.kernel.layout import GROUP_VIEWS, TILE_ROWS
from cloudvista.model.kernel.simd import F32, I32, I64, Vectors
from cloudvista.model.kernel.view_weights import COLUMN_TERM, FOLDED_TERM, OFFSETS


class Projection(ABC):
    """The running sums u and v of one vector of rows. `rows` points into a tile's first column."""

    def __init__(self, vectors: Vectors, rows: Any, columns: Any, weights: Any) -> None:
        self._vectors, self._builder = vectors, vectors.builder
        self._rows, self._columns, self._weights = rows, columns, weights
        offsets = [self._weight(I64(place)) for place in range(OFFSETS)]
        sums = [cgutils.alloca_once_value(self._builder, offset) for offset in offsets]
        self._sums = list(zip(sums[::2], sums[1::2], strict=True))

    @abstractmethod
    def begin(self) -> Any:
        """Emit any irregular first term, and return how many are left for `add`."""

    @abstractmethod
    def add(self, term: Any) -> None: ...

    def cells(self, view: int, resolution: Any) -> Any:
        """row * R + column, where row = floor((1 - v) * R / 2), column = floor((u + 1) * R / 2).

        Both are at most R - 1. A point outside [-1, 1]², or with a NaN, gets cell R².
        """
        builder, splat, call = self._builder, self._vectors.splat, self._vectors.call
        u, v = map(builder.load, self._sums[view])
        half = splat(builder.fmul(builder.sitofp(resolution, F32), F32(0.5)))
        last = splat(builder.sub(resolution, I32(1)))

        def inside(position: Any) -> Any:
            return builder.fcmp_ordered("<=", call("fabs", position), splat(F32(1)))

        def index(position: Any) -> Any:
            whole = builder.fptosi(call("fma", position, half, half), self._vectors.ints)
            return builder.select(builder.icmp_signed("<", whole, last), whole, last)

        row_start = builder.mul(index(builder.fneg(v)), splat(resolution))
        return builder.select(
            builder.and_(inside(u), inside(v)),
            builder.add(row_start, index(u)),
            splat(builder.mul(resolution, resolution)),
        )

    def _values(self, column: Any) -> Any:
        at = self._builder.mul(column, I64(TILE_ROWS))
        return self._builder.load(self._vectors.at(self._rows, at), align=4)

    def _weight(self, at: Any) -> Any:
        return self._vectors.splat(self._builder.load(self._builder.gep(self._weights, [at])))

    def _term_weight(self, term: Any, size: int, place: int) -> Any:
        builder = self._builder
        return self._weight(builder.add(builder.mul(term, I64(size)), I64(OFFSETS + place)))

    def _add_to(self, total: Any, values: Any, weight: Any) -> None:
        updated = self._vectors.call("fma", values, weight, self._builder.load(total))
        self._builder.store(updated, total)


class ByColumn(Projection):
    """Any view: one term per column."""

    def begin(self) -> Any:
        return self._columns

    def add(self, term: Any) -> None:
        values = self._values(term)
        for view, pair in enumerate(self._sums):
            for place, total in enumerate(pair, 2 * view):
                self._add_to(total, values, self._term_weight(term, COLUMN_TERM, place))


class Folded(Projection):
    """A symmetric view: one term per four mirrored columns, as view_weights.py derives."""

    def begin(self) -> Any:
        builder = self._builder
        half, quarter = (builder.udiv(self._columns, I64(parts)) for parts in (2, 4))
        for place, column in enumerate([I64(0), half, quarter, builder.add(half, quarter)]):
            values = self._values(column)
            for view, pair in enumerate(self._sums):
                weight = self._term_weight(I64(0), FOLDED_TERM, 4 * view + place)
                self._add_to(pair[place // 2], values, weight)
        return builder.udiv(builder.sub(self._columns, I64(2)), I64(4))

    def add(self, term: Any) -> None:
        builder = self._builder
        term = builder.add(term, I64(1))
        half = builder.udiv(self._columns, I64(2))
        mirrored = builder.sub(self._columns, term), builder.sub(half, term)
        x = [self._values(column) for column in (term, builder.add(half, term), *mirrored)]
        slope = self._term_weight(term, FOLDED_TERM, 4 * GROUP_VIEWS)
        for view, (u, v) in enumerate(self._sums):
            w = [self._term_weight(term, FOLDED_TERM, 4 * view + place) for place in range(4)]
            p = self._vectors.call("fma", x[1], w[1], builder.fmul(x[0], w[0]))
            q = self._vectors.call("fma", x[3], w[3], builder.fmul(x[2], w[2]))
            builder.store(builder.fadd(builder.load(u), builder.fadd(p, q)), u)
            self._add_to(v, builder.fsub(p, q), slope)
