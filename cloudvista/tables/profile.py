"""The profile: what `inspect` prints and the dataset resource holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.frames import MAX_CLASSES
from cloudvista.tables import ids
from cloudvista.tables.classes import MISSING, OTHER
from cloudvista.tables.columns import Column
from cloudvista.tables.mapped import GroupMembership
from cloudvista.tables.measures import Measures
from cloudvista.tables.names import counted, listing
from cloudvista.tables.readers.base import Guesses
from cloudvista.tables.selection import Choice
from cloudvista.tables.table import Outline

HISTOGRAM_BINS = 16
_STRAY_NOTICES = 5
_NUMERIC_CLASSES = 12  # whole numbers with more different values than this are rarely classes


@dataclass(frozen=True)
class ColumnProfile:
    name: str
    role: Literal["dimension", "component", "label", "skipped"]
    kind: Literal["number", "text", "empty", "other"]
    reason: str | None = None  # why it is skipped
    missing: int | None = None
    min: float | None = None
    max: float | None = None
    mean: float | None = None
    lower: float | None = None
    upper: float | None = None
    narrowed: bool = False
    histogram: list[int] | None = None  # of the sample, from lower to upper
    distinct: int | None = None  # if it could be the label


@dataclass(frozen=True)
class Profile:
    rows: int  # that the frames count
    input_rows: int
    filtered_rows: int
    dropped_rows: int
    malformed_rows: int  # skipped before they became input rows
    sample_rows: int
    columns: list[str]  # the axes, in the order of alpha
    skipped: dict[str, str]
    missing: dict[str, int]  # only for the columns that have any
    label: str | None
    classes: dict[str, int]  # rows per class, in the order of the codes
    label_candidates: list[str]
    read_as: Guesses
    notices: list[str]
    details: list[ColumnProfile]


def build_profile(
    outline: Outline,
    choice: Choice,
    measures: Measures,
    components: Measures | None,
    *,
    input_rows: int,
    malformed_rows: int,
    blank_rows: int,
    read_as: Guesses,
    notices: Sequence[str],
) -> Profile:
    """`measures` are of the chosen columns; `components` of what they are reduced to, if so."""
    selection, tally = choice.selection, measures.tally
    names = [column.name for column in selection.dimensions]
    # A row of nothing but delimiters is reported as dropped, and not again in every column.
    spacers = 0 if tally.matching < input_rows else min(blank_rows, int(tally.missing.min()))
    numeric = {
        name: _numeric(name, "dimension", measures, place, int(tally.missing[place]) - spacers)
        for place, name in enumerate(names)
    }
    details = [numeric.get(c.name) or _other(c, choice, measures) for c in outline.columns]
    if components:
        details += [
            _numeric(name, "component", components, place, 0)
            for place, name in enumerate(selection.names)
        ]
    candidates = [column for column in details if column.distinct and column.role != "label"]
    return Profile(
        rows=tally.usable,
        input_rows=input_rows,
        filtered_rows=input_rows - tally.matching,
        dropped_rows=tally.matching - tally.usable,
        malformed_rows=malformed_rows,
        sample_rows=len(measures.sample.values),
        columns=selection.names,
        skipped={c.name: c.reason or "" for c in details if c.role == "skipped"},
        missing={name: found.missing for name, found in numeric.items() if found.missing},
        label=selection.label.name if selection.label else None,
        classes=measures.classes,
        label_candidates=[c.name for c in sorted(candidates, key=lambda c: c.kind == "number")],
        read_as=read_as,
        notices=[
            *notices,
            *_column_notices(outline, choice, measures),
            *_row_notices(choice, measures, input_rows),
            *_shape_notices(choice, measures, details),
        ],
        details=details,
    )


def _numeric(
    name: str, role: Literal["dimension", "component"], measures: Measures, place: int, missing: int
) -> ColumnProfile:
    moments, bounds = measures.tally.moments[place], measures.bounds[place]
    values = measures.sample.values[:, place]
    values = values[np.isfinite(values)]
    distinct = len(np.unique(values)) if (values == np.rint(values)).all() else 0
    classlike = 2 <= distinct <= min(_NUMERIC_CLASSES, len(values) // 2) and role == "dimension"
    return ColumnProfile(
        name,
        role,
        "number",
        missing=missing,
        min=moments.lowest,
        max=moments.highest,
        mean=moments.mean,
        lower=bounds.lower,
        upper=bounds.upper,
        narrowed=place in measures.narrowed,
        histogram=_histogram(values, bounds.lower, bounds.upper),
        distinct=distinct if classlike else None,
    )


def _histogram(values: NDArray[np.float64], lower: float, upper: float) -> list[int]:
    """Values past the bounds count in the outer bins."""
    span = upper / 2 - lower / 2
    shares = (values.clip(lower, upper) / 2 - lower / 2) / span if span else values * 0 + 0.5
    bins = np.minimum(shares * HISTOGRAM_BINS, HISTOGRAM_BINS - 1).astype(np.intp)
    return [int(count) for count in np.bincount(bins, minlength=HISTOGRAM_BINS)]


def _other(column: Column, choice: Choice, measures: Measures) -> ColumnProfile:
    counts = measures.tally.names.get(column.name)
    distinct = len(counts.keys() - {MISSING}) if counts else 0
    classlike = 2 <= distinct <= min(MAX_CLASSES - 1, max(2, measures.tally.usable // 2))
    return ColumnProfile(
        column.name,
        "skipped" if column.name in choice.skipped else "label",
        column.kind,
        reason=choice.skipped.get(column.name),
        missing=counts[MISSING] if counts else None,
        distinct=distinct if classlike else None,
    )


def _column_notices(outline: Outline, choice: Choice, measures: Measures) -> Iterator[str]:
    for column in outline.columns:
        if column.some_numbers and choice.skipped.get(column.name) == column.note:
            yield f"Skipped {column.name!r} as {column.note}. To use it, name it in `columns`."
    if found := [name for name, reason in choice.skipped.items() if reason == ids.REASON]:
        yield f"Skipped {listing(found)} as a row id. To use it, name it in `columns`."
    used = [column.field for column in choice.selection.dimensions]
    if lacking := [field for field in dict.fromkeys(used) if field in outline.lacking]:
        yield (
            f"Some files lack {listing(lacking)}, such as {outline.lacking[lacking[0]]}. Those "
            "values count as missing."
        )
    if others := [name for name in outline.numbers.exceptions if name in used]:
        mark = "point" if outline.numbers.comma else "comma"
        yield f"Read {listing(others)} with a decimal {mark}, unlike the other columns."
    if units := {name: unit for name, unit in outline.numbers.units.items() if name in used}:
        yield f"Read {listing(list(units))} without the unit {listing(list(units.values()))}."
    wordy = [c for c in choice.selection.dimensions if c.name in measures.tally.strays]
    for column in wordy[:_STRAY_NOTICES]:
        name, strays = column.name, measures.tally.strays[column.name]
        yield (
            f"{name!r} has {counted(strays.count, 'value')} that cannot be read as a number, such "
            f"as {listing(strays.examples)} (first in row {strays.first_position + 1:,}). They "
            "count as missing; to accept them quietly, name them in `missing_values`."
        )
    if others := [column.name for column in wordy[_STRAY_NOTICES:]]:
        yield f"Words count as missing in {listing(others)} too."


def _row_notices(choice: Choice, measures: Measures, input_rows: int) -> Iterator[str]:
    tally, selection = measures.tally, choice.selection
    if selection.within:
        if isinstance(last := selection.within[-1], GroupMembership):
            subset = f"group {last.group}"
        else:
            subset = f"cluster {last.cluster}" if last.cluster else "the outliers"
        yield f"Kept {subset}: {tally.matching:,} of {counted(input_rows, 'row')}."
    elif selection.conditions:
        yield f"`where` keeps {tally.matching:,} of {counted(input_rows, 'row')}."
    if dropped := tally.matching - tally.usable:
        why = "a missing value" if selection.drop_incomplete else "no usable value"
        yield f"Dropped {counted(dropped, 'row')} with {why}."
    filled = {
        column.name: int(count) - dropped
        for column, count in zip(selection.dimensions, tally.missing, strict=True)
        if count > dropped and not selection.drop_incomplete
    }
    if filled:
        yield (
            f"Replaced {counted(sum(filled.values()), 'missing value')} with the column's mean, "
            f"in {listing(list(filled))}."
        )
    counts = tally.names.get(selection.label.name) if selection.label else None
    if counts and counts[MISSING]:
        yield f"The class {MISSING} holds {counted(counts[MISSING], 'row')} with no label."
    if OTHER in measures.classes and len(measures.classes) == MAX_CLASSES:
        yield (
            f"The label has more than {MAX_CLASSES - 1} classes. The rarest, with "
            f"{counted(measures.classes[OTHER], 'row')}, are shown as {OTHER!r}."
        )


def _shape_notices(
    choice: Choice, measures: Measures, details: list[ColumnProfile]
) -> Iterator[str]:
    if narrowed := [column.name for column in details if column.narrowed]:
        yield (
            f"Narrowed the bounds of {listing(narrowed, most=12)}, which a few outliers stretch; "
            "99.9% of the values lie inside. For the whole range, set `bounds` to minmax."
        )
    leading, values = choice.selection.dimensions[0], measures.sample.values[:, 0]
    if leading.name == details[0].name and ids.may_be_id(values):
        yield (
            f"{leading.name!r} may be an id: its whole numbers are nearly all different. If so, "
            "name it in `exclude`."
        )
    if reduction := choice.selection.reduction:
        yield (
            f"Reduced {len(choice.selection.dimensions):,} columns to {len(reduction.names)} "
            f"principal components, which hold {sum(reduction.explained):.1%} of the variance."
        )
