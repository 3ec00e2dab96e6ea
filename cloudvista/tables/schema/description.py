"""Finding a table's columns from its types and its first rows."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from cloudvista.tables.limits import MAX_COLUMNS
from cloudvista.tables.names import listing, unique_names
from cloudvista.tables.schema import vectors
from cloudvista.tables.schema.columns import Column, Holds, descend
from cloudvista.tables.schema.type_inference import TypeCounts, retype
from cloudvista.tables.schema.values import (
    is_bytes,
    is_numeric,
    is_text,
    plain,
    plain_type,
    to_strings,
)
from cloudvista.tables.text.numbers import NUMBER_MARKERS, NumberFormat, is_marker, trim

_MIN_WRITTEN_LENGTH = 8  # fewer numbers in brackets are rather a range, a place or a box
_MOST = 0.7  # of a column's texts, that must have a form for the column to hold it
_TIME_PATTERNS: dict[Holds, str] = {
    "written time": r"^\d{4}-\d\d-\d\d($|[T ]\d\d?:\d\d)",
    "written clock": r"^\d\d?:\d\d(:\d\d(\.\d+)?)?$",
    "local date": r"^\d\d?[-/.]\d\d?[-/.]\d{4}\b",
}


def describe(
    types: Mapping[str, Sequence[pa.DataType]],
    head: Sequence[pa.Table],
    counts: Mapping[str, TypeCounts],
    verbatim: Sequence[str],
    numbers: NumberFormat,
    *,
    literal: Collection[str] = (),
    later: Callable[[str], Iterable[pa.Array]] = lambda field: (),
) -> list[Column]:
    """The columns of a table whose fields have `types` in its various files.

    A field in `counts` came as untyped text, and is judged by what it was found to hold. In the
    `literal` ones of those, the file itself tells text from a missing value. `later` reads a field
    from its first row on, where the `head` has no value of it.
    """
    columns: list[Column] = []
    blocks = [dict(zip(part.column_names, part.columns, strict=True)) for part in head]
    for field, kinds in types.items():
        arrays = [chunk for block in blocks if field in block for chunk in block[field].chunks]
        values = _Values(arrays, partial(later, field))
        if field in counts and not any(pa.types.is_nested(kind) for kind in kinds):
            column = _infer(field, counts[field])
            as_written = field in verbatim or field in literal or column.codes
            found = [replace(column, verbatim=as_written, literal=field in literal)]
        else:
            found = [
                _infer_stored(column, arrays, numbers, declared=field in verbatim)
                if column.note == "text"
                else column
                for column in _typed(Column(field, field, "empty"), kinds, values)
            ]
        for column in found:
            # Among numbers, NA is a missing value however it is stored.
            if column.kind == "number" and column.literal:
                column = replace(column, literal=False)
            columns += _of_text(column, values) if column.note == "text" else [column]
    names = unique_names([column.name for column in columns])
    return [replace(column, name=name) for column, name in zip(columns, names, strict=True)]


class _Values:
    """The first values of a field."""

    def __init__(self, head: list[pa.Array], later: Callable[[], Iterable[pa.Array]]) -> None:
        self._head, self._later = head, later

    def first(self, column: Column, filled: Callable[[pa.Array], bool]) -> list[pa.Array]:
        """The column's head, or if no block of that is `filled`, the first later one that is."""
        head = [plain(descend(array, column.path)) for array in self._head]
        if any(map(filled, head)):
            return head
        rest = (plain(descend(array, column.path)) for array in self._later())
        found = next(filter(filled, rest), None)
        return [] if found is None else [found]


def _infer(field: str, counts: TypeCounts) -> Column:
    if counts.numeric:
        return Column(field, field, "number", codes=counts.holds_codes)
    if not counts.words:
        return Column(field, field, "empty", "wholly empty")
    if 10 * (counts.numbers + counts.foreign) < counts.words:
        return Column(field, field, "text", "text")
    note = (
        f"text: {counts.numbers:,} of its {counts.numbers + counts.words:,} values are numbers, "
        f"but not {listing(counts.examples[:3])}"
    )
    return Column(field, field, "text", note, some_numbers=True)


def _infer_stored(
    column: Column, head: list[pa.Array], numbers: NumberFormat, *, declared: bool
) -> Column:
    """The kind of a text column, by its first rows. One "?" makes pandas store numbers as text."""
    counts, rows = TypeCounts(), 0
    for array in (plain(descend(array, column.path)) for array in head):
        if is_text(array.type):
            counts += retype(pa.table({column.field: array}), numbers, ())[1][column.field]
            rows += len(array) - array.null_count
    if declared:
        numeric = replace(column, note="numbers that are declared nominal", some_numbers=True)
        return numeric if counts.numeric else column
    column = replace(column, literal=True)
    if counts.numbers == rows > 0 and not counts.fractions:
        # Postcodes and account numbers are stored as text on purpose.
        return replace(column, note="whole numbers stored as text", some_numbers=True)
    inferred = _infer(column.field, counts)
    if inferred.kind == "empty":
        return column
    return replace(
        column,
        kind=inferred.kind,
        note=inferred.note,
        some_numbers=inferred.some_numbers,
        codes=inferred.codes,
    )


