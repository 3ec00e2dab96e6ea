"""From NumPy arrays and Python lists to Arrow."""

import json
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from cloudvista.errors import InputError
from cloudvista.tables.limits import check_width
from cloudvista.tables.names import unique_names


def check_array(kind: np.dtype[Any], shape: tuple[int, ...], name: str) -> None:
    shaped = len(shape) == 1 if kind.names else len(shape) in (1, 2)
    kinds = {kind[field].base.kind for field in kind.names or ()} or {kind.kind}
    if not shaped or not kinds <= set("biufUSM"):
        raise InputError(
            f"{name} is an array of {kind} with shape {shape}. Give real numbers in the shape "
            "(rows, columns); pickled objects are never loaded."
        )
    check_width(shape[-1] if len(shape) == 2 else 1, name)


def array_table(array: NDArray[Any]) -> pa.Table:
    """The columns of a structured array by name, or of a matrix as c1, c2, …"""
    if array.dtype.names:
        names, columns = list(array.dtype.names), [array[name] for name in array.dtype.names]
    else:
        columns = [array] if array.ndim == 1 else list(array.T)
        names = [""] * len(columns)
    return pa.table([_column(column) for column in columns], names=unique_names(names))


def column_of(values: list[Any]) -> pa.Array:
    """An array of the values' common type, or of their text if they have none."""
    try:
        array = pa.array(values)
        if storable(array.type):
            return array
    except (pa.ArrowException, OverflowError, UnicodeError):
        pass
    texts = (v if v is None or isinstance(v, str) else json.dumps(v, default=str) for v in values)
    return pa.array([text and text.encode(errors="replace") for text in texts]).cast(pa.string())


def storable(kind: pa.DataType) -> bool:
    """Parquet cannot hold an object with no keys."""
    members = [kind.field(place).type for place in range(kind.num_fields)]
    return bool(members or not pa.types.is_struct(kind)) and all(map(storable, members))


def _column(values: NDArray[Any]) -> pa.Array:
    wide = values.dtype.kind == "f" and values.itemsize > 8
    flat = values.astype(np.float64 if wide else values.dtype.newbyteorder("=")).reshape(-1)
    array = pa.array(flat)
    if values.ndim == 1:
        return array
    return pa.FixedSizeListArray.from_arrays(array, int(np.prod(values.shape[1:])))
