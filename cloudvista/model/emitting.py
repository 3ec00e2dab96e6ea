"""The kernel's inner loop, as portable LLVM vector code.

Every row goes through the same fused multiply-adds in the same order, whatever its place in a tile
and whatever the CPU, so its cell never depends on partitioning or on the machine.

numba's cache does not notice edits to this file. Touch kernel.py after one.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

TILE_ROWS = 32
GROUP_VIEWS = 4  # views whose u and v accumulate in registers together
GROUP_CELLS = TILE_ROWS * GROUP_VIEWS
_BYTES_AHEAD = 32  # a list of cells is read this far past its end, to fetch their bytes in time

_STEP_CELLS = 8  # increments between two stretches of arithmetic
_LINE_FLOATS = 16
_LIST_AHEAD = 256
_F32, _I8, _I32, _I64 = ir.FloatType(), ir.IntType(8), ir.IntType(32), ir.IntType(64)

# Arrays come as addresses, since numba would count references to each slice of one.
_ADDRESS, _LONG, _INT = types.int64, types.int64, types.int32
_TILE = (_ADDRESS, _ADDRESS, _ADDRESS, _LONG, _INT, _ADDRESS, _LONG)


@intrinsic  # type: ignore[untyped-decorator]
def locate_tile(
    typing: Any, rows: Any, ahead: Any, weights: Any, columns: Any, size: Any, cells: Any, hop: Any
) -> Any:
    """Write the cells of the tile at `rows` under one group's views, `hop` cells apart.

    `size` is the resolution. The tile at `ahead` is fetched into the cache meanwhile.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _emit_tile(context, builder, arguments, None)
        return context.get_dummy_value()

    return types.void(*_TILE), emit


