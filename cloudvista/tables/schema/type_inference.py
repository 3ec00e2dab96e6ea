"""Giving types to columns that came as text, one block at a time, and counting what they hold.

Each block keeps its own types, and a block with a word or a code in it stays text. So nothing is
lost when row five million disagrees with the first rows, and a column's kind is decided after all
are seen.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cloudvista.tables.schema.values import is_numeric, is_text
from cloudvista.tables.text.numbers import NumberFormat, number_pattern, trim

_EXAMPLES = 4
_ZERO, _BLANK = b"0 "
_EXACT_DIGITS = 15  # float64 holds every whole number of so many


@dataclass(frozen=True)
class TypeCounts:
    """What one column holds, apart from missing values."""

    numbers: int = 0
    fractions: int = 0  # numbers that are not whole
    words: int = 0
    foreign: int = 0  # words that would be numbers under the other decimal mark
    examples: tuple[str, ...] = ()  # the first few different words

    def __add__(self, other: "TypeCounts") -> "TypeCounts":
        return TypeCounts(
            self.numbers + other.numbers,
            self.fractions + other.fractions,
            self.words + other.words,
            self.foreign + other.foreign,
            tuple(dict.fromkeys(self.examples + other.examples))[:_EXAMPLES],
        )

    @property
    def numeric(self) -> bool:
        """Whether the words are exceptions: a fifth at most, or a few markers such as 'pending'."""
        repeated = len(self.examples) < _EXAMPLES and self.numbers > self.words
        return self.numbers > 0 and (self.numbers >= 4 * self.words or repeated)


def retype(
    block: pa.Table, numbers: NumberFormat, verbatim: Collection[str]
) -> tuple[pa.Table, dict[str, TypeCounts]]:
    """`block` with its all-number text columns as numbers, except the `verbatim` ones."""
    columns, found = [], {}
    for name, chunks in zip(block.column_names, block.columns, strict=True):
        column = chunks.combine_chunks()
        if is_text(column.type):
            column, found[name] = _retype(column.cast(pa.string()), name, numbers, name in verbatim)
        elif is_numeric(column.type):
            found[name] = TypeCounts(numbers=len(column) - column.null_count)
        columns.append(column)
    return pa.table(columns, names=block.column_names), found


def blank_rows(block: pa.Table) -> int:
    """How many rows of untyped text are nothing but delimiters."""
    rows = None
    for column in block.columns:
        if column.type != pa.string():
            return 0
        empty = pc.equal(column, "")
        rows = empty if rows is None else pc.and_(rows, empty)
        if not pc.any(rows).as_py():
            return 0
    return int(pc.sum(rows).as_py())


def holds_codes(strings: pa.Array, values: pa.Array) -> bool:
    """Whether `values`, the numbers in `strings`, lose a leading zero or the last digits of an id.

    Every value of a text file passes through here, so patterns are tried only on suspects.
    """
    if values.null_count == len(values):
        return False
    _, offsets, data = strings.buffers()
    starts = np.frombuffer(offsets, np.int32, len(strings) + 1, 4 * strings.offset)
    content, lengths = np.frombuffer(data, np.uint8), np.diff(starts)
    places = starts[:-1].astype(np.intp)
    first, second = (content.take(at, mode="clip") for at in (places, places + 1))
    suspects = (((first == _ZERO) & (second - _ZERO < 10)) | (first <= _BLANK)) & (lengths > 1)
    if suspects.any() and _matches(strings.filter(suspects), "^0[0-9]"):
        return True
    rounded = pa.types.is_floating(values.type) and lengths.max() > _EXACT_DIGITS
    if rounded and pc.max(values).as_py() >= 10**_EXACT_DIGITS:
        return _matches(strings, f"^[0-9]{{{_EXACT_DIGITS + 1},}}$")
    return False


def _matches(strings: pa.Array, pattern: str) -> bool:
    return bool(pc.match_substring_regex(trim(strings), pattern).true_count)


def _retype(
    strings: pa.Array, name: str, numbers: NumberFormat, verbatim: bool
) -> tuple[pa.Array, TypeCounts]:
    comma = numbers.has_comma(name)
    parsed = numbers.parse(strings, name)
    values = parsed.values
    floating = pa.types.is_floating(values.type)
    counts = TypeCounts(
        numbers=len(values) - values.null_count,
        fractions=pc.not_equal(values, pc.floor(values)).true_count if floating else 0,
    )
    if parsed.words is None:
        if verbatim or holds_codes(strings, values):
            return strings, counts
        if counts.numbers:
            return values, counts
        # Nulls fit the type of any other block. But NA or - may prove to be a name, so they stay.
        return (strings if pc.not_equal(strings, "").true_count else pa.nulls(len(strings))), counts
    words = trim(strings.filter(parsed.words))
    return strings, counts + TypeCounts(
        words=len(words),
        foreign=pc.match_substring_regex(words, number_pattern(not comma)).true_count,
        examples=tuple(pc.unique(words[:1000])[:_EXAMPLES].to_pylist()),
    )
