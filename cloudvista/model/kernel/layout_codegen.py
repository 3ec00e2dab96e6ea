"""Laying rows out for the kernel, as numba intrinsics: transposing and normalizing."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from cloudvista.model.kernel import simd
from cloudvista.model.kernel.layout import LINE_BYTES, TILE_ROWS
from cloudvista.model.kernel.simd import I64, Vectors
from cloudvista.model.normalization import FARTHEST


@intrinsic  # type: ignore[untyped-decorator]
def normalize_tile(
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
        simd.bypass_cache(
            builder, builder.store(builder.fptrunc(value, narrow), target, align=4), 64
        )
        return context.get_dummy_value()

    return types.void(values, types.int64, *[types.float64] * 4, types.int64), emit


@intrinsic  # type: ignore[untyped-decorator]
def transpose_square(typing: Any, matrix: Any, result: Any, row: Any, column: Any) -> Any:
    """Copy the square of `matrix` at (row, column), one cache line wide, to its mirrored place."""
    side = 8 * LINE_BYTES // matrix.dtype.bitwidth

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source, target = (context.make_array(matrix)(context, builder, a) for a in arguments[:2])
        vectors, (row, column) = Vectors(builder, side), arguments[2:]

        def line(array: Any, first_row: Any, down: int, first_column: Any) -> Any:
            width = builder.extract_value(array.shape, 1)
            start = builder.mul(builder.add(first_row, I64(down)), width)
            return vectors.at(array.data, builder.add(start, first_column))

        lines = [builder.load(line(source, row, down, column), align=4) for down in range(side)]
        half = side // 2
        interleavings = [
            vectors.ints([start + lane // 2 + lane % 2 * side for lane in range(side)])
            for start in (0, half)
        ]
        for _ in range(half.bit_length()):  # log2(side) perfect shuffles make a transposition
            pairs = zip(lines[:half], lines[half:], strict=True)
            lines = [builder.shuffle_vector(*pair, how) for pair in pairs for how in interleavings]
        for down, values in enumerate(lines):
            builder.store(values, line(target, column, down, row), align=4)
        return context.get_dummy_value()

    return types.void(matrix, result, types.int64, types.int64), emit
