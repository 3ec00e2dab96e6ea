"""Lists, Spark ML vectors and their text, which expand into one dimension per element."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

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


def is_written(texts: pa.Array) -> bool:
    """Whether all of some texts are numbers in brackets, as pandas, NumPy and PostgreSQL write."""
    return bool(len(texts) and pc.match_substring_regex(texts, _WRITTEN).false_count == 0)


def parse(texts: pa.Array) -> pa.Array:
    """Vectors from their text. A marker such as NA is no vector, and a word in one is missing."""
    inner = pc.utf8_trim(texts, "[]{}() \t\r\n")
    absent = is_marker(trim(pc.utf8_slice_codeunits(inner, 0, _MARKER_LENGTH)), NUMBER_MARKERS, ())
    inner = pc.replace_substring(pc.if_else(absent, None, inner), ",", " ")
    items = pc.ascii_split_whitespace(inner.cast(pa.large_string()))
    values = parse_numbers(items.flatten().cast(pa.string()), comma=False).values
    numbers = values.cast(pa.float64(), safe=False)
    return pa.ListArray.from_arrays(items.offsets, numbers, mask=items.is_null())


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
        places[lengths(indices)[rows] > 0] = indices.flatten().to_numpy()
    matrix = np.zeros((length, len(array)), values.dtype)
    matrix[:, ~present] = np.nan
    matrix[places, rows] = values
    return matrix
