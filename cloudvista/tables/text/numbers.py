"""Numbers as people spell them, and the markers of a missing value."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cloudvista.schemas import ReadOptions

# Missing wherever they stand, in any case.
MARKERS = frozenset(
    {"", "?", "na", "n/a", "n.a.", "nan", "-nan", "null", "<na>", "\\n", "#n/a", "#na", "#null!"}
)
INFINITIES = ("inf", "+inf", "-inf", "infinity", "+infinity", "-infinity", "∞", "-∞")
# Missing among numbers. In a label they may well be classes, as + and - are.
NUMBER_MARKERS = MARKERS | {
    *("-", "--", "–", "—", ".", "..", "...", "none", "nil", "missing", "(null)"),
    *("#div/0!", "#value!", "#num!", "#ref!", "#name?"),
    *INFINITIES,
}
FILL_VALUES_FROM = 1e20  # NetCDF and GIS files mark a missing value with a number of such a size
_BLANKS = " \t\r\n\u00a0\u2009\u202f\u200b\u200e\u200f\ufeff"
_CURRENCY = "(?:[$€£¥₹₩₽]|R\\$|US\\$)"
_PROBE = 32
_LAST_FLOAT32 = 3.4028235e38
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，－＋％", "0123456789.,-+%")


@dataclass(frozen=True)
class NumberFormat:
    """How a table spells its numbers."""

    comma: bool = False  # whether the decimal mark is a comma
    exceptions: list[str] = field(default_factory=list)  # columns that use the other mark
    markers: list[str] = field(default_factory=list)  # the user's own markers of a missing value
    units: dict[str, str] = field(default_factory=dict)  # what follows each number of a column
    kept: list[str] = field(default_factory=list)  # usual markers that the user says are names

    @classmethod
    def asked(cls, options: ReadOptions) -> "NumberFormat":
        return cls(options.decimal == "comma", [], options.missing_values, {}, options.keep_values)

    def parse(self, strings: pa.Array, column: str) -> "Parsed":
        bare = without_unit(strings, self.units.get(column))
        return parse_numbers(bare, comma=self.has_comma(column), markers=self.markers)

    def has_comma(self, column: str) -> bool:
        return self.comma != (column in self.exceptions)

    @property
    def marker_numbers(self) -> list[float]:
        """The markers that are numbers, so that -200 also marks -200.0 and a stored number."""
        return as_stored(as_numbers(self.markers))


@dataclass(frozen=True)
class Parsed:
    values: pa.Array  # int64, float64 or bool; null for a marker or a word
    words: pa.Array | None = None  # true for what is neither number nor marker; None if all is


def as_numbers(texts: Sequence[str]) -> list[float]:
    """Those of a user's `texts` that are numbers."""
    if not texts:
        return []
    values = parse_numbers(pa.array(texts, pa.string()), comma=False).values
    return [float(value) for value in values.drop_null().to_pylist()]


def as_stored(numbers: Sequence[float]) -> list[float]:
    """With the float32 nearest to each fraction and fill value, as a file may have stored it."""
    inexact = [
        x for x in numbers if not x.is_integer() or FILL_VALUES_FROM <= abs(x) <= _LAST_FLOAT32
    ]
    return [*numbers, *np.array(inexact, np.float32).tolist()]


def trim(strings: pa.Array) -> pa.Array:
    return pc.utf8_trim(strings, _BLANKS)


def without_unit(strings: pa.Array, unit: str | None) -> pa.Array:
    return pc.replace_substring_regex(trim(strings), rf"\Q{unit}\E$", "") if unit else strings


def is_marker(trimmed: pa.Array, markers: frozenset[str], own: Sequence[str]) -> pa.Array:
    known = pa.array(sorted(markers | {marker.strip().lower() for marker in own}), pa.string())
    return pc.or_(pc.is_null(trimmed), pc.is_in(pc.utf8_lower(trimmed), known))


def parse_numbers(strings: pa.Array, *, comma: bool, markers: Sequence[str] = ()) -> Parsed:
    """Read a string array as numbers, by the quickest route that is sure to be right."""
    plain = None if markers else _cast(strings, comma)
    if plain is not None:
        return Parsed(plain)
    text = trim(strings)
    text = pc.if_else(is_marker(text, NUMBER_MARKERS, markers), None, text)
    plain = _cast(text, comma)
    if plain is not None:
        return Parsed(plain)

    if pc.match_substring_regex(text, "[０-９]").true_count:
        text = pa.array([v and v.translate(_FULL_WIDTH) for v in text.to_pylist()], pa.string())
    truth = pc.index_in(pc.utf8_lower(text), pa.array(["false", "true"]))
    if truth.null_count == text.null_count:
        return Parsed(truth.cast(pa.bool_()))
    values = pc.coalesce(_parse_formatted(text, comma), truth.cast(pa.float64()))
    words = pc.and_(pc.is_valid(text), pc.is_null(values))
    return Parsed(values, words if words.true_count else None)


