"""How loops are compiled: without the GIL, and cached on disk so that a new worker starts warm."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numba

P = ParamSpec("P")
R = TypeVar("R")


def compiled(function: Callable[P, R]) -> Callable[P, R]:
    """Compile `function` on its first call.

    The cache notices edits to the function's own file only, so compiled code never calls compiled
    code in another file.
    """
    try:
        dispatcher = numba.njit(function, nogil=True, cache=True, error_model="numpy")
    except RuntimeError:  # no writable cache folder, as in a read-only container
        dispatcher = numba.njit(function, nogil=True, error_model="numpy")
    return cast("Callable[P, R]", dispatcher)
