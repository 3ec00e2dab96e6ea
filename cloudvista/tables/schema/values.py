"""From Arrow arrays of any type to the two things that a pass needs: floats and class names."""

import json
from collections.abc import Callable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from cloudvista.tables.text.numbers import NumberFormat, is_marker, parse_numbers, trim

_VIEWS = {pa.string_view(): pa.string(), pa.binary_view(): pa.binary()}


def plain_type(kind: pa.DataType) -> pa.DataType:
    """The type of the values themselves, without dictionary or extension."""
    if isinstance(kind, pa.BaseExtensionType):
        return plain_type(kind.storage_type)
    return plain_type(kind.value_type) if pa.types.is_dictionary(kind) else kind


def plain(array: pa.Array) -> pa.Array:
    if isinstance(array.type, pa.BaseExtensionType):
        return plain(array.storage)
    return plain(array.dictionary_decode()) if pa.types.is_dictionary(array.type) else array


def is_numeric(kind: pa.DataType) -> bool:
    tests = pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_boolean
    return any(test(plain_type(kind)) for test in tests)


def is_text(kind: pa.DataType) -> bool:
    return plain_type(kind) in (pa.string(), pa.large_string(), pa.string_view())


def is_bytes(kind: pa.DataType) -> bool:
    kind = plain_type(kind)
    sized = pa.types.is_fixed_size_binary(kind)
    return sized or kind in (pa.binary(), pa.large_binary(), pa.binary_view())


def to_floats(array: pa.Array) -> NDArray[np.floating]:
    """A numeric array as float32 where it is stored so, or else float64. Nulls become NaN."""
    array = plain(array)
    if pa.types.is_decimal(array.type):
        return _decimals(array)
    if array.type == pa.float16():
        array = array.cast(pa.float32())
    elif array.type != pa.float32():
        array = array.cast(pa.float64(), safe=False)
    return array.to_numpy(zero_copy_only=False)


def to_strings(array: pa.Array) -> pa.Array:
    """Any array as text. A whole number is spelled the same whatever type holds it."""
    array = plain(array)
    if pa.types.is_nested(array.type):
        texts = [None if v is None else json.dumps(v, default=str) for v in array.to_pylist()]
        return pa.array(texts, pa.string())
    if pa.types.is_floating(array.type) or pa.types.is_decimal(array.type):
        values = to_floats(array)
        whole = (np.abs(values) < 2**53) & (values == np.rint(values))
        integers = pa.array(np.where(whole, values, 0).astype(np.int64)).cast(pa.string())
        others = pa.array(values, mask=~np.isfinite(values)).cast(pa.string())
        return pc.if_else(pa.array(whole), integers, others)
    if is_bytes(array.type):
        texts = [v and v.decode(errors="backslashreplace") for v in array.to_pylist()]
        return pa.array(texts, pa.string())
    return array.cast(pa.string())


def to_names(
    array: pa.Array, numbers: NumberFormat, *, comma: bool | None, markers: frozenset[str]
) -> pa.Array:
    """The class name of each value, or null if it is missing.

    Unless `comma` is None, text that is a number is respelled, so that 1.0 in one block of a file
    and 1 in another are one class. The `markers` and the user's own are missing.
    """
    names = trim(to_strings(array))
    if comma is not None and is_text(array.type):
        names = pc.coalesce(to_strings(parse_numbers(names, comma=comma).values), names)
    numeric = to_strings(pa.array(numbers.marker_numbers, pa.float64())).to_pylist()
    return pc.if_else(is_marker(names, markers, [*numbers.markers, *numeric]), None, names)


def _decimals(array: pa.Array) -> NDArray[np.float64]:
    """The nearest float64, as parsing the digits gives. Arrow's own cast can be one step off."""
    kind = array.type
    if kind.bit_width <= 128 and 0 <= kind.scale <= 22 and len(array) > array.null_count:
        wide = array.cast(pa.decimal128(38, kind.scale))
        words = np.frombuffer(wide.buffers()[1], np.int64, 2 * len(wide), 16 * wide.offset)
        low, high = words[::2], words[1::2]
        valid = wide.is_valid().to_numpy(zero_copy_only=False)
        if ((high == low >> 63) & (low > -(2**53)) & (low < 2**53))[valid].all():
            return np.where(valid, low / float(10**kind.scale), np.nan)
    return np.asarray(to_floats(array.cast(pa.string()).cast(pa.float64())), np.float64)


def leaves(array: pa.Array) -> Iterator[pa.Array]:
    """The flat arrays within a nested one."""
    array = plain(array)
    if pa.types.is_struct(array.type):
        members = array.flatten()
    elif pa.types.is_map(array.type):
        members = [array.keys, array.items]
    elif pa.types.is_nested(array.type):
        members = [array.flatten()]
    else:
        members = []
        yield array
    for member in members:
        yield from leaves(member)


def with_leaves(kind: pa.DataType, change: Callable[[pa.DataType], pa.DataType]) -> pa.DataType:
    """`kind` with each flat type within it changed."""
    members = [kind.field(place) for place in range(kind.num_fields)]
    changed = [member.with_type(with_leaves(member.type, change)) for member in members]
    if not members:
        return change(kind)
    if changed == members:
        return kind
    if pa.types.is_struct(kind):
        return pa.struct(changed)
    if pa.types.is_map(kind):
        return pa.map_(*changed[0].type)
    if pa.types.is_fixed_size_list(kind):
        return pa.list_(changed[0], kind.list_size)
    return (pa.large_list if pa.types.is_large_list(kind) else pa.list_)(changed[0])


def without_views(kind: pa.DataType) -> pa.DataType:
    """Arrow can neither reorder string views, nor write all of them to Parquet."""

    def change(leaf: pa.DataType) -> pa.DataType:
        if pa.types.is_dictionary(leaf) and leaf.value_type in _VIEWS:
            return pa.dictionary(leaf.index_type, _VIEWS[leaf.value_type], leaf.ordered)
        return _VIEWS.get(leaf, leaf)

    return with_leaves(kind, change)
