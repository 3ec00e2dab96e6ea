"""What pandas and Spark note in a Parquet file, so as to read its columns with their own types."""

import json
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from types import UnionType
from typing import Any

import pyarrow as pa

from cloudvista.tables.schema.values import is_bytes, is_text, plain_type

PANDAS = b"pandas"
SPARK = b"org.apache.spark.sql.parquet.row.metadata"
_SPARK_TYPES = {
    pa.bool_(): "boolean",
    pa.int8(): "byte",
    pa.int16(): "short",
    pa.uint8(): "short",
    pa.int32(): "integer",
    pa.uint16(): "integer",
    pa.int64(): "long",
    pa.uint32(): "long",
    pa.uint64(): "decimal(20,0)",
    pa.float32(): "float",
    pa.float64(): "double",
    pa.date32(): "date",
}


@dataclass(frozen=True)
class Annotated:
    """One file's notes, and by the file's own name for a column, the output's field for it."""

    notes: Mapping[bytes, bytes]
    fields: Mapping[str, pa.Field]
    unchanged: Collection[str]  # the columns whose type is the output's


@dataclass(frozen=True)
class RangeIndex:
    """An index that pandas stores as a rule, and not as a column."""

    name: str | None
    start: int
    step: int
    alone: bool = True  # or else it is one level of several


def range_index(notes: Mapping[bytes, bytes]) -> RangeIndex | None:
    with suppress(TypeError, KeyError, ValueError):
        levels = _document(notes, PANDAS)["index_columns"]
        index, *_ = (level for level in levels if isinstance(level, dict))
        name = None if index["name"] is None else str(index["name"])
        return RangeIndex(name, int(index["start"]), int(index["step"]), len(levels) == 1)
    return None


def annotations(
    schema: pa.Schema,
    files: Sequence[Annotated],
    *,
    index: tuple[str, str | None] | None,
    instants: Collection[str],
) -> dict[bytes, bytes]:
    """For the output's `schema`. `index` is the field that holds a range index, and its name.

    Spark takes the times in the fields `instants` for UTC, though they have no zone.
    """
    notes: dict[bytes, bytes] = {}
    for file in reversed(files):
        notes |= {key: text for key, text in file.notes.items() if key not in (PANDAS, SPARK)}
    if any(PANDAS in file.notes for file in files):
        notes[PANDAS] = json.dumps(_for_pandas(files, index)).encode()
    if instants or any(SPARK in file.notes for file in files):
        with suppress(KeyError):  # Spark has no such type, and could not read the input either
            notes[SPARK] = json.dumps(_for_spark(schema, files, instants)).encode()
    return notes


def _for_pandas(files: Sequence[Annotated], index: tuple[str, str | None] | None) -> dict[str, Any]:
    columns: dict[str, dict[str, Any]] = {}
    levels: list[str] = []
    for file in files:
        noted = _document(file.notes, PANDAS)
        stored = [name for name in _items(noted, "index_columns", str) if name in file.fields]
        own_levels = _items(noted, "index_columns", str | dict)
        ranged = index[0] if index else ""
        named = (file.fields[n].name if n in stored else ranged for n in own_levels)
        levels = levels or [name for name in dict.fromkeys(named) if name]
        for entry in _items(noted, "columns", dict):
            own = str(entry.get("field_name", entry.get("name")))
            if own in file.fields and (own in file.unchanged or own in stored):
                name = file.fields[own].name
                nullable = str(entry.get("numpy_type")).startswith(
                    ("Int", "UInt", "Float", "boolean")
                )
                if name not in columns or nullable:
                    shown = entry.get("name") if own in stored else name
                    columns[name] = entry | {"name": shown, "field_name": name}
    if index:
        levels = levels if index[0] in levels else [index[0]]
        kinds = {"pandas_type": "int64", "numpy_type": "int64", "metadata": None}
        columns[index[0]] = {"name": index[1], "field_name": index[0], **kinds}
    noted = next(_document(file.notes, PANDAS) for file in files if PANDAS in file.notes)
    levels = [name for name in levels if name in columns]
    return noted | {"index_columns": levels, "column_indexes": [], "columns": [*columns.values()]}


def _for_spark(
    schema: pa.Schema, files: Sequence[Annotated], instants: Collection[str]
) -> dict[str, Any]:
    known = {}
    for file in reversed(files):
        for entry in _items(_document(file.notes, SPARK), "fields", dict):
            if str(entry.get("name")) in file.unchanged:
                name = file.fields[entry["name"]].name
                known[name] = entry | {"name": name, "nullable": True}
    fields = [known.get(f.name) or _spark_field(f, f.name in instants) for f in schema]
    return {"type": "struct", "fields": fields}


def _spark_field(field: pa.Field, instant: bool) -> dict[str, Any]:
    kind = _spark_type(field.type, instant)
    return {"name": field.name, "type": kind, "nullable": True, "metadata": {}}


def _spark_type(kind: pa.DataType, instant: bool) -> Any:
    kind = plain_type(kind)
    if is_text(kind) or is_bytes(kind):
        return "string" if is_text(kind) else "binary"
    if pa.types.is_decimal(kind) and kind.precision <= 38:
        return f"decimal({kind.precision},{kind.scale})"
    if pa.types.is_timestamp(kind) and (instant or kind.unit != "ns"):
        return "timestamp" if instant or kind.tz else "timestamp_ntz"
    if pa.types.is_struct(kind):
        return {"type": "struct", "fields": [_spark_field(field, instant) for field in kind]}
    if pa.types.is_map(kind):
        key, value = (_spark_type(part, instant) for part in (kind.key_type, kind.item_type))
        return {"type": "map", "keyType": key, "valueType": value, "valueContainsNull": True}
    if pa.types.is_nested(kind):
        item = _spark_type(kind.value_type, instant)
        return {"type": "array", "elementType": item, "containsNull": True}
    return _SPARK_TYPES[kind]


def _document(notes: Mapping[bytes, bytes], key: bytes) -> dict[str, Any]:
    """Empty if the note is absent or damaged."""
    with suppress(ValueError, RecursionError):
        found = json.loads(notes.get(key, b"{}"))
        if isinstance(found, dict):
            return found
    return {}


def _items(document: Mapping[str, Any], key: str, kind: type | UnionType) -> list[Any]:
    items = document.get(key)
    return [item for item in items if isinstance(item, kind)] if isinstance(items, list) else []
