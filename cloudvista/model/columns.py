"""The columns of some rows, kept so that one call can go through all the elements of a vector."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.compiled import intrinsics_of, native
from cloudvista.model.kernel.buffers import aligned
from cloudvista.model.kernel.layout import LINE_BYTES

codegen = intrinsics_of("cloudvista.model.kernel.layout_codegen")

_STRIP_ROWS = 128  # transposed together, so that both reads and writes come in runs


@dataclass(frozen=True, eq=False)
class Columns:
    """Iterating gives each column as a (rows,) array."""

    matrices: list[NDArray[np.floating]]  # (some consecutive columns, rows) each

    @classmethod
    def of(cls, columns: "Iterable[NDArray[np.floating]]") -> "Columns":
        if isinstance(columns, Columns):
            return columns
        return cls([column[None] for column in columns])

    def __iter__(self) -> Iterator[NDArray[np.floating]]:
        for matrix in self.matrices:
            yield from matrix

    @property
    def rows(self) -> int:
        return self.matrices[0].shape[1]

    def take(self, rows: NDArray[np.bool_] | NDArray[np.intp] | slice) -> "Columns":
        if isinstance(rows, slice):
            return Columns([matrix[:, rows] for matrix in self.matrices])
        places = np.flatnonzero(rows) if rows.dtype == np.bool_ else rows
        return Columns([matrix.take(places, axis=1) for matrix in self.matrices])

    def split(self, count: int) -> "tuple[Columns, Columns]":
        """The first `count` columns, and the others."""
        before, after = [], []
        for matrix in self.matrices:
            before.append(matrix[:count])
            after.append(matrix[count:])
            count = max(count - len(matrix), 0)
        return Columns(list(filter(len, before))), Columns(list(filter(len, after)))

    def placed(self) -> Iterator[tuple[int, NDArray[np.floating]]]:
        """Each matrix, C-contiguous, with the number of its first column."""
        first = 0
        for matrix in self.matrices:
            yield first, np.ascontiguousarray(matrix)
            first += len(matrix)


def transposed(matrix: NDArray[np.floating]) -> NDArray[np.floating]:
    """A C-contiguous copy of `matrix.T`. NumPy's own takes several times as long."""
    side = LINE_BYTES // matrix.itemsize
    rows, columns = (size - size % side for size in matrix.shape)
    if not (rows and columns):
        return np.ascontiguousarray(matrix.T)
    result = aligned(matrix.shape[::-1], matrix.dtype.type, zeroed=False)
    _transpose_squares(np.ascontiguousarray(matrix), result, rows, columns)
    result[:, rows:] = matrix[rows:].T
    result[columns:, :rows] = matrix[:rows, columns:].T
    return result


@native
def _transpose_squares(
    matrix: NDArray[np.floating], result: NDArray[np.floating], rows: int, columns: int
) -> None:
    side = LINE_BYTES // matrix.itemsize
    for first in range(0, rows, _STRIP_ROWS):
        for column in range(0, columns, side):
            for row in range(first, min(first + _STRIP_ROWS, rows), side):
                codegen.transpose_square(matrix, result, row, column)
