"""Recognising codes: text that reads as a number, but that the number would not give back."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cloudvista.tables.text.numbers import trim

_ZERO, _BLANK = b"0 "
_EXACT_DIGITS = 15  # float64 holds every whole number of so many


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
