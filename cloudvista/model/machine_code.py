"""Loading a native loop's object file with LLVM, and calling it with ctypes."""

import ctypes
import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from cloudvista.model.code_cache import cached

Kinds = tuple[tuple[str, int], ...]  # each argument's NumPy type code and axes; a scalar has none

_FLOAT, _INTEGER = ("d", 0), ("q", 0)

_loading = threading.Lock()


class MachineCode:
    """That of one function, for each set of argument kinds that it is called with."""

    def __init__(
        self, function: Callable[..., Any], compile: Callable[[Kinds], tuple[str, bytes]]
    ) -> None:
        self._module, self._name = function.__module__, function.__name__
        self._compile = compile
        self._entries: dict[Kinds, Any] = {}
        self._engines: list[Any] = []  # which own the code's memory

    def call(self, arguments: Sequence[Any]) -> int:
        """numba's convention: places for the result and an error, and then the arguments, with
        each array as the fields of numba's array struct. It returns a negative or zero status."""
        kinds: list[tuple[str, int]] = []
        fields: list[Any] = []
        for argument in arguments:
            if isinstance(argument, np.ndarray):
                if not (argument.flags.c_contiguous and argument.dtype.isnative and argument.ndim):
                    raise TypeError(f"{self._name} takes C-contiguous arrays only")
                kinds.append((argument.dtype.char, argument.ndim))
                fields += 0, 0, argument.size, argument.itemsize, argument.ctypes.data
                fields += argument.shape + argument.strides
            else:
                kinds.append(_FLOAT if isinstance(argument, float | np.floating) else _INTEGER)
                fields.append(argument)
        entry = self._entries.get(tuple(kinds)) or self._load(tuple(kinds))
        result, error = ctypes.c_int64(), ctypes.c_int64()
        if entry(result, error, *fields) > 0:
            raise RuntimeError(f"{self._name} raised an exception")
        return result.value

    def _load(self, kinds: Kinds) -> Any:
        import llvmlite.binding as llvm

        with _loading:
            if kinds not in self._entries:
                symbol, code = self._object_file(kinds)
                llvm.initialize_native_target()
                llvm.initialize_native_asmprinter()
                machine = llvm.Target.from_default_triple().create_target_machine(jit=True)
                engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
                engine.add_object_file(llvm.ObjectFileRef.from_data(code))
                engine.finalize_object()
                self._engines.append(engine)
                self._entries[kinds] = _prototype(kinds)(engine.get_function_address(symbol))
            return self._entries[kinds]

    def _object_file(self, kinds: Kinds) -> tuple[str, bytes]:
        def make() -> bytes:
            symbol, code = self._compile(kinds)
            return symbol.encode() + b"\n" + code

        variant = "".join(f"{np.dtype(code).str[1:]}x{axes}" for code, axes in kinds)
        symbol, _, code = cached(self._module, self._name, variant, make).partition(b"\n")
        return symbol.decode(), code


def _prototype(kinds: Kinds) -> Any:
    fields: list[Any] = [ctypes.POINTER(ctypes.c_int64)] * 2
    for code, axes in kinds:
        if axes:
            fields += [ctypes.c_int64] * (5 + 2 * axes)
        else:
            fields.append(ctypes.c_double if (code, axes) == _FLOAT else ctypes.c_int64)
    return ctypes.CFUNCTYPE(ctypes.c_int32, *fields)
