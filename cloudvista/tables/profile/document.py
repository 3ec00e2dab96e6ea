"""The profile: what `inspect` prints and the dataset resource holds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.curves import curved
from cloudvista.model.frames import MAX_CLASSES
from cloudvista.model.sample_values import are_whole
from cloudvista.schemas.transforms import Transform
from cloudvista.tables.profile.measures import Measures
from cloudvista.tables.profile.notices import profile_notices
from cloudvista.tables.readers.base import Guesses
from cloudvista.tables.scan.classes import MISSING
from cloudvista.tables.scan.selection import Choice
from cloudvista.tables.scan.table import TableSchema
from cloudvista.tables.schema.columns import Column, Kind

HISTOGRAM_BINS = 16
_NUMERIC_CLASSES = 12  # whole numbers with more different values than this are rarely classes


@dataclass(frozen=True)
class ColumnProfile:
    name: str
    role: Literal["dimension", "component", "label", "skipped"]
    kind: Kind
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
    transform: str | None = None  # as the option spells it. The histogram is along its curve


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
    schema: TableSchema,
    choice: Choice,
    measures: Measures,
    components: Measures | None,
    *,
    input_rows: int,
    malformed_rows: int,
    blank_rows: int,
    read_as: Guesses,
    notices: Sequence[str],
    advice: Sequence[str],
) -> Profile:
    """`measures` are of the chosen columns; `components` of what they are reduced to, if so."""
    selection, stats = choice.selection, measures.stats
    names = [column.name for column in selection.dimensions]
    # A row of nothing but delimiters is reported as dropped, and not again in every column.
    blanks = 0 if stats.matching < input_rows else min(blank_rows, int(stats.missing.min()))
    numeric = {
        name: _numeric(name, "dimension", measures, place, int(stats.missing[place]) - blanks)
        for place, name in enumerate(names)
    }
    details = [numeric.get(c.name) or _other(c, choice, measures) for c in schema.columns]
    if components:
        details += [
            _numeric(name, "component", components, place, 0)
            for place, name in enumerate(selection.names)
            if place >= len(selection.kept)
        ]
    candidates = [column for column in details if column.distinct and column.role != "label"]
    narrowed = [column.name for column in details if column.narrowed]
    return Profile(
        rows=stats.usable,
        input_rows=input_rows,
        filtered_rows=input_rows - stats.matching,
        dropped_rows=stats.matching - stats.usable,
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
            *profile_notices(schema, choice, measures, input_rows, narrowed),
            *advice,
        ],
        details=details,
    )


def _numeric(
    name: str, role: Literal["dimension", "component"], measures: Measures, place: int, missing: int
) -> ColumnProfile:
    moments, bounds = measures.stats.moments[place], measures.scaling.bounds[place]
    values = measures.sample.values[:, place]
    if moments.count < measures.stats.usable:
        values = values[np.isfinite(values)]
    distinct = len(np.unique(values)) if are_whole(values) else 0
    classlike = 2 <= distinct <= min(_NUMERIC_CLASSES, len(values) // 2) and role == "dimension"
    curve, ends = measures.transforms.get(name, Transform()), np.array([bounds.lower, bounds.upper])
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
        narrowed=place in measures.scaling.narrowed,
        histogram=_histogram(curved(curve, values), *curved(curve, ends).tolist()),
        transform=None if curve.kind == "none" else curve.spelled,
        distinct=distinct if classlike else None,
    )


def _histogram(values: NDArray[np.floating], lower: float, upper: float) -> list[int]:
    """Values past the bounds count in the outer bins."""
    span = upper / 2 - lower / 2
    shares = (values.clip(lower, upper) / 2 - lower / 2) / span if span else values * 0 + 0.5
    bins = np.minimum(shares * HISTOGRAM_BINS, HISTOGRAM_BINS - 1).astype(np.intp)
    return [int(count) for count in np.bincount(bins, minlength=HISTOGRAM_BINS)]


def _other(column: Column, choice: Choice, measures: Measures) -> ColumnProfile:
    counts = measures.stats.names.get(column.name)
    distinct = len(counts.keys() - {MISSING}) if counts else 0
    classlike = 2 <= distinct <= min(MAX_CLASSES - 1, max(2, measures.stats.usable // 2))
    return ColumnProfile(
        column.name,
        "skipped" if column.name in choice.skipped else "label",
        column.kind,
        reason=choice.skipped.get(column.name),
        missing=counts[MISSING] if counts else None,
        distinct=distinct if classlike else None,
    )
