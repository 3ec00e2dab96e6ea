"""Deciding how a table spells its numbers: the decimal mark, and any units."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pyarrow as pa
import pyarrow.compute as pc

from cloudvista.errors import InputError
from cloudvista.schemas import ReadOptions
from cloudvista.tables.names import listing
from cloudvista.tables.schema.type_inference import TypeCounts
from cloudvista.tables.schema.values import is_text
from cloudvista.tables.text.numbers import (
    NUMBER_MARKERS,
    NumberFormat,
    is_marker,
    is_number,
    number_pattern,
    trim,
    without_unit,
)

_AMOUNT = re.compile(r"(.*\d)\s?((?:[^\W\d_]|°)[^\s\d]{0,9}[23]?)")
_MIN_AMOUNTS = 5  # fewer different ones, such as 1st class and 2nd class, are rather names


@dataclass(frozen=True)
class _Evidence:
    point: int  # values that are numbers only with a decimal point
    comma: int
    plain: int  # numbers with neither mark
    ambiguous: str | None  # a value such as 1,234, which is a number either way


def guess_numbers(
    head: Sequence[pa.Table], options: ReadOptions, delimiter: str | None
) -> tuple[NumberFormat, list[str]]:
    """The format that most columns of `head` prove, and a notice if none proves it."""
    parts: dict[str, list[pa.Array]] = {}
    for block in head:
        for name, column in zip(block.column_names, block.columns, strict=True):
            if is_text(column.type):
                parts.setdefault(name, []).extend(column.cast(pa.string()).chunks)
    strings = {name: pa.concat_arrays(chunks) for name, chunks in parts.items() if chunks}
    units = {name: unit for name, text in strings.items() if (unit := _common_unit(text))}
    numbers = replace(NumberFormat.asked(options), units=units)
    if options.decimal:
        return numbers, []
    found = {name: _evidence(without_unit(text, units.get(name))) for name, text in strings.items()}
    proven = {
        name: seen.comma > seen.point for name, seen in found.items() if seen.comma != seen.point
    }
    if proven:
        comma = 2 * sum(proven.values()) > len(proven)
        others = [name for name, has_comma in proven.items() if has_comma != comma]
        return replace(numbers, comma=comma, exceptions=others), []
    comma = _comma_by_convention(found, delimiter)
    notices = [
        f"Read {seen.ambiguous!r} in {name!r} as a number in the thousands. If it is a fraction, "
        f"set `decimal` to {'point' if comma else 'comma'}."
        for name, seen in found.items()
        if seen.ambiguous and ("." if comma else ",") in seen.ambiguous
    ]
    return replace(numbers, comma=comma), notices[:1]


def revise_number_format(
    numbers: NumberFormat, type_counts: Mapping[str, TypeCounts], options: ReadOptions
) -> NumberFormat:
    """`numbers`, corrected for columns whose first fractions came after the first rows."""
    if options.decimal:
        return numbers
    wrong = {name for name, found in type_counts.items() if found.foreign > found.fractions}
    wrong = {name for name in wrong if 2 * type_counts[name].foreign > type_counts[name].words}
    return replace(numbers, exceptions=sorted(wrong.symmetric_difference(numbers.exceptions)))


def refuse_mixed(type_counts: Mapping[str, TypeCounts], options: ReadOptions) -> None:
    """Where a column has both marks, a value such as 1.234 cannot be trusted."""
    for name, found in type_counts.items():
        mixed = found.foreign > max(3, found.numbers / 100) and 2 * found.foreign > found.words
        if mixed and not options.decimal:
            raise InputError(
                f"Column {name!r} mixes decimal points and decimal commas: {found.foreign:,} "
                f"values, such as {listing(found.examples[:2])}, differ from the rest. Save it "
                "with one mark, or set `decimal` to treat the others as missing."
            )


def _common_unit(strings: pa.Array) -> str | None:
    """The unit that is typed beside every number, as in 39.1 mm, if all have the same one."""
    if not any(_AMOUNT.fullmatch(text or "") for text in strings[:50].to_pylist()):
        return None
    text = trim(strings)
    values = pc.unique(text.filter(pc.invert(is_marker(text, NUMBER_MARKERS, ())))).to_pylist()
    units = set()
    for value in values:
        found = _AMOUNT.fullmatch(value)
        if not found or not is_number(found[1]):
            return None
        units.add(found[2])
    return units.pop() if len(units) == 1 and len(values) >= _MIN_AMOUNTS else None


def _evidence(strings: pa.Array) -> _Evidence:
    text = trim(strings.drop_null())
    point, comma = (pc.match_substring_regex(text, number_pattern(mark)) for mark in (False, True))
    if 2 * pc.or_(point, comma).true_count < pc.match_substring_regex(text, "[0-9]").true_count:
        return _Evidence(0, 0, 0, None)
    both = pc.and_(point, comma)
    doubtful = text.filter(pc.and_(both, pc.match_substring_regex(text, "[.,]")))
    return _Evidence(
        point=point.true_count - both.true_count,
        comma=comma.true_count - both.true_count,
        plain=both.true_count - len(doubtful),
        ambiguous=doubtful[0].as_py() if len(doubtful) else None,
    )


def _comma_by_convention(found: Mapping[str, _Evidence], delimiter: str | None) -> bool:
    """Whether to assume a decimal comma if no value proves a mark. Refuses a risky guess."""
    if delimiter in (",", None):
        return False
    doubts = {name: seen for name, seen in found.items() if seen.ambiguous}
    for name, seen in doubts.items():
        # If every value has the mark, a wrong guess scales the column and changes no frame.
        if seen.plain and (delimiter == ";" or "," in str(seen.ambiguous)):
            raise InputError(
                f"In column {name!r}, {seen.ambiguous!r} could be a fraction or a number in the "
                "thousands, and no other value tells which. Set `decimal` to point or comma."
            )
    return delimiter == ";" and any("," in str(seen.ambiguous) for seen in doubts.values())
