"""Big arrays for the kernel."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Scalar = TypeVar("Scalar", bound=np.generic)

_idle: dict[str, NDArray[np.uint8]] = {}


def aligned(shape: tuple[int, ...], kind: type[Scalar], *, zeroed: bool = True) -> NDArray[Scalar]:
    """An array that starts on a cache line, so that no vector load straddles two."""
    size = int(np.prod(shape)) * np.dtype(kind).itemsize
    memory = (np.zeros if zeroed else np.empty)(size + 64, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + size].view(kind).reshape(shape)


@contextmanager
def reused_buffer(
    purpose: str, shape: tuple[int, ...], kind: type[Scalar]
) -> Iterator[NDArray[Scalar]]:
    """An aligned array of any content. A worker keeps it, since mapping pages anew takes time."""
    size = int(np.prod(shape)) * np.dtype(kind).itemsize
    memory = _idle.pop(purpose, None)
    if memory is None or len(memory) < size:
        del memory
        memory = aligned((size,), np.uint8)
    yield memory[:size].view(kind).reshape(shape)
    _idle[purpose] = memory


def release_buffers() -> None:
    _idle.clear()
