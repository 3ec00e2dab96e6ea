"""The ways in which numba is asked to compile. Importing this imports numba."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from cloudvista.model.code_cache import source_digest
from cloudvista.model.machine_code import Kinds

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def cached_dispatcher(function: Callable[..., Any]) -> Any:
    dispatcher = numba.njit(function, **_OPTIONS)
    with suppress(RuntimeError):  # no writable cache folder, as in a read-only container
        dispatcher._cache = _ImportAwareCache(function)
    return dispatcher


def bare_dispatcher(function: Callable[..., Any]) -> Any:
    """One whose code needs neither Python nor numba's runtime."""
    return numba.njit(function, **_OPTIONS, no_cpython_wrapper=True, _nrt=False)


def object_file(dispatcher: Any, kinds: Kinds) -> tuple[str, bytes]:
    """The symbol and the code of a bare dispatcher's function, for arguments of those kinds."""
    scalars = [numba.from_dtype(np.dtype(code)) for code, _ in kinds]
    signature = tuple(
        numba.types.Array(scalar, axes, "C") if axes else scalar
        for scalar, (_, axes) in zip(scalars, kinds, strict=True)
    )
    dispatcher.compile(signature)
    result = dispatcher.overloads[signature]
    if result.signature.return_type not in (numba.int64, numba.none):
        raise TypeError(f"{dispatcher.__name__} must return an int64 or nothing")
    return result.fndesc.mangled_name, result.library._get_compiled_object()


class _ImportAwareCache(FunctionCache):  # type: ignore[misc]
    """numba's own cache notices edits to the function's file only."""

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        """numba would first import all that it can compile, and SciPy, which takes half a second.
        Finished code needs only the runtime, and a compilation imports the rest by itself."""
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, target_context)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return *super()._index_key(signature, codegen), source_digest(self._py_func.__module__)
