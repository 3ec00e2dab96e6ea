"""Finding the unit that is typed beside every number of a column, as in 39.1 mm."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from cloudvista.tables.text.numbers import NUMBER_MARKERS, is_marker, is_number, trim

_AMOUNT = re.compile(r"(.*\d)\s?((?:[^\W\d_]|°)[^\s\d]{0,9}[23]?)")
_FEWEST_VALUES = 5  # fewer different ones, such as 1st class and 2nd class, are rather names


def common_unit(strings: pa.Array) -> str | None:
    """The unit of `strings`, if all have the same one."""
    if not any(_AMOUNT.fullmatch(text or "") for text in strings[:50].to_pylist()):
        return None
    text = trim(strings)
    values = pc.unique(text.filter(pc.invert(is_marker(text, NUMBER_MARKERS, ())))).to_pylist()
    units = set()
    for value in values:
        if not (found := _AMOUNT.fullmatch(value)) or not is_number(found[1]):
            return None
        units.add(found[2])
    return units.pop() if len(units) == 1 and len(values) >= _FEWEST_VALUES else None
