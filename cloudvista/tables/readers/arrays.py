"""From NumPy arrays and Python lists to Arrow."""

import json
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from cloudvista.errors import InputError
from cloudvista.tables.limits import check_width
from cloudvista.tables.names import unique_names


def check_array(
    kind: np.dtype[Any], shape: tuple[int, ...], name: str, *, objects: bool = False
) -> None:
    """Only an array that is already in memory may hold `objects`: a file would need unpickling."""
    shaped = len(shape) == 1 if kind.names else len(shape) in (1, 2)
    kinds = {kind[field].base.kind for field in kind.names or ()} or {kind.kind}
    if not shaped or not kinds <= set("biufUSMO" if objects else "biufUSM"):
        raise InputError(
            f"{name} is an array of {kind} with shape {shape}. Give real numbers in the shape "
            f"(rows, columns){'' if objects else '; pickled objects are never loaded'}."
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
    present = [value for value in values if value is not None]
    if all(isinstance(value, dict) for value in present):
        keys = list(dict.fromkeys(key for value in present for key in value))
        if keys:
            members = [column_of([(value or {}).get(key) for value in values]) for key in keys]
            return pa.StructArray.from_arrays(members, list(map(str, keys)))
    elif all(isinstance(value, list) for value in present):
        numbers = [value and [_number(item) for item in value] for value in values]
        if any(item is not None for value in numbers for item in value or ()):
            return pa.array(numbers, pa.list_(pa.float64()))
    texts = (v if v is None or isinstance(v, str) else json.dumps(v, default=str) for v in values)
    return pa.array([text and text.encode(errors="replace") for text in texts]).cast(pa.string())


def for_parquet(block: pa.Table) -> pa.Table:
    """`block` with unique names, and without the dictionaries that Parquet cannot write."""
    columns = block.columns
    for place, column in enumerate(columns):
        if pa.types.is_dictionary(column.type) and column.type.value_type == pa.string_view():
            columns[place] = column.cast(pa.dictionary(pa.int32(), pa.large_string()))
    return pa.table(columns, names=unique_names(block.column_names))


def storable(kind: pa.DataType) -> bool:
    """Parquet cannot hold an object with no keys."""
    members = [kind.field(place).type for place in range(kind.num_fields)]
    return bool(members or not pa.types.is_struct(kind)) and all(map(storable, members))


def _number(item: Any) -> float | None:
    try:
        return float(item)
    except (TypeError, ValueError, OverflowError):
        return None


def _column(values: NDArray[Any]) -> pa.Array:
    if values.dtype.kind == "O":
        return column_of(values.tolist())
    wide = values.dtype.kind == "f" and values.itemsize > 8
    flat = values.astype(np.float64 if wide else values.dtype.newbyteorder("=")).reshape(-1)
    array = pa.array(flat)
    if values.ndim == 1:
        return array
    return pa.FixedSizeListArray.from_arrays(array, int(np.prod(values.shape[1:])))
