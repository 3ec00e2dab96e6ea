"""From NumPy arrays and Python lists to Arrow."""

import json
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from cloudvista.errors import InputError
from cloudvista.tables.limits import MAX_NESTING, check_width, too_deep
from cloudvista.tables.names import unique_names
from cloudvista.tables.schema.values import without_views
from cloudvista.tables.text.numbers import NUMBER_MARKERS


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
    if all(type(value) is int for value in present):
        for kind in (pa.uint64(), pa.decimal128(38, 0)):
            with suppress(pa.ArrowException, OverflowError, TypeError):
                return pa.array(values, kind)
    elif all(isinstance(value, dict) for value in present):
        keys = list(dict.fromkeys(key for value in present for key in value))
        if keys:
            members = [column_of([(value or {}).get(key) for value in values]) for key in keys]
            names = [storable_text(str(key)) for key in keys]
            return pa.StructArray.from_arrays(members, names, mask=_absent(values))
    elif all(isinstance(value, list) for value in present):
        items = _items_of([item for value in present for item in value])
        if items is not None:
            ends = np.cumsum([0, *(len(value or ()) for value in values)])
            return pa.ListArray.from_arrays(ends, items, mask=_absent(values))
    texts = (v if v is None or isinstance(v, str) else json.dumps(v, default=str) for v in values)
    return pa.array([text and storable_text(text) for text in texts], pa.string())


def storable_text(text: str) -> str:
    """Half of a surrogate pair has no UTF-8."""
    return text.encode(errors="replace").decode()


def check_objects(values: Iterable[Any], name: str) -> None:
    """Refuse Python lists and dicts that nest too deep, or hold themselves."""
    nesting = dict, list, tuple, set, np.ndarray
    for _ in range(MAX_NESTING):
        nested = {id(value): value for value in values if isinstance(value, nesting)}.values()
        if not nested:
            return
        opened = (v for v in nested if not isinstance(v, np.ndarray) or v.dtype.hasobject)
        values = chain.from_iterable(v.values() if isinstance(v, dict) else v for v in opened)
    raise too_deep(name)


def _absent(values: list[Any]) -> pa.Array:
    return pa.array([value is None for value in values], pa.bool_())


def _items_of(items: list[Any]) -> pa.Array | None:
    """None if only text could hold them, which would not tell 1 from "1"."""
    if any(isinstance(item, int | float) for item in items):
        # JSON has no NaN, so a vector may have a word for it.
        items = [None if isinstance(i, str) and i.lower() in NUMBER_MARKERS else i for i in items]
    array = column_of(items)
    respelled = array.type == pa.string() and not all(isinstance(i, str | None) for i in items)
    return None if respelled else array


def for_parquet(block: pa.Table) -> pa.Table:
    """`block` with unique names, and without the string views that Parquet cannot write."""
    columns = [column.cast(without_views(column.type)) for column in block.columns]
    fields = zip(block.schema, unique_names(block.column_names), columns, strict=True)
    named = [field.with_name(name).with_type(column.type) for field, name, column in fields]
    return pa.Table.from_arrays(columns, schema=pa.schema(named, block.schema.metadata))


def storable(kind: pa.DataType) -> bool:
    """Parquet cannot hold an object with no keys."""
    members = [kind.field(place).type for place in range(kind.num_fields)]
    return bool(members or not pa.types.is_struct(kind)) and all(map(storable, members))


def _column(values: NDArray[Any]) -> pa.Array:
    if values.dtype.kind == "O":
        check_objects(values, "The table")
        return column_of(values.tolist())
    wide = values.dtype.kind == "f" and values.itemsize > 8
    flat = values.astype(np.float64 if wide else values.dtype.newbyteorder("=")).reshape(-1)
    array = pa.array(flat)
    if values.ndim == 1:
        return array
    return pa.FixedSizeListArray.from_arrays(array, int(np.prod(values.shape[1:])))
