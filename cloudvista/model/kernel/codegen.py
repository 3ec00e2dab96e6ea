"""The kernel's inner loop: one tile under one group of views, as numba intrinsics."""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from cloudvista.model.kernel import simd
from cloudvista.model.kernel.layout import GROUP_VIEWS, LINE_BYTES, TILE_ROWS
from cloudvista.model.kernel.projection_codegen import ByColumn, Folded, Projection
from cloudvista.model.kernel.simd import F32, I8, I32, I64, Vectors

_COUNTERS_AHEAD = 64  # counters are prefetched this many cells early, even past the list's end
_LIST_AHEAD = 256  # the same, for the list of cells itself
_STEP_CELLS = 8  # increments between two stretches of arithmetic

# Arrays come as addresses, since numba would count references to each slice of one.
_ADDRESS, _LONG = types.int64, types.int64
_WORK = types.Tuple([_ADDRESS, _LONG, _ADDRESS, types.boolean, _LONG, _ADDRESS, _LONG])


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(typing: Any, address: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        simd.prefetch(builder, builder.inttoptr(arguments[0], I8.as_pointer()))
        return context.get_dummy_value()

    return types.void(_ADDRESS), emit


@intrinsic  # type: ignore[untyped-decorator]
def locate_tile(typing: Any, work: Any) -> Any:
    """`work` is (tile, columns, weights, folded, resolution, cells, stride).

    The tile's cells under each view of the group are written to `cells`, `stride` cells apart.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _emit_tile(context, builder, arguments[0], None)
        return context.get_dummy_value()

    return types.void(_WORK), emit


@intrinsic  # type: ignore[untyped-decorator]
def locate_and_count(
    typing: Any, work: Any, earlier: Any, grids: Any, offset: Any, wraps: Any
) -> Any:
    """`locate_tile`, and count GROUP_CELLS `earlier` cells into the grid at `grids` + `offset`.

    The increments use the CPU's integer units, which the arithmetic leaves idle. The index of each
    8-bit counter that wraps to 0 is appended at `wraps`, whose new end is returned.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        work, earlier, grids, offset, wraps = arguments
        earlier = builder.inttoptr(earlier, I32.as_pointer())
        grid = builder.inttoptr(builder.add(grids, offset), I8.as_pointer())
        end = cgutils.alloca_once_value(builder, builder.inttoptr(wraps, I32.as_pointer()))

        def count(first: Any) -> None:
            def cell_at(place: int) -> Any:
                return builder.gep(earlier, [builder.add(first, I64(place))])

            def counter_of(cell: Any) -> Any:
                return builder.gep(grid, [builder.zext(cell, I64)])

            simd.prefetch(builder, cell_at(_LIST_AHEAD))
            for place in range(_COUNTERS_AHEAD, _COUNTERS_AHEAD + _STEP_CELLS):
                simd.prefetch(builder, counter_of(builder.load(cell_at(place))))
            for place in range(_STEP_CELLS):
                cell = builder.load(cell_at(place))
                counter = counter_of(cell)
                raised = builder.add(builder.load(counter), I8(1))
                builder.store(raised, counter)
                with cgutils.if_unlikely(builder, builder.icmp_unsigned("==", raised, I8(0))):
                    builder.store(builder.add(cell, builder.trunc(offset, I32)), builder.load(end))
                    builder.store(builder.gep(builder.load(end), [I64(1)]), end)

        _emit_tile(context, builder, work, count)
        return builder.ptrtoint(builder.load(end), I64)

    return _ADDRESS(_WORK, _ADDRESS, _ADDRESS, _LONG, _ADDRESS), emit


def _emit_tile(context: Any, builder: Any, work: Any, count: Callable[[Any], None] | None) -> None:
    """`count` emits _STEP_CELLS increments, from the one whose number it is given."""
    tile, columns, weights, folded, resolution, cells, stride = cgutils.unpack_tuple(builder, work)
    tile, weights = (builder.inttoptr(at, F32.as_pointer()) for at in (tile, weights))
    cells = builder.inttoptr(cells, I32.as_pointer())
    resolution = builder.trunc(resolution, I32)
    # Eight sums of 32 rows fill half of AVX-512's registers; elsewhere they would spill.
    wide = "+avx512f" in context.codegen().magic_tuple()[2]
    vectors = Vectors(builder, TILE_ROWS if wide else 8)
    steps = I64(vectors.lanes * GROUP_VIEWS // _STEP_CELLS if count else 1)

    def emit_lanes(kind: Callable[..., Projection], lane: int) -> None:
        projection = kind(vectors, builder.gep(tile, [I64(lane)]), columns, weights)
        terms = projection.begin()
        with cgutils.for_range(builder, steps) as step:
            first, last = (
                builder.udiv(builder.mul(builder.add(step.index, I64(n)), terms), steps)
                for n in (0, 1)
            )
            with cgutils.for_range(builder, last, first) as term:
                projection.add(term.index)
            if count:
                done = builder.mul(step.index, I64(_STEP_CELLS))
                count(builder.add(done, I64(lane * GROUP_VIEWS)))
        for view in range(GROUP_VIEWS):
            at = vectors.at(cells, builder.add(builder.mul(stride, I64(view)), I64(lane)))
            stored = builder.store(projection.cells(view, resolution), at, align=4)
            if count:  # many cells would only push the grid out of the cache
                simd.bypass_cache(builder, stored, min(LINE_BYTES, 4 * vectors.lanes))

    with builder.if_else(folded) as branches:
        for branch, kind in zip(branches, (Folded, ByColumn), strict=True):
            with branch:
                for lane in range(0, TILE_ROWS, vectors.lanes):
                    emit_lanes(kind, lane)
