"""Portable LLVM vector code, for numba's intrinsics."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils

F32, I8, I32, I64 = ir.FloatType(), ir.IntType(8), ir.IntType(32), ir.IntType(64)


class Vectors:
    """Emits operations on vectors of `lanes` rows."""

    def __init__(self, builder: Any, lanes: int, kind: Any = F32) -> None:
        self.builder = builder
        self.lanes = lanes
        self.floats = ir.VectorType(kind, lanes)
        self.ints = ir.VectorType(I32, lanes)

    def splat(self, scalar: Any) -> Any:
        empty = ir.VectorType(scalar.type, self.lanes)(ir.Undefined)
        first = self.builder.insert_element(empty, scalar, I32(0))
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


def bypass_cache(builder: Any, store: Any, alignment: int) -> None:
    store.align = alignment
    store.set_metadata("nontemporal", builder.module.add_metadata([I32(1)]))


def prefetch(builder: Any, pointer: Any) -> None:
    """Start to bring the line at `pointer` into the cache. Any address is safe."""
    signature = ir.FunctionType(ir.VoidType(), [I8.as_pointer(), I32, I32, I32])
    function = cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0")
    builder.call(function, [builder.bitcast(pointer, I8.as_pointer()), I32(0), I32(3), I32(1)])
