"""Recognising codes: text that reads as a number, but that the number would not give back."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cloudvista.tables.numbers import trim

_ZERO, _BLANK = b"0 "
_EXACT = 2**53  # float64 holds every whole number below this


def holds_codes(strings: pa.Array, values: pa.Array) -> bool:
    """Whether `values`, the numbers in `strings`, lose a leading zero or the last digits of an id.

    Every value of a text file passes through here, so patterns are tried only on suspects.
    """
    if values.null_count == len(values):
        return False
    if _matches(strings.filter(_may_be_padded(strings)), "^0[0-9]"):
        return True
    huge = pa.types.is_floating(values.type) and pc.max(values).as_py() >= _EXACT
    return huge and _matches(strings, "^[0-9]{16,}$")


def _may_be_padded(strings: pa.Array) -> pa.Array:
    """Judged by the first two bytes of each value."""
    _, offsets, data = strings.buffers()
    starts = np.frombuffer(offsets, np.int32, len(strings) + 1, 4 * strings.offset)
    content = np.frombuffer(data, np.uint8)
    first, second = (content.take(starts[:-1] + at, mode="clip") for at in (0, 1))
    padded = (first == _ZERO) & (second - _ZERO < 10) & (np.diff(starts) > 1)
    return pa.array(padded | (first <= _BLANK))


def _matches(strings: pa.Array, pattern: str) -> bool:
    return bool(pc.match_substring_regex(trim(strings), pattern).true_count)
