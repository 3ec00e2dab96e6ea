"""How loops are compiled: without the GIL, and cached on disk so that a new worker starts warm."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.resources import files
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

P = ParamSpec("P")
R = TypeVar("R")

_IMPORT = re.compile(rb"(?m)^from cloudvista\.([\w.]+) import (\([^)]*\)|.*)")


def compiled(function: Callable[P, R]) -> Callable[P, R]:
    """Compile `function` on its first call."""
    dispatcher = numba.njit(function, nogil=True, error_model="numpy")
    with suppress(RuntimeError):  # no writable cache folder, as in a read-only container
        dispatcher._cache = _ImportAwareCache(function)
    return cast("Callable[P, R]", dispatcher)


class _ImportAwareCache(FunctionCache):  # type: ignore[misc]
    """numba's own cache notices edits to the function's file only. Machine code also holds the
    constants, intrinsics and functions of the modules that this file imports."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        module = self._py_func.__module__.removeprefix("cloudvista.")
        return *super()._index_key(signature, codegen), _digest_with_imports(module)


@cache
def _digest_with_imports(module: str) -> str:
    digest, modules = hashlib.sha256(), [module]
    for name in modules:
        source = _source(name)
        digest.update(source)
        for package, members in _IMPORT.findall(source):
            submodules = [package + b"." + member for member in re.findall(rb"\w+", members)]
            for imported in map(bytes.decode, [package, *submodules]):
                if imported not in modules:
                    modules.append(imported)
    return digest.hexdigest()


@cache
def _source(module: str) -> bytes:
    """Empty if there is no such module, as for a function that is imported by name."""
    path = module.replace(".", "/")
    candidates = [files("cloudvista") / name for name in (f"{path}.py", f"{path}/__init__.py")]
    return next((file.read_bytes() for file in candidates if file.is_file()), b"")