def _typed(column: Column, kinds: Sequence[pa.DataType], values: _Values) -> Iterator[Column]:
    kinds = [plain_type(kind) for kind in kinds if not _holds_nothing(kind)]
    if not kinds:
        yield replace(column, note="wholly empty")
    elif any(map(vectors.is_vector, kinds)):
        arrays = values.first(column, lambda array: bool(vectors.lengths(array).any()))
        yield from _elements(column, kinds, list(map(vectors.lengths, arrays)))
    elif structs := [kind for kind in kinds if pa.types.is_struct(kind)]:
        for name in dict.fromkeys(member.name for kind in structs for member in kind):
            inner = replace(column, name=f"{column.name}.{name}", path=(*column.path, name))
            types = [member.type for kind in structs for member in kind if member.name == name]
            yield from _typed(inner, types, values)
    elif any(map(pa.types.is_nested, kinds)):
        yield replace(column, kind="other", note="nested values that are not a list of numbers")
    elif any(map(is_numeric, kinds)):
        yield replace(column, kind="number", verbatim=False)
    elif any(map(pa.types.is_temporal, kinds)):
        timed: Holds = "clock" if any(map(pa.types.is_time, kinds)) else "time"
        holds = "duration" if any(map(pa.types.is_duration, kinds)) else timed
        yield replace(column, kind="text", note="a date or time", holds=holds)
    elif all(is_text(kind) or is_bytes(kind) for kind in kinds):
        yield replace(column, kind="text", note="text")
    else:
        yield replace(column, kind="other", note=f"of type {kinds[0]}")


def _holds_nothing(kind: pa.DataType) -> bool:
    kind = plain_type(kind)
    return bool(pa.types.is_null(kind.value_type if pa.types.is_list(kind) else kind))


def _of_text(column: Column, values: _Values) -> list[Column]:
    """Text may be that of times or of vectors."""
    arrays = values.first(column, lambda array: bool(len(_texts(array))))
    texts = pa.concat_arrays([pa.array([], pa.string()), *map(_texts, arrays)])
    for holds, pattern in _TIME_PATTERNS.items():
        if pc.match_substring_regex(texts, pattern).true_count > _MOST * len(texts):
            return [replace(column, holds=holds)]
    written = texts.filter(vectors.are_written(texts))
    if len(written) <= _MOST * len(texts):
        return [column]
    if pc.match_substring(written, "...").true_count:
        note = "vectors that were saved with ... in place of most numbers"
        return [replace(column, note=note, near_vector=True)]
    ((length, rows),) = Counter(vectors.lengths(vectors.parse(written)).tolist()).most_common(1)
    if length < _MIN_WRITTEN_LENGTH or rows <= _MOST * len(written):
        return [column]
    return _elements(replace(column, note="", holds="written vector"), [], [np.array([length])])


def _texts(array: pa.Array) -> pa.Array:
    """Those that are not missing."""
    texts = trim(to_strings(array)) if is_text(array.type) else pa.array([], pa.string())
    return texts.filter(pc.invert(is_marker(texts, NUMBER_MARKERS, ())))


def _elements(
    column: Column, kinds: list[pa.DataType], head: list[NDArray[np.int64]]
) -> list[Column]:
    """`head` has the lengths of the first vectors."""
    lengths = np.concatenate([np.zeros(0, np.int64), *head])
    rows = Counter(lengths[lengths > 0].tolist())
    found = {*rows, *(kind.list_size for kind in kinds if pa.types.is_fixed_size_list(kind))}
    if not found:
        return [replace(column, note="a list that is empty in the first rows")]
    if len(found) > 1:
        usual, count = next(iter(rows.most_common(1)), (0, 0))
        odd = np.flatnonzero((lengths > 0) & (lengths != usual))
        if not len(odd) or count < 3 * len(odd):
            return [replace(column, kind="other", note="a list of varying length")]
        note = f"a list of {usual:,} numbers, but of {lengths[odd[0]]:,} in row {odd[0] + 1:,}"
        return [replace(column, kind="other", note=note, near_vector=True)]
    (length,) = found
    if length > MAX_COLUMNS:
        note = f"a list of more than {MAX_COLUMNS:,} numbers"
        return [replace(column, kind="other", note=note, near_vector=True)]
    return [
        replace(column, name=f"{column.name}[{at}]", kind="number", element=at, length=length)
        for at in range(length)
    ]
