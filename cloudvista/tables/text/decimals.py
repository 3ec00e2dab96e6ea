"""Deciding whether a table's decimal mark is a point or a comma."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pyarrow as pa
import pyarrow.compute as pc

from cloudvista.errors import InputError
from cloudvista.requests import ReadOptions
from cloudvista.tables.census import Census
from cloudvista.tables.names import listing
from cloudvista.tables.numbers import NumberFormat, number_pattern, trim
from cloudvista.tables.values import is_text


@dataclass(frozen=True)
class _Evidence:
    point: int  # values that are numbers only with a decimal point
    comma: int
    plain: int  # numbers with neither mark
    ambiguous: str | None  # a value such as 1,234, which is a number either way


def guess_numbers(
    head: Sequence[pa.Table], options: ReadOptions, delimiter: str | None
) -> NumberFormat:
    """The format that most columns of `head` prove, with the columns that prove the other."""
    if options.decimal:
        return NumberFormat(options.decimal == "comma", [], options.missing_values)
    strings: dict[str, list[pa.Array]] = {}
    for block in head:
        for name, column in zip(block.column_names, block.columns, strict=True):
            if is_text(column.type):
                strings.setdefault(name, []).extend(column.cast(pa.string()).chunks)
    found = {name: _weigh(pa.concat_arrays(parts)) for name, parts in strings.items() if parts}
    proven = {
        name: seen.comma > seen.point for name, seen in found.items() if seen.comma != seen.point
    }
    if proven:
        comma = 2 * sum(proven.values()) > len(proven)
        others = [name for name, has_comma in proven.items() if has_comma != comma]
        return NumberFormat(comma, others, options.missing_values)
    return NumberFormat(_by_custom(found, delimiter), [], options.missing_values)


def reconsider(
    numbers: NumberFormat, census: Mapping[str, Census], options: ReadOptions
) -> NumberFormat:
    """`numbers`, corrected for columns whose first fractions came after the first rows."""
    if options.decimal:
        return numbers
    wrong = {name for name, found in census.items() if found.foreign > found.fractions}
    wrong = {name for name in wrong if 2 * census[name].foreign > census[name].words}
    return replace(numbers, exceptions=sorted(wrong.symmetric_difference(numbers.exceptions)))


def refuse_mixed(census: Mapping[str, Census], options: ReadOptions) -> None:
    """Where a column has both marks, a value such as 1.234 cannot be trusted."""
    for name, found in census.items():
        mixed = found.foreign > max(3, found.numbers / 100) and 2 * found.foreign > found.words
        if mixed and not options.decimal:
            raise InputError(
                f"Column {name!r} mixes decimal points and decimal commas: {found.foreign:,} "
                f"values, such as {listing(found.examples[:2])}, differ from the rest. Save it "
                "with one mark, or set `decimal` to treat the others as missing."
            )


def _weigh(strings: pa.Array) -> _Evidence:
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


def _by_custom(found: Mapping[str, _Evidence], delimiter: str | None) -> bool:
    """With no proof, a comma-separated file has decimal points. In others, doubt may matter."""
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
