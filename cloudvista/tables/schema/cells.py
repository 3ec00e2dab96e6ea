"""Reading the columns of one block of rows as floats or as class names."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from cloudvista.errors import InputError
from cloudvista.tables.schema import vectors
from cloudvista.tables.schema.columns import Column, descend
from cloudvista.tables.schema.values import (
    is_numeric,
    is_text,
    plain,
    to_floats,
    to_names,
    to_strings,
)
from cloudvista.tables.text.numbers import MARKERS, NUMBER_MARKERS, NumberFormat, is_marker, trim

_FEW_NAMES = 4096  # a longer dictionary may be mostly of other blocks' values
_EXAMPLE_LENGTH = 100


@dataclass(frozen=True, eq=False)
class Names:
    """Row i has the name `names[codes[i]]`, or null if missing. Names may repeat, or go unused."""

    names: pa.Array
    codes: NDArray[np.int32]  # (rows,)

    def __getitem__(self, rows: NDArray[np.bool_] | slice) -> "Names":
        return Names(self.names, self.codes[rows])


@dataclass(frozen=True, eq=False)
class Words:
    """What stood in a numeric column in place of numbers."""

    rows: NDArray[np.intp]  # within the block
    texts: pa.Array


class Cells:
    """One block of a table, whose first row is at `position`."""

    def __init__(self, block: pa.Table, numbers: NumberFormat, position: int = 0) -> None:
        self.words: dict[str, Words] = {}
        self._block = block
        self._fields = dict(zip(block.column_names, block.columns, strict=True))
        self._numbers = numbers
        self._marked = numbers.marker_numbers
        self._position = position
        self._floats: dict[str, NDArray[np.floating]] = {}
        self._expanded: dict[str, NDArray[np.floating]] = {}

    def __len__(self) -> int:
        return len(self._block)

    def floats(self, column: Column) -> NDArray[np.floating]:
        """The column's numbers. Whatever is missing or no number is not finite."""
        if column.name in self._floats:
            return self._floats[column.name]
        if column.element is not None:
            values: NDArray[np.floating] = self._vector(column)[column.element]
        else:
            array = self.stored(column)
            if not is_numeric(array.type) and array.type != pa.null():
                array = self._parse(column, to_strings(array))
            values = self._unmarked(to_floats(array))
        self._floats[column.name] = values
        return values

    def matrix(self, run: Sequence[Column]) -> NDArray[np.floating]:
        """The `floats` of one of the `element_runs`: shape (columns, rows)."""
        first = run[0]
        if first.element is None:
            return self.floats(first)[None]
        return self._vector(first)[first.element : first.element + len(run)]

    def names(self, column: Column, *, blanks: bool = False) -> Names:
        """With `blanks`, an empty text of a literal column is a name too."""
        array = self.stored(column) if column.element is None else pa.array(self.floats(column))
        if pa.types.is_dictionary(array.type) and len(array.dictionary) <= _FEW_NAMES:
            values = plain(array.dictionary)
            codes = array.indices.cast(pa.int32()).fill_null(len(values)).to_numpy()
            values = pa.concat_arrays([values, pa.nulls(1, values.type)])
        else:
            encoded = pc.dictionary_encode(_hashable(plain(array)), null_encoding="encode")
            values, codes = encoded.dictionary, encoded.indices.to_numpy()
        comma = None if column.verbatim else self._numbers.has_comma(column.field)
        usual = MARKERS - {text.lower() for text in self._numbers.kept}
        markers = frozenset(() if blanks else [""]) if column.literal else usual
        names = to_names(_hashable(values), self._numbers, comma=comma, markers=markers)
        return Names(names, codes)

    def field(self, name: str) -> pa.Array:
        """A top-level column, as it is stored."""
        if name not in self._fields:
            return pa.nulls(len(self))
        chunks = self._fields[name]
        return chunks.chunk(0) if chunks.num_chunks == 1 else chunks.combine_chunks()

    def stored(self, column: Column) -> pa.Array:
        return descend(self.field(column.field), column.path)

    def _unmarked(self, values: NDArray[np.floating]) -> NDArray[np.floating]:
        """With NaN for each number that marks a missing value."""
        if not self._marked:
            return values
        with np.errstate(over="ignore"):
            marked = np.isin(values, np.array(self._marked, values.dtype))
        return np.where(marked, np.nan, values)

    def _parse(self, column: Column, strings: pa.Array) -> pa.Array:
        parsed = self._numbers.parse(strings, column.field)
        if parsed.words is not None:
            rows = np.flatnonzero(parsed.words.to_numpy(zero_copy_only=False))
            self.words[column.name] = Words(rows, strings.take(rows))
        return parsed.values

    def _parse_vectors(self, column: Column, texts: pa.Array) -> pa.Array:
        """Text that is no such vector is missing, and is reported with the first element."""
        parsed = vectors.parse(texts, column.length)
        rows = np.flatnonzero(parsed.is_null().to_numpy(zero_copy_only=False))
        markers = is_marker(trim(texts.take(rows)), NUMBER_MARKERS, self._numbers.markers)
        rows = rows[~markers.to_numpy(zero_copy_only=False)]
        if len(rows):
            starts = pc.utf8_slice_codeunits(texts.take(rows), 0, _EXAMPLE_LENGTH)
            self.words[f"{column.family}[0]"] = Words(rows, starts)
        return parsed

    def _vector(self, column: Column) -> NDArray[np.floating]:
        if column.family not in self._expanded:
            array = self.stored(column)
            if is_text(array.type):
                array = self._parse_vectors(column, to_strings(array))
            lengths = vectors.lengths(array)
            odd = np.flatnonzero((lengths != column.length) & (lengths != 0))
            if len(odd):
                raise InputError(
                    f"Row {self._position + odd[0] + 1:,} has {lengths[odd[0]]} values in "
                    f"{column.family!r}, where the first rows have {column.length}. Give every row "
                    "the same length, or name the column in `exclude`."
                )
            self._expanded[column.family] = self._unmarked(
                vectors.expand(array, column.length or 0)
            )
        return self._expanded[column.family]


def element_runs(columns: Iterable[Column]) -> list[list[Column]]:
    """The columns in order, with consecutive elements of one vector together, and others alone."""
    runs: list[list[Column]] = []
    for column in columns:
        last = runs[-1][-1] if runs else column
        if last.family == column.family and (column.element or 0) - 1 == last.element:
            runs[-1].append(column)
        else:
            runs.append([column])
    return runs


def _hashable(array: pa.Array) -> pa.Array:
    common = pa.types.is_integer(array.type) or array.type in (pa.string(), pa.float64())
    return array if common else to_strings(array)
