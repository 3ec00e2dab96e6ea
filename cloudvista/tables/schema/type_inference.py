"""Giving types to columns that came as text, one block at a time, and counting what they hold.

Each block keeps its own types, and a block with a word or a code in it stays text. So nothing is
lost when row five million disagrees with the first rows, and a column's kind is decided after all
are seen.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cloudvista.tables.schema import codes
from cloudvista.tables.schema.values import is_numeric, is_text
from cloudvista.tables.text.numbers import INFINITIES, NumberFormat, number_pattern, trim

_EXAMPLES = 4
_MAX_SPELLED_COLUMNS = 500  # a wider table is of measurements
_WHOLE, _PLAIN = r"[-+]?[0-9]+", r"[-+]?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?"


@dataclass(frozen=True)
class TypeCounts:
    """What one column holds, apart from missing values."""

    numbers: int = 0
    fractions: int = 0  # numbers that are not whole
    words: int = 0
    foreign: int = 0  # words that would be numbers under the other decimal mark
    examples: tuple[str, ...] = ()  # the first few different words
    coded: bool = False  # whether some block has codes, such as 007
    spellings: frozenset[str] | None = frozenset()  # of its fractions; None if they are many

    def __add__(self, other: "TypeCounts") -> "TypeCounts":
        spellings = None
        if self.spellings is not None and other.spellings is not None:
            spellings = self.spellings | other.spellings
        return TypeCounts(
            self.numbers + other.numbers,
            self.fractions + other.fractions,
            self.words + other.words,
            self.foreign + other.foreign,
            tuple(dict.fromkeys(self.examples + other.examples))[:_EXAMPLES],
            self.coded or other.coded,
            spellings if len(spellings or ()) <= codes.MAX_SPELLINGS else None,
        )

    @property
    def holds_codes(self) -> bool:
        return self.coded or codes.spelled_as_codes(self.spellings or ())

    def settled(self) -> "TypeCounts":
        """Once all blocks are counted, without the spellings."""
        return replace(self, coded=self.holds_codes, spellings=frozenset())

    @property
    def numeric(self) -> bool:
        """Whether the words are exceptions: a fifth at most, or a few markers such as 'pending'."""
        repeated = len(self.examples) < _EXAMPLES and self.numbers > self.words
        return self.numbers > 0 and (self.numbers >= 4 * self.words or repeated)


def retype(
    block: pa.Table, numbers: NumberFormat, verbatim: Collection[str]
) -> tuple[pa.Table, dict[str, TypeCounts]]:
    """`block` with its all-number text columns as numbers, except the `verbatim` ones."""
    columns, found, spelling = [], {}, block.num_columns <= _MAX_SPELLED_COLUMNS
    for name, chunks in zip(block.column_names, block.columns, strict=True):
        column = chunks.combine_chunks()
        if is_text(column.type):
            strings = column.cast(pa.string())
            column, found[name] = _retype(strings, name, numbers, name in verbatim, spelling)
        elif is_numeric(column.type):
            found[name] = TypeCounts(numbers=len(column) - column.null_count)
        columns.append(column)
    return pa.table(columns, names=block.column_names), found


def verbatim_columns(counts: Mapping[str, TypeCounts]) -> list[str]:
    """The columns of words or codes, whose text must be kept even in a block of numbers."""
    return [
        name
        for name, held in counts.items()
        if held.holds_codes or (held.words and not held.numeric)
    ]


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


def _retype(
    strings: pa.Array, name: str, numbers: NumberFormat, verbatim: bool, spelling: bool
) -> tuple[pa.Array, TypeCounts]:
    comma = numbers.has_comma(name)
    # A marker that is a number stays one here, for a labeling to keep. Passes take it for missing.
    marks = [m for m in numbers.markers if not re.fullmatch(_WHOLE if comma else _PLAIN, m.strip())]
    parsed = replace(numbers, markers=marks).parse(strings, name)
    values = parsed.values
    floating = pa.types.is_floating(values.type)
    counts = TypeCounts(
        numbers=len(values) - values.null_count,
        fractions=pc.not_equal(values, pc.floor(values)).true_count if floating else 0,
    )
    if counts.numbers > (0 if parsed.words is None else parsed.words.true_count):
        spellings = codes.spellings_of(strings) if floating and spelling else frozenset[str]()
        if spellings is None:
            mixed = codes.starts_with_codes(strings)
        else:
            mixed = codes.mixes_whole_spellings(strings, spellings)
        counts = replace(
            counts, coded=mixed or codes.holds_codes(strings, values), spellings=spellings
        )
    if parsed.words is None:
        if verbatim or counts.coded:
            return strings, counts
        if counts.numbers:
            return _with_infinities(values, strings), counts
        # Nulls fit the type of any other block. But NA or - may prove to be a name, so they stay.
        return (strings if pc.not_equal(strings, "").true_count else pa.nulls(len(strings))), counts
    words = trim(strings.filter(parsed.words))
    return strings, counts + TypeCounts(
        words=len(words),
        foreign=pc.match_substring_regex(words, number_pattern(not comma)).true_count,
        examples=tuple(pc.unique(words[:1000])[:_EXAMPLES].to_pylist()),
    )


def _with_infinities(values: pa.Array, strings: pa.Array) -> pa.Array:
    """They count as missing, but a labeling keeps them."""
    if not values.null_count or values.type == pa.bool_():
        return values
    absent = values.is_null()
    texts = pc.utf8_lower(trim(strings.filter(absent)))
    infinite = pc.is_in(texts, pa.array(INFINITIES))
    if not infinite.true_count:
        return values
    signed = pc.if_else(pc.starts_with(texts, "-"), -np.inf, np.inf)
    floats = values.cast(pa.float64(), safe=False)
    return pc.replace_with_mask(floats, absent, pc.if_else(infinite, signed, None))
