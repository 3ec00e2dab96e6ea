"""Loops that numba compiles on their first call. They run without the GIL, and are cached on disk.

`compiled` takes any code that numba does. `native` takes only loops that allocate nothing. Those
compile sooner, and once cached they run without numba, which is slow to import. So all that a
profile or a batch needs is `native`.
"""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from importlib import import_module
from types import ModuleType
from typing import Any, ParamSpec, TypeVar, cast

from cloudvista.model.machine_code import Kinds, MachineCode

P = ParamSpec("P")
R = TypeVar("R")


def compiled(function: Callable[P, R]) -> Callable[P, R]:
    return cast("Callable[P, R]", _Compiled(function))


def native(function: Callable[P, R]) -> Callable[P, R]:
    """`function` takes integers, floats and C-contiguous arrays, by position, and raises nothing.

    It can call other native functions and intrinsics. If Python calls it, it returns an integer or
    nothing.
    """
    return cast("Callable[P, R]", _Native(function))


def intrinsics_of(module: str) -> Any:
    """A stand-in for a module of intrinsics. It is imported only if a loop must be compiled."""
    return _Intrinsics(module)


class _Compiled:
    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self._function = function

    def __call__(self, *arguments: Any) -> Any:
        return self.dispatcher(*arguments)

    @cached_property
    def dispatcher(self) -> Any:
        from cloudvista.model.numba_compiler import cached_dispatcher

        return cached_dispatcher(self._function)

    @property
    def _numba_type_(self) -> Any:
        """What numba asks for when another loop calls this one."""
        return self.dispatcher._numba_type_


class _Native(_Compiled):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._code = MachineCode(function, self._compile)

    def __call__(self, *arguments: Any) -> int:
        return self._code.call(arguments)

    @cached_property
    def dispatcher(self) -> Any:
        from cloudvista.model.numba_compiler import bare_dispatcher

        for value in self._function.__globals__.values():
            if isinstance(value, _Intrinsics):
                value.load()  # numba takes note of new intrinsics only as a compilation starts
        return bare_dispatcher(self._function)

    def _compile(self, kinds: Kinds) -> tuple[str, bytes]:
        from cloudvista.model.numba_compiler import object_file

        return object_file(self.dispatcher, kinds)


class _Intrinsics:
    def __init__(self, module: str) -> None:
        self._module = module

    def load(self) -> ModuleType:
        return import_module(self._module)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):  # as when `inspect` or pickle looks at a module's globals
            raise AttributeError(name)
        if name == "_numba_type_":
            return import_module("numba").types.Module(self.load())
        return getattr(self.load(), name)
