"""The vector kernel: from tiles of normalized rows to cell indices, and from those to counts.

The arithmetic is emitted as portable LLVM vector code. Every row goes through the same fused
multiply-adds in the same order, whatever its place in a tile and whatever the CPU, so its cell
never depends on partitioning or on the machine.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from cloudvista.model.compiled import compiled
from cloudvista.model.views import View

TILE_ROWS = 32
GROUP_VIEWS = 4  # views whose u and v accumulate in registers together

_F32, _I32, _I64 = ir.FloatType(), ir.IntType(32), ir.IntType(64)


def pack_views(views: Sequence[View]) -> NDArray[np.float32]:
    """The views as the kernel reads them: shape (groups, 1 + columns, 2 * GROUP_VIEWS).

    Along the second axis come the offset and then one weight per column; along the third, u and v
    of each view in turn. The last group is padded with zeros.
    """
    groups = -(-len(views) // GROUP_VIEWS)
    weights = np.zeros((groups, 1 + len(views[0].alpha), GROUP_VIEWS, 2), np.float32)
    for index, view in enumerate(views):
        group, place = divmod(index, GROUP_VIEWS)
        weights[group, 0, place] = -view.zoom * view.center
        weights[group, 1:, place] = view.zoom * view.axes
    return weights.reshape(groups, -1, 2 * GROUP_VIEWS)


class _Vectors:
    """Emits operations on vectors of `lanes` rows."""

    def __init__(self, builder: Any, lanes: int) -> None:
        self.builder = builder
        self.lanes = lanes
        self.floats = ir.VectorType(_F32, lanes)
        self.ints = ir.VectorType(_I32, lanes)

    def splat(self, scalar: Any) -> Any:
        empty = ir.VectorType(scalar.type, self.lanes)(ir.Undefined)
        first = self.builder.insert_element(empty, scalar, _I32(0))
        return self.builder.shuffle_vector(first, empty, self.ints(None))

    def call(self, name: str, *arguments: Any) -> Any:
        signature = ir.FunctionType(self.floats, [self.floats] * len(arguments))
        function = cgutils.get_or_insert_function(
            self.builder.module, signature, f"llvm.{name}.v{self.lanes}f32"
        )
        return self.builder.call(function, arguments)

    def at(self, pointer: Any, offset: Any) -> Any:
        vector = ir.VectorType(pointer.type.pointee, self.lanes)
        return self.builder.bitcast(self.builder.gep(pointer, [offset]), vector.as_pointer())

    def project(self, rows: Any, weights: Any, columns: Any) -> list[Any]:
        """u and v of each view of one group."""
        builder, width = self.builder, 2 * GROUP_VIEWS

        def weight(row: Any, place: int) -> Any:
            offset = builder.add(builder.mul(row, _I64(width)), _I64(place))
            return self.splat(builder.load(builder.gep(weights, [offset])))

        sums = [cgutils.alloca_once_value(builder, weight(_I64(0), i)) for i in range(width)]
        with cgutils.for_range(builder, columns) as loop:
            values = builder.load(self.at(rows, builder.mul(loop.index, _I64(TILE_ROWS))), align=4)
            row = builder.add(loop.index, _I64(1))
            for place, total in enumerate(sums):
                added = self.call("fma", values, weight(row, place), builder.load(total))
                builder.store(added, total)
        return [builder.load(total) for total in sums]

    def cell(self, u: Any, v: Any, resolution: Any) -> Any:
        """The contract's cell index, or resolution² out of area. NaN is out of area."""
        builder = self.builder
        half = self.splat(builder.fmul(builder.sitofp(resolution, _F32), _F32(0.5)))
        last = self.splat(builder.sub(resolution, _I32(1)))

        def inside(position: Any) -> Any:
            return builder.fcmp_ordered("<=", self.call("fabs", position), self.splat(_F32(1)))

        def index(position: Any) -> Any:
            whole = builder.fptosi(self.call("fma", position, half, half), self.ints)
            return builder.select(builder.icmp_signed("<", whole, last), whole, last)

        row_start = builder.mul(index(builder.fneg(v)), self.splat(resolution))
        return builder.select(
            builder.and_(inside(u), inside(v)),
            builder.add(row_start, index(u)),
            self.splat(builder.mul(resolution, resolution)),
        )


