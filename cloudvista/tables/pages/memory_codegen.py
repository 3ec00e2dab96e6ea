"""Reading and writing byte arrays at any offset, as numba intrinsics. None checks its bounds."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_WORD_POINTER = ir.IntType(64).as_pointer()


@intrinsic  # type: ignore[untyped-decorator]
def load_byte(typing: Any, source: Any, at: Any) -> Any:
    """As an int64, so that no arithmetic on it turns unsigned."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        byte = builder.load(_pointer(context, builder, source, *arguments))
        return builder.zext(byte, ir.IntType(64))

    return types.int64(source, types.int64), emit


@intrinsic  # type: ignore[untyped-decorator]
def load_word(typing: Any, source: Any, at: Any) -> Any:
    """The eight bytes from `at` on, as an int64."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = _pointer(context, builder, source, *arguments)
        return builder.load(builder.bitcast(pointer, _WORD_POINTER), align=1)

    return types.int64(source, types.int64), emit


@intrinsic  # type: ignore[untyped-decorator]
def store_word(typing: Any, target: Any, at: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = _pointer(context, builder, target, *arguments[:2])
        builder.store(arguments[2], builder.bitcast(pointer, _WORD_POINTER), align=1)
        return context.get_dummy_value()

    return types.void(target, types.int64, types.int64), emit


@intrinsic  # type: ignore[untyped-decorator]
def copy_bytes(typing: Any, target: Any, to: Any, source: Any, at: Any, size: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        into = _pointer(context, builder, target, *arguments[:2])
        out_of = _pointer(context, builder, source, *arguments[2:4])
        cgutils.raw_memcpy(builder, into, out_of, arguments[4], 1)
        return context.get_dummy_value()

    return types.void(target, types.int64, source, types.int64, types.int64), emit


def _pointer(context: Any, builder: Any, kind: Any, array: Any, offset: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [offset])
