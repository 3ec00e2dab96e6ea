"""Recognising text that looks like numbers, but would lose its meaning as numbers."""

import re
from collections import Counter
from collections.abc import Collection

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cloudvista.tables.text.numbers import trim

MAX_SPELLINGS = 2000  # a column with more different fractions is taken for a measurement

_ZERO, _BLANK, _PLUS = b"0 +"
_EXACT_DIGITS = 15  # float64 holds every whole number of so many
_PROBE = 256
_FEW_SPELLINGS = 64
_MIXED_RUNS = 4


def holds_codes(strings: pa.Array, values: pa.Array) -> bool:
    """Whether `values`, the numbers in `strings`, lose a leading zero, the + of a phone number, or
    the last digits of an id.

    Every value of a text file passes through here, so patterns are tried only on suspects.
    """
    if values.null_count == len(values):
        return False
    _, offsets, data = strings.buffers()
    starts = np.frombuffer(offsets, np.int32, len(strings) + 1, 4 * strings.offset)
    content, lengths = np.frombuffer(data, np.uint8), np.diff(starts)
    places = starts[:-1].astype(np.intp)
    first, second = (content.take(at, mode="clip") for at in (places, places + 1))
    padded = (first == _ZERO) & (second - _ZERO < 10)
    suspects = (padded | (first <= _BLANK) | (first == _PLUS)) & (lengths > 1)
    if suspects.any() and _matches(strings.filter(suspects), r"^0[0-9]|^\+[0-9 ]{7,}$"):
        return True
    rounded = pa.types.is_floating(values.type) and lengths.max() > _EXACT_DIGITS
    if rounded and pc.max(pc.abs(values)).as_py() >= 10**_EXACT_DIGITS:
        return _matches(strings, f"^[-+]?[0-9]{{{_EXACT_DIGITS + 1},}}$")
    return False


def starts_with_codes(strings: pa.Array) -> bool:
    """For a column with too many spellings to count: whether its first values show codes."""
    first = strings.slice(0, MAX_SPELLINGS)
    short = pc.match_substring_regex(first[:_PROBE], r"^\d+(\.\d)?$").true_count
    padded = short and pc.match_substring_regex(first[:_PROBE], r"\.\d+0$").true_count
    return bool(padded) and spelled_as_codes(first.drop_null().to_pylist())


def spellings_of(strings: pa.Array) -> frozenset[str] | None:
    """The different texts of a column of fractions, or None if they are too many to be codes."""
    probe = strings.slice(0, _PROBE)
    if len(pc.unique(probe)) > max(_FEW_SPELLINGS, 0.8 * len(probe)):
        return None
    found = pc.unique(strings).drop_null()
    return frozenset(trim(found).to_pylist()) if len(found) <= MAX_SPELLINGS else None


def spelled_as_codes(spellings: Collection[str]) -> bool:
    """Whether a last 0 tells values apart, as in the versions 3.1 and 3.10, or 3.9 and 3.10.

    A program writes numbers with no such 0, or all with the same number of digits.
    """
    plain = [text for text in set(spellings) if re.fullmatch(r"\d+(\.\d+)?", text, re.ASCII)]
    padded = [text for text in plain if re.search(r"\.\d+0$", text)]
    uses = Counter(map(float, plain)) if padded else {}
    if any(uses[float(text)] > 1 for text in padded):
        return True
    short = {text[:-2] for text in plain if text[-2:-1] == "."}
    return len(plain) <= _FEW_SPELLINGS and any(text.partition(".")[0] in short for text in padded)


def mixes_whole_spellings(strings: pa.Array, spellings: Collection[str]) -> bool:
    """Whether 250 and 250.0 alternate. Where two exports were joined, one follows the other."""
    bare = [text for text in spellings if f"{text}.0" in spellings]
    if not bare:
        return False
    places = pc.index_in(trim(strings), pa.array([*bare, *(f"{text}.0" for text in bare)]))
    return int(np.diff(places.drop_null().to_numpy() < len(bare)).sum()) >= _MIXED_RUNS


def _matches(strings: pa.Array, pattern: str) -> bool:
    return bool(pc.match_substring_regex(trim(strings), pattern).true_count)
