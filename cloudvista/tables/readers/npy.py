"""NumPy's .npy: a matrix with one row per record, or a structured array."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from cloudvista.errors import InputError
from cloudvista.tables.limits import check_width
from cloudvista.tables.names import unique_names
from cloudvista.tables.readers.base import Reader
from cloudvista.tables.remarks import Remarks
from cloudvista.tables.text.dialect import Dialect
from cloudvista.tables.text.lines import Piece


class NpyReader(Reader):
    untyped = False

    def _inspect(self, first: Dialect | None) -> None:
        array = self._map()
        check_array(array, self.file.path)
        self._rows, self._row_bytes = len(array), array[:1].nbytes

    def blocks(self, piece: Piece, remarks: Remarks, size: int) -> Iterator[pa.Table]:
        step = max(1, size // max(self._row_bytes, 1))
        for start in range(0, self._rows, step):
            # Mapped anew each time, so that the pages already read do not stay resident.
            yield array_table(np.array(self._map()[start : start + step]))

    def _map(self) -> NDArray[Any]:
        try:
            array: NDArray[Any] = np.load(self.file.path, mmap_mode="r", allow_pickle=False)
        except ValueError as error:
            raise InputError(
                f"{self.file.path} cannot be read ({error}). Save a whole array of numbers; "
                "pickled objects are never loaded."
            ) from None
        return array


def check_array(array: NDArray[Any], name: str) -> None:
    shaped = array.ndim == 1 if array.dtype.names else array.ndim in (1, 2)
    kinds = {array.dtype[field].base.kind for field in array.dtype.names or ()} or {array.dtype.kind}
    if not shaped or not kinds <= set("biufUSM"):
        raise InputError(
            f"{name} is an array of {array.dtype} with shape {array.shape}. Give real numbers in "
            "the shape (rows, columns)."
        )
    check_width(array.shape[-1] if array.ndim == 2 else 1, name)


def array_table(array: NDArray[Any]) -> pa.Table:
    """The columns of a structured array by name, or of a matrix as c1, c2, …"""
    if array.dtype.names:
        names, columns = list(array.dtype.names), [array[name] for name in array.dtype.names]
    else:
        columns = [array] if array.ndim == 1 else list(array.T)
        names = [""] * len(columns)
    return pa.table([_column(column) for column in columns], names=unique_names(names))


def _column(values: NDArray[Any]) -> pa.Array:
    wide = values.dtype.kind == "f" and values.itemsize > 8
    flat = values.astype(np.float64 if wide else values.dtype.newbyteorder("=")).reshape(-1)
    array = pa.array(flat)
    if values.ndim == 1:
        return array
    return pa.FixedSizeListArray.from_arrays(array, int(np.prod(values.shape[1:])))
