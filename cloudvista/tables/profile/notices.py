"""What a user is told of the columns and rows that were skipped, dropped or replaced."""

from collections.abc import Iterator

from cloudvista.model.frames import MAX_CLASSES
from cloudvista.tables.limits import MAX_DIMENSIONS
from cloudvista.tables.names import counted, listing, shorten
from cloudvista.tables.profile.measures import Measures
from cloudvista.tables.scan.classes import MISSING, OTHER
from cloudvista.tables.scan.map_columns import GroupMembership
from cloudvista.tables.scan.selection import Choice
from cloudvista.tables.scan.table import TableSchema
from cloudvista.tables.schema import ids

_WORD_NOTICES = 5


def profile_notices(
    schema: TableSchema, choice: Choice, measures: Measures, input_rows: int, narrowed: list[str]
) -> Iterator[str]:
    yield from _column_notices(schema, choice, measures)
    yield from _row_notices(choice, measures, input_rows)
    yield from _shape_notices(schema, choice, measures, narrowed)


def _column_notices(schema: TableSchema, choice: Choice, measures: Measures) -> Iterator[str]:
    for column in schema.columns:
        if column.some_numbers and choice.skipped.get(column.name) == column.note:
            yield f"Skipped {column.name!r} as {column.note}. To use it, name it in `columns`."
        if column.near_vector and choice.skipped.get(column.name) == column.note:
            yield (
                f"Skipped {column.name!r} as {column.note}. To use it, save it with the same "
                f"number of values in every row, {MAX_DIMENSIONS:,} at most."
            )
    written = {
        c.family: c.length for c in choice.selection.dimensions if c.holds == "written vector"
    }
    for name, length in written.items():
        yield f"Read the text of {name!r} as {length:,} numbers. To skip it, name it in `exclude`."
    found = [name for name, reason in choice.skipped.items() if reason == ids.REASON]
    if found:
        yield f"Skipped {listing(found)} as a row id. To use it, name it in `columns`."
    if ids.CLUSTER_REASON in choice.skipped.values():
        yield f"Skipped 'cluster' as {ids.CLUSTER_REASON}. To colour by it, make it the `label`."
    used = [column.field for column in choice.selection.dimensions]
    lacking = [field for field in dict.fromkeys(used) if field in schema.lacking]
    if lacking:
        yield (
            f"Some files lack {listing(lacking)}, such as {schema.lacking[lacking[0]]}. Those "
            "values count as missing."
        )
    others = [name for name in schema.numbers.exceptions if name in used]
    if others:
        mark = "point" if schema.numbers.comma else "comma"
        yield f"Read {listing(others)} with a decimal {mark}, unlike the other columns."
    units = {name: unit for name, unit in schema.numbers.units.items() if name in used}
    if units:
        yield f"Read {listing(list(units))} without the unit {listing(list(units.values()))}."
    wordy = [c.name for c in choice.selection.dimensions if c.name in measures.stats.words]
    for name in wordy[:_WORD_NOTICES]:
        words = measures.stats.words[name]
        yield (
            f"{name!r} has {counted(words.count, 'value')} that cannot be read as a number, such "
            f"as {listing(words.examples)} (first in row {words.first_position + 1:,}). They "
            "count as missing; to accept them quietly, name them in `missing_values`."
        )
    others = wordy[_WORD_NOTICES:]
    if others:
        yield f"Words count as missing in {listing(others)} too."


def _row_notices(choice: Choice, measures: Measures, input_rows: int) -> Iterator[str]:
    stats, selection = measures.stats, choice.selection
    if selection.within:
        last = selection.within[-1]
        if isinstance(last, GroupMembership):
            subset = f"group {last.group}"
        else:
            subset = f"cluster {last.cluster}" if last.cluster else "the outliers"
        yield f"Kept {subset}: {stats.matching:,} of {counted(input_rows, 'row')}."
    elif selection.conditions:
        yield f"`where` keeps {stats.matching:,} of {counted(input_rows, 'row')}."
    dropped = stats.matching - stats.usable
    if dropped:
        why = "a missing value" if selection.drop_incomplete else "no usable value"
        yield f"Dropped {counted(dropped, 'row')} with {why}."
    filled = {
        column.name: int(count) - dropped
        for column, count in zip(selection.dimensions, stats.missing, strict=True)
        if count > dropped and not selection.drop_incomplete
    }
    if filled:
        fills = zip(measures.names, measures.scaling.fill, stats.moments, strict=True)
        plain = all(fill == moments.mean for name, fill, moments in fills if name in filled)
        fill = "mean" if plain else "typical value (its mean along any curve, without far values)"
        yield (
            f"Replaced {counted(sum(filled.values()), 'missing value')} with the column's {fill}, "
            f"in {listing(list(filled))}."
        )
    counts = stats.names.get(selection.label.name) if selection.label else None
    if counts and counts[MISSING]:
        yield f"The class {MISSING} holds {counted(counts[MISSING], 'row')} with no label."
        if selection.label and selection.label.kind == "text" and not selection.label.literal:
            yield "Markers such as NA count as no label. To keep one, name it in `keep_values`."
    if OTHER in measures.classes and len(measures.classes) == MAX_CLASSES:
        yield (
            f"The label has more than {MAX_CLASSES - 1} classes. The rarest, with "
            f"{counted(measures.classes[OTHER], 'row')}, are shown as {OTHER!r}."
        )


def _shape_notices(
    schema: TableSchema, choice: Choice, measures: Measures, narrowed: list[str]
) -> Iterator[str]:
    if narrowed:
        yield (
            f"Narrowed the bounds of {listing(narrowed, limit=12)}, which a few outliers stretch; "
            "99.9% of the values lie inside. For the whole range, set `bounds` to minmax."
        )
    leading = choice.selection.dimensions[0]
    if leading.name == schema.columns[0].name and ids.may_be_id(measures.sample.values[:, 0]):
        yield (
            f"{leading.name!r} may be an id: its whole numbers are nearly all different. If so, "
            "name it in `exclude`."
        )
    reduction = choice.selection.reduction
    if reduction:
        count = len(reduction.inputs.columns)
        what, undoing = f"{count:,} columns", ""
        if choice.reduces_vectors:
            vectors = list(dict.fromkeys(c.family for c in choice.selection.dimensions[-count:]))
            what = f"the {count:,} values of {listing(vectors)}"
            undoing = f" To undo that, set `transform` to {shorten(vectors[0])}=none."
        yield (
            f"Reduced {what} to {len(reduction.explained)} principal components, which hold "
            f"{sum(reduction.explained):.1%} of the variance.{undoing}"
        )
