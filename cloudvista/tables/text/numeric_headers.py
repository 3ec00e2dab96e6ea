"""Telling a header of numbers from a row of data: years, wavelengths, or pandas' 0, 1, 2."""

import re
from collections.abc import Sequence
from itertools import pairwise

_YEARS = range(1800, 2200)
_EVIDENCE = 5  # fewer rows below, or fewer names in step, can be chance
_LONG_RUN = 8  # so many random values are in order once in 20,000 times


def is_numeric_header(top: Sequence[str], below: Sequence[Sequence[str]], *, named: bool) -> bool:
    """Whether the numbers `top` name the columns of `below`.

    They must be in order and unlike the rows below. `named` says that the row has another sign of
    a header, such as a word above a column of numbers.
    """
    values = _floats(top)
    rising = all(a < b for a, b in pairwise(values))
    falling = all(a > b for a, b in pairwise(values))
    if len(values) < max(2, len(top)) or not below or not (rising or falling):
        return False
    rows = [_floats(row) for row in below]
    if all(value in _YEARS for value in values):
        others = [value for row in rows for value in row]
        dated = 2 * sum(value in _YEARS for value in others) > len(others)
        if not dated and (named or _even_steps(values) or len(values) >= _EVIDENCE):
            return True
        counting = not dated
    else:
        counting = values == list(range(len(values)))
        if counting and (named or len(values) >= _EVIDENCE) and not any(map(_even_steps, rows)):
            return True
    regular = counting or named or _even_steps(values) or len(values) >= _LONG_RUN
    if not regular or len(below) < _EVIDENCE or 2 * sum(map(_even_steps, rows)) >= len(rows):
        return False
    columns = zip(top, values, zip(*below, strict=True), strict=True)
    return sum(_stands_out(*column) for column in columns) >= 0.75 * len(top)


def unlike_data(top: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether the numbers `top`, in any order, are unlike the values of their columns."""
    values = _floats(top)
    if len(values) < len(top) or not below:
        return False
    others = [value for row in below for value in _floats(row)]
    if all(value in _YEARS for value in values):
        return 2 * sum(value in _YEARS for value in others) <= len(others)
    columns = zip(top, values, zip(*below, strict=True), strict=True)
    standing = sum(_stands_out(*column) for column in columns)
    return len(below) >= _EVIDENCE and standing >= 0.75 * len(top)


def _floats(cells: Sequence[str]) -> list[float]:
    plain = (cell.replace(",", ".") for cell in cells)
    return [float(cell) for cell in plain if re.fullmatch(r"-?\d*\.?\d+([eE][-+]?\d+)?", cell)]


def _stands_out(cell: str, value: float, below: Sequence[str]) -> bool:
    """Whether a number is far from its column, or is the only one there without a fraction."""
    others = _floats(below)
    if not others:
        return True
    reach = (max(others) - min(others)) / 2
    far = not min(others) - reach <= value <= max(others) + reach
    return far or (cell.isdigit() and not any(other.lstrip("-").isdigit() for other in below))


def _even_steps(values: Sequence[float]) -> bool:
    steps = {round(b - a, 6) for a, b in pairwise(values)}
    return len(values) > 2 and len(steps) == 1 and 0 not in steps