@intrinsic  # type: ignore[untyped-decorator]
def _locate_tile(
    typing: Any, tiles: Any, tile: Any, weights: Any, resolution: Any, cells: Any, at: Any
) -> Any:
    """Write the cells of one tile under one group's views to `cells[views, at : at + 32]`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def element(array: int, first: Any, *rest: Any) -> Any:
            kind = signature.args[array]
            value = context.make_array(kind)(context, builder, arguments[array])
            return cgutils.get_item_pointer(context, builder, kind, value, [first, *rest])

        _, tile, _, resolution, _, at = arguments
        shape = context.make_array(signature.args[0])(context, builder, arguments[0]).shape
        columns = builder.extract_value(shape, 1)
        # Eight sums of 32 rows fill half of AVX-512's registers; elsewhere they would spill.
        wide = "+avx512f" in context.codegen().magic_tuple()[2]
        vectors = _Vectors(builder, TILE_ROWS if wide else 8)
        for lane in range(0, TILE_ROWS, vectors.lanes):
            rows = element(0, tile, _I64(0), _I64(lane))
            sums = vectors.project(rows, element(2, _I64(0), _I64(0)), columns)
            for place in range(GROUP_VIEWS):
                cell = vectors.cell(sums[2 * place], sums[2 * place + 1], resolution)
                builder.store(cell, vectors.at(element(4, _I64(place), at), _I64(lane)), align=4)
        return context.get_dummy_value()

    index = types.int64
    return types.void(tiles, index, weights, types.int32, cells, index), emit


@compiled
def locate(
    tiles: NDArray[np.float32],
    chosen: NDArray[np.int64],
    weights: NDArray[np.float32],
    resolution: int,
    cells: NDArray[np.uint32],
) -> None:
    """Fill `cells[view, : 32 * len(chosen)]` with the cell of each row of the chosen tiles.

    `tiles` has shape (tiles, columns, 32); `weights` is one group from `pack_views`.
    """
    for position in range(len(chosen)):
        _locate_tile(tiles, chosen[position], weights, resolution, cells, position * TILE_ROWS)


@compiled
def increment(
    low: NDArray[np.uint8], grid: NDArray[np.unsignedinteger], cells: NDArray[np.uint32]
) -> None:
    """Add one at each of `cells`, whose length is a multiple of TILE_ROWS.

    A cell's count is `low` + `grid`. Bytes keep the busy part a quarter of the size, and so in
    the CPU's cache; one that wraps carries into the grid.
    """
    for tile in cells.reshape(-1, TILE_ROWS):
        for lane in range(TILE_ROWS):
            cell = tile[lane]
            count = np.uint8(low[cell] + 1)
            low[cell] = count
            if count == 0:
                grid[cell] += 256


@compiled
def carry(low: NDArray[np.uint8], grid: NDArray[np.unsignedinteger]) -> None:
    """Move all of `low` into `grid`."""
    for cell in range(len(low)):
        grid[cell] += low[cell]
        low[cell] = 0


@compiled
def scatter(
    grid: NDArray[np.unsignedinteger],
    cells: NDArray[np.uint32],
    counts: NDArray[np.unsignedinteger],
) -> None:
    """Add `counts` to `grid` at `cells`."""
    for entry in range(len(cells)):
        grid[cells[entry]] += counts[entry]


@compiled
def drain(
    grid: NDArray[np.unsignedinteger],
    cells: NDArray[np.uint32],
    counts: NDArray[np.unsignedinteger],
) -> int:
    """Move the occupied cells of `grid` to `cells` and `counts`; return how many there were.

    The grid's length is a multiple of TILE_ROWS. The outputs need room for one entry more than is
    returned, because every cell of an occupied run is written before it is known to count.
    """
    found = np.uint64(0)
    runs = grid.reshape(-1, TILE_ROWS)
    for run in range(len(runs)):
        occupied = False
        for lane in range(TILE_ROWS):
            occupied |= runs[run, lane] != 0
        if occupied:
            for lane in range(TILE_ROWS):
                count = runs[run, lane]
                cells[found] = run * TILE_ROWS + lane
                counts[found] = count
                found += np.uint64(count != 0)
                runs[run, lane] = 0
    return int(found)