@cache
def number_pattern(comma: bool) -> str:
    """A number with its sign, currency, thousands and per cent, for both RE2 and `re`."""
    point, other = (",", r"\.") if comma else (r"\.", ",")
    grouped = "|".join(
        f"[1-9][0-9]{{0,2}}(?:{mark}[0-9]{{3}})+"
        for mark in (other, "[ \u00a0\u2009\u202f]", "['’]")
    )
    lakhs = "" if comma else "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"
    digits = f"(?:(?:[0-9]+|{grouped}{lakhs})(?:{point}[0-9]*)?|{point}[0-9]+)"
    # Fortran's D exponent needs its sign, or a seat such as 12D3 would be a number.
    digits += "(?:[eE][-+−]?[0-9]+|[dD][-+][0-9]+)?"
    gap = "[ \u00a0\u202f]?"
    amount = f"(?:{_CURRENCY}{gap})?{digits}(?:{gap}(?:%|{_CURRENCY}))?"
    return f"^(?:[-+−–]?{amount}|{_CURRENCY}{gap}[-−]{digits}|\\({amount}\\)|{digits}-)$"


@cache
def _any_number() -> re.Pattern[str]:
    return re.compile(f"{number_pattern(False)}|{number_pattern(True)}")


def is_number(cell: str) -> bool:
    """Whether one trimmed cell is a number, under either decimal mark."""
    return bool(_any_number().match(cell if cell.isascii() else cell.translate(_FULL_WIDTH)))


def _cast(strings: pa.Array, comma: bool) -> pa.Array | None:
    """Arrow's own conversion, which is quick when it works and slow to fail on many values."""
    first = [text for text in strings.slice(0, _PROBE).to_pylist() if text is not None]
    if "" in first or not re.fullmatch(r"[-+0-9.,eE]*", "".join(first)):
        return None
    if comma:
        validity, offsets, data = strings.buffers()
        content = data.to_pybytes() if data else b""
        if b"." in content:
            return None
        buffers = [validity, offsets, pa.py_buffer(content.replace(b",", b"."))]
        strings = pa.Array.from_buffers(strings.type, len(strings), buffers, offset=strings.offset)
    try:
        values = strings.cast(pa.float64())
    except pa.ArrowInvalid:
        return None
    numbers = values.drop_null().to_numpy()
    if not np.isfinite(numbers).all():
        return pc.if_else(pc.is_finite(values), values, None)
    if re.fullmatch("[-0-9]*", "".join(first)) and (numbers == np.rint(numbers)).all():
        try:
            return strings.cast(pa.int64())  # long ids would lose digits as float64
        except pa.ArrowInvalid:
            pass
    return values


def _parse_formatted(text: pa.Array, comma: bool) -> pa.Array:
    """The values that match the number pattern as float64; null for the others."""
    valid = pc.fill_null(pc.match_substring_regex(text, number_pattern(comma)), False)
    numbers = text.filter(valid)
    negative = pc.match_substring_regex(numbers, "^[^0-9]*[-−–(]|-$")
    percent = pc.match_substring(numbers, "%")
    bare = pc.replace_substring(numbers, "−", "-")
    unwanted = f"[^0-9eEdD+{',' if comma else '.'}-]"
    bare = pc.utf8_trim(pc.replace_substring_regex(bare, unwanted, ""), "+-")
    bare = pc.replace_substring_regex(pc.replace_substring(bare, ",", "."), "[dD]", "e")
    # Dividing by 100 would round twice, so that 7% and 0.07 could differ.
    shifted = pc.and_not(percent, pc.match_substring(bare, "e", ignore_case=True))
    bare = pc.binary_join_element_wise(bare, pc.if_else(shifted, "e-2", ""), "")
    values = bare.cast(pa.float64())
    values = pc.if_else(pc.and_not(percent, shifted), pc.divide(values, 100.0), values)
    values = pc.if_else(negative, pc.negate(values), values)
    return pc.replace_with_mask(pa.nulls(len(text), pa.float64()), valid, values)
