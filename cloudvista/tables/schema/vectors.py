"""Lists, Spark ML vectors and their text, which expand into one dimension per element."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from cloudvista.errors import InputError
from cloudvista.model.columns import transposed
from cloudvista.tables.schema.values import is_numeric, plain, plain_type, to_floats
from cloudvista.tables.text.numbers import NUMBER_MARKERS, is_marker, parse_numbers, trim

_SPARK_FIELDS = ["type", "size", "indices", "values"]
_MARKER_LENGTH = 32  # longer than any
_ITEM = r"(?:[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|-?nan|-?inf|null|none|\.\.\.)"
_WRITTEN = rf"(?i)^\s*[\[{{(]+\s*(?:{_ITEM}(?:[,\s]+{_ITEM})*)?\s*[\]}})]+\s*$"


def is_vector(kind: pa.DataType) -> bool:
    kind = plain_type(kind)
    if pa.types.is_struct(kind):
        return [member.name for member in kind] == _SPARK_FIELDS and is_vector(kind[3].type)
    listed = pa.ListType | pa.LargeListType | pa.FixedSizeListType | pa.ListViewType
    return isinstance(kind, listed) and is_numeric(kind.value_type)


def are_written(texts: pa.Array) -> pa.Array:
    """Which texts are numbers in brackets, as pandas, NumPy, PyTorch and PostgreSQL write them."""
    return pc.match_substring_regex(_unwrapped(texts), _WRITTEN)


def parse(texts: pa.Array, length: int | None = None) -> pa.Array:
    """Vectors from their text, with null for a marker such as NA, and for any other `length`."""
    inner = pc.utf8_trim(_unwrapped(texts), "[]{}() \t\r\n")
    absent = is_marker(trim(pc.utf8_slice_codeunits(inner, 0, _MARKER_LENGTH)), NUMBER_MARKERS, ())
    inner = pc.replace_substring(pc.if_else(absent, None, inner), ",", " ")
    items = pc.ascii_split_whitespace(inner.cast(pa.large_string()))
    if length is not None:
        items = pc.if_else(pc.equal(pc.list_value_length(items), length), items, None)
    values = parse_numbers(items.flatten().cast(pa.string()), comma=False).values
    ends = np.append(0, np.cumsum(pc.list_value_length(items).fill_null(0)))
    return pa.ListArray.from_arrays(
        ends, values.cast(pa.float64(), safe=False), mask=items.is_null()
    )


def _unwrapped(texts: pa.Array) -> pa.Array:
    """Without the names of types, as in tensor([…]) and [np.float32(0.1), …]."""
    starts = pc.utf8_slice_codeunits(texts, 0, _MARKER_LENGTH)
    if not pc.match_substring_regex(starts, r"^\W*(array|tensor|np\.)").true_count:
        return texts
    return pc.replace_substring_regex(texts, r",\s*\w+=[^)]*|array|tensor|np\.float\d+|[()]", "")


def lengths(array: pa.Array) -> NDArray[np.int64]:
    """Each row's length; 0 where the whole vector is missing."""
    array = plain(array)
    if pa.types.is_struct(array.type):
        _, size, _, values = array.flatten()
        found = pc.coalesce(size.cast(pa.int64()), pc.list_value_length(values).cast(pa.int64()))
    elif is_vector(array.type):
        found = pc.list_value_length(array)
    else:
        return np.zeros(len(array), np.int64)
    return np.asarray(found.fill_null(0), np.int64)


def expand(array: pa.Array, length: int) -> NDArray[np.floating]:
    """Vectors of `length` or 0 elements as shape (length, rows), with NaN for the missing."""
    array = plain(array)
    present = lengths(array) > 0
    if not present.any():
        return np.full((length, len(array)), np.nan)
    indices = None
    if pa.types.is_struct(array.type):
        _, _, indices, array = array.flatten()
    values = to_floats(array.flatten())
    dense = indices is None or not lengths(indices).any()
    if dense and present.all() and len(values) == length * len(array):
        return transposed(values.reshape(-1, length))
    stored = lengths(array)
    rows = np.repeat(np.arange(len(array)), stored)
    places = np.arange(len(values)) - (np.cumsum(stored) - stored)[rows]
    if indices is not None:
        sparse, given = lengths(indices)[rows] > 0, to_floats(indices.flatten())
        if len(given) != sparse.sum() or not ((given >= 0) & (given < length)).all():
            raise InputError(
                "A sparse vector's indices do not fit its size or its values. Save the table again."
            )
        places[sparse] = given
    matrix = np.zeros((length, len(array)), values.dtype)
    matrix[:, ~present] = np.nan
    matrix[places, rows] = values
    return matrix
