"""A table's columns: what each is called, where it is stored, and what kind of thing it holds."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pyarrow as pa

from cloudvista.tables.limits import MAX_COLUMNS
from cloudvista.tables.names import listing, unique_names
from cloudvista.tables.schema import vectors
from cloudvista.tables.schema.type_inference import TypeCounts, retype
from cloudvista.tables.schema.values import is_bytes, is_numeric, is_text, plain, plain_type
from cloudvista.tables.text.numbers import NumberFormat

Kind = Literal["number", "text", "empty", "other"]


@dataclass(frozen=True)
class Column:
    name: str
    field: str  # the top-level column of the files that holds it
    kind: Kind
    note: str = ""  # what it holds, if not numbers
    path: tuple[str, ...] = ()  # the way down through structs
    element: int | None = None  # its place in a vector
    length: int | None = None  # the vector's length
    verbatim: bool = True  # False if text in it that is a number stands for that number
    some_numbers: bool = False  # text, but with so many numbers that the user should be told

    @property
    def family(self) -> str:
        """The name of the whole vector, or of the column itself."""
        return ".".join([self.field, *self.path])


def descend(array: pa.Array, path: Sequence[str]) -> pa.Array:
    """The member of nested structs at `path`, or nulls where this block has none."""
    for name in path:
        array = plain(array)
        if not pa.types.is_struct(array.type) or array.type.get_field_index(name) < 0:
            return pa.nulls(len(array))
        array = array.flatten()[array.type.get_field_index(name)]
    return array


def describe(
    types: Mapping[str, Sequence[pa.DataType]],
    head: Sequence[pa.Table],
    counts: Mapping[str, TypeCounts],
    verbatim: Sequence[str],
    numbers: NumberFormat,
) -> list[Column]:
    """The columns of a table whose fields have `types` in its various files.

    A field in `counts` came as untyped text, and is judged by what it was found to hold.
    """
    columns: list[Column] = []
    blocks = [dict(zip(part.column_names, part.columns, strict=True)) for part in head]
    for field, kinds in types.items():
        if field in counts and not any(pa.types.is_nested(kind) for kind in kinds):
            columns.append(replace(_infer(field, counts[field]), verbatim=field in verbatim))
        else:
            arrays = [block[field].combine_chunks() for block in blocks if field in block]
            for column in _typed(Column(field, field, "empty"), kinds, arrays):
                stored_text = column.note == "text" and field not in verbatim
                columns.append(_infer_stored(column, arrays, numbers) if stored_text else column)
    names = unique_names([column.name for column in columns])
    return [replace(column, name=name) for column, name in zip(columns, names, strict=True)]


def _infer(field: str, counts: TypeCounts) -> Column:
    if counts.numeric:
        return Column(field, field, "number")
    if not counts.words:
        return Column(field, field, "empty", "wholly empty")
    if 10 * (counts.numbers + counts.foreign) < counts.words:
        return Column(field, field, "text", "text")
    note = (
        f"text: {counts.numbers:,} of its {counts.numbers + counts.words:,} values are numbers, "
        f"but not {listing(counts.examples[:3])}"
    )
    return Column(field, field, "text", note, some_numbers=True)


def _infer_stored(column: Column, head: list[pa.Array], numbers: NumberFormat) -> Column:
    """The kind of a text column, by its first rows. One "?" makes pandas store numbers as text."""
    counts, rows = TypeCounts(), 0
    for array in (plain(descend(array, column.path)) for array in head):
        if is_text(array.type):
            counts += retype(pa.table({column.field: array}), numbers, ())[1][column.field]
            rows += len(array) - array.null_count
    if counts.numbers == rows > 0 and not counts.fractions:
        # Postcodes and account numbers are stored as text on purpose.
        return replace(column, note="whole numbers stored as text", some_numbers=True)
    inferred = _infer(column.field, counts)
    if inferred.kind == "empty":
        return column
    return replace(
        column, kind=inferred.kind, note=inferred.note, some_numbers=inferred.some_numbers
    )


def _typed(column: Column, kinds: Sequence[pa.DataType], head: list[pa.Array]) -> Iterator[Column]:
    kinds = [plain_type(kind) for kind in kinds if not _holds_nothing(kind)]
    if not kinds:
        yield replace(column, note="wholly empty")
    elif any(map(vectors.is_vector, kinds)):
        yield from _elements(column, kinds, head)
    elif structs := [kind for kind in kinds if pa.types.is_struct(kind)]:
        for name in dict.fromkeys(member.name for kind in structs for member in kind):
            inner = replace(column, name=f"{column.name}.{name}", path=(*column.path, name))
            types = [member.type for kind in structs for member in kind if member.name == name]
            yield from _typed(inner, types, [descend(array, [name]) for array in head])
    elif any(map(pa.types.is_nested, kinds)):
        yield replace(column, kind="other", note="nested values that are not a list of numbers")
    elif any(map(is_numeric, kinds)):
        yield replace(column, kind="number", verbatim=False)
    elif any(map(pa.types.is_temporal, kinds)):
        yield replace(column, kind="text", note="a date or time")
    elif all(is_text(kind) or is_bytes(kind) for kind in kinds):
        yield replace(column, kind="text", note="text")
    else:
        yield replace(column, kind="other", note=f"of type {kinds[0]}")


def _holds_nothing(kind: pa.DataType) -> bool:
    kind = plain_type(kind)
    return bool(pa.types.is_null(kind.value_type if pa.types.is_list(kind) else kind))


def _elements(column: Column, kinds: list[pa.DataType], head: list[pa.Array]) -> Iterator[Column]:
    found = {kind.list_size for kind in kinds if pa.types.is_fixed_size_list(kind)}
    found |= {int(size) for array in head for size in np.unique(vectors.lengths(array)) if size}
    length = min(found, default=0)
    if len(found) == 1 and length <= MAX_COLUMNS:
        for place in range(length):
            name = f"{column.name}[{place}]"
            yield replace(column, name=name, kind="number", element=place, length=length)
    elif len(found) == 1:
        yield replace(column, kind="other", note=f"a list of more than {MAX_COLUMNS:,} numbers")
    else:
        note = "a list of varying length" if found else "a list that is empty in the first rows"
        yield replace(column, kind="other", note=note)
