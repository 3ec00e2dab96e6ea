"""One type for a column that a table's files store differently, and casting to it without loss."""

from contextlib import suppress

import pyarrow as pa
import pyarrow.compute as pc

from cloudvista.tables.schema.values import is_bytes, is_text, leaves, plain, plain_type, to_strings

_LISTS = pa.ListType | pa.LargeListType | pa.FixedSizeListType
_ANY_INTEGER = pa.decimal128(20, 0)
_UNITS = ["s", "ms", "us", "ns"]


def joined_type(one: pa.DataType, other: pa.DataType, *, utc: bool) -> pa.DataType | None:
    """None if there is none. With `utc`, times without a zone are known to be in UTC."""
    if other in (one, pa.null()):
        return one
    if one == pa.null():
        return other
    one, other = (pa.string() if is_text(kind) else plain_type(kind) for kind in (one, other))
    kinds = one, other
    if all(map(pa.types.is_struct, kinds)):
        first, second = ({field.name: field.type for field in kind} for kind in kinds)
        members = {
            name: joined_type(first.get(name, pa.null()), second.get(name, pa.null()), utc=utc)
            for name in first | second
        }
        return None if None in members.values() else pa.struct(members)
    if one != other and all(isinstance(kind, _LISTS) for kind in kinds):
        item = joined_type(one.value_type, other.value_type, utc=utc)
        return None if item is None else pa.list_(item)
    if pa.uint64() in kinds and any(map(pa.types.is_signed_integer, kinds)):
        return _ANY_INTEGER
    if any(map(pa.types.is_decimal, kinds)):
        one, other = (_ANY_INTEGER if pa.types.is_integer(kind) else kind for kind in kinds)
        kinds = one, other
    times = [kind for kind in kinds if pa.types.is_timestamp(kind)]
    if times and all(kind in times or pa.types.is_date(kind) for kind in kinds):
        zones = {getattr(kind, "tz", None) for kind in kinds}
        if len(zones) > 1 and None in zones and not utc:
            return None
        unit = max((kind.unit for kind in times), key=_UNITS.index)
        return pa.timestamp(unit, zones.pop() if len(zones) == 1 else "UTC")
    with suppress(pa.ArrowInvalid, pa.ArrowTypeError):
        schemas = [pa.schema({"": kind}) for kind in kinds]
        return pa.unify_schemas(schemas, promote_options="permissive").types[0]
    return None


def cast_exactly(array: pa.Array, kind: pa.DataType) -> pa.Array:
    """Raises one of Arrow's errors if a value would change."""
    if array.type == kind:
        return array
    if array.type == pa.null():
        return pa.nulls(len(array), kind)
    array = plain(array)
    if kind == pa.string():
        return _as_text(array)
    result = array.cast(kind)
    # Arrow checks every other cast by itself.
    rounded = sum(pa.types.is_decimal(leaf.type) for leaf in leaves(array)) > sum(
        pa.types.is_decimal(leaf.type) for leaf in leaves(result)
    )
    if rounded and not result.cast(array.type).equals(array):
        raise pa.ArrowInvalid("a decimal would be rounded")
    return result


def _as_text(array: pa.Array) -> pa.Array:
    if pa.types.is_nested(array.type) or is_bytes(array.type):
        return to_strings(array)
    if pa.types.is_floating(array.type):  # NaN and infinities are values here
        return pc.coalesce(to_strings(array), array.cast(pa.float64()).cast(pa.string()))
    return array.cast(pa.string())