@intrinsic  # type: ignore[untyped-decorator]
def locate_and_count(
    typing: Any,
    rows: Any,
    ahead: Any,
    weights: Any,
    columns: Any,
    size: Any,
    cells: Any,
    hop: Any,
    earlier: Any,
    grids: Any,
    offset: Any,
    wraps: Any,
) -> Any:
    """`locate_tile`, and count GROUP_CELLS `earlier` cells into the bytes at `grids` + `offset`.

    The increments use the CPU's integer units, which the arithmetic leaves idle. Each byte that
    wraps has its place appended at `wraps`, whose new end is returned.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        earlier, grids, offset, wraps = arguments[len(_TILE) :]
        earlier = builder.inttoptr(earlier, _I32.as_pointer())
        grid = builder.inttoptr(builder.add(grids, offset), _I8.as_pointer())
        end = cgutils.alloca_once_value(builder, builder.inttoptr(wraps, _I32.as_pointer()))

        def count(first: Any) -> None:
            def cell_at(place: int) -> Any:
                return builder.gep(earlier, [builder.add(first, _I64(place))])

            _prefetch(builder, cell_at(_LIST_AHEAD))
            for place in range(_BYTES_AHEAD, _BYTES_AHEAD + _STEP_CELLS):
                _prefetch(
                    builder, builder.gep(grid, [builder.zext(builder.load(cell_at(place)), _I64)])
                )
            for place in range(_STEP_CELLS):
                cell = builder.load(cell_at(place))
                byte = builder.gep(grid, [builder.zext(cell, _I64)])
                builder.store(raised := builder.add(builder.load(byte), _I8(1)), byte)
                with cgutils.if_unlikely(builder, builder.icmp_unsigned("==", raised, _I8(0))):
                    builder.store(builder.add(cell, builder.trunc(offset, _I32)), builder.load(end))
                    builder.store(builder.gep(builder.load(end), [_I64(1)]), end)

        _emit_tile(context, builder, arguments[: len(_TILE)], count)
        return builder.ptrtoint(builder.load(end), _I64)

    return _ADDRESS(*_TILE, _ADDRESS, _ADDRESS, _LONG, _ADDRESS), emit


def _emit_tile(
    context: Any, builder: Any, arguments: Any, count: Callable[[Any], None] | None
) -> None:
    """`count` emits _STEP_CELLS increments, from the one whose number it is given."""
    rows, ahead, weights = (builder.inttoptr(at, _F32.as_pointer()) for at in arguments[:3])
    columns, resolution, cells, hop = arguments[3:]
    cells = builder.inttoptr(cells, _I32.as_pointer())
    # Eight sums of 32 rows fill half of AVX-512's registers; elsewhere they would spill.
    wide = "+avx512f" in context.codegen().magic_tuple()[2]
    vectors = Vectors(builder, TILE_ROWS if wide else 8)
    steps = _I64(vectors.lanes * GROUP_VIEWS // _STEP_CELLS if count else 1)
    for lane in range(0, TILE_ROWS, vectors.lanes):
        sums = [
            cgutils.alloca_once_value(builder, vectors.weight(weights, _I64(0), place))
            for place in range(2 * GROUP_VIEWS)
        ]
        with cgutils.for_range(builder, steps) as step:
            first, last = (
                builder.udiv(builder.mul(builder.add(step.index, _I64(n)), columns), steps)
                for n in (0, 1)
            )
            with cgutils.for_range(builder, last, first) as column:
                at = builder.add(builder.mul(column.index, _I64(TILE_ROWS)), _I64(lane))
                for line in range(-lane % _LINE_FLOATS, vectors.lanes, _LINE_FLOATS):
                    _prefetch(builder, builder.gep(ahead, [builder.add(at, _I64(line))]))
                values = builder.load(vectors.at(rows, at), align=4)
                row = builder.add(column.index, _I64(1))
                for place, total in enumerate(sums):
                    weight = vectors.weight(weights, row, place)
                    builder.store(vectors.call("fma", values, weight, builder.load(total)), total)
            if count:
                done = builder.mul(step.index, _I64(_STEP_CELLS))
                count(builder.add(done, _I64(lane * GROUP_VIEWS)))
        for place in range(GROUP_VIEWS):
            u, v = map(builder.load, sums[2 * place : 2 * place + 2])
            at = builder.add(builder.mul(hop, _I64(place)), _I64(lane))
            stored = builder.store(vectors.cell(u, v, resolution), vectors.at(cells, at), align=4)
            if count:  # many cells would only push the grid out of the cache
                bypass_cache(builder, stored, min(64, 4 * vectors.lanes))


def bypass_cache(builder: Any, store: Any, alignment: int) -> None:
    store.align = alignment
    store.set_metadata("nontemporal", builder.module.add_metadata([_I32(1)]))


def _prefetch(builder: Any, pointer: Any) -> None:
    signature = ir.FunctionType(ir.VoidType(), [_I8.as_pointer(), _I32, _I32, _I32])
    function = cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0")
    builder.call(function, [builder.bitcast(pointer, _I8.as_pointer()), _I32(0), _I32(3), _I32(1)])


class Vectors:
    """Emits operations on vectors of `lanes` rows."""

    def __init__(self, builder: Any, lanes: int, kind: Any = _F32) -> None:
        self.builder = builder
        self.lanes = lanes
        self.floats = ir.VectorType(kind, lanes)
        self.ints = ir.VectorType(_I32, lanes)

    def splat(self, scalar: Any) -> Any:
        empty = ir.VectorType(scalar.type, self.lanes)(ir.Undefined)
        first = self.builder.insert_element(empty, scalar, _I32(0))
        return self.builder.shuffle_vector(first, empty, self.ints(None))

    def call(self, name: str, *arguments: Any) -> Any:
        signature = ir.FunctionType(self.floats, [self.floats] * len(arguments))
        function = cgutils.get_or_insert_function(
            self.builder.module,
            signature,
            f"llvm.{name}.v{self.lanes}{self.floats.element.intrinsic_name}",
        )
        return self.builder.call(function, arguments)

    def at(self, pointer: Any, offset: Any) -> Any:
        vector = ir.VectorType(pointer.type.pointee, self.lanes)
        return self.builder.bitcast(self.builder.gep(pointer, [offset]), vector.as_pointer())

    def weight(self, weights: Any, row: Any, place: int) -> Any:
        offset = self.builder.add(self.builder.mul(row, _I64(2 * GROUP_VIEWS)), _I64(place))
        return self.splat(self.builder.load(self.builder.gep(weights, [offset])))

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
