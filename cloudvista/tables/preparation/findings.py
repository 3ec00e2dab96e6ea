"""What preparing would do to a table's columns, given its sample and the user's own options."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.bounds import Bounds
from cloudvista.model.curves import without
from cloudvista.model.exact_sums import Moments
from cloudvista.model.reduction import MAX_CHOSEN_COMPONENTS
from cloudvista.model.sample_values import present_in_order
from cloudvista.schemas import DatasetOptions
from cloudvista.schemas.transforms import Transform
from cloudvista.tables.preparation.heavy_tails import curve_for
from cloudvista.tables.preparation.redundant import find_redundant
from cloudvista.tables.preparation.sentinels import find_sentinels
from cloudvista.tables.scan.selection import Choice
from cloudvista.tables.schema.columns import Column, Conventions
from cloudvista.tables.text.numbers import as_numbers


@dataclass(frozen=True)
class Findings:
    """By the columns' names. With `prepare` auto they are acted on, and otherwise only told."""

    sentinels: dict[str, list[float]] = field(default_factory=dict)
    curves: dict[str, Transform] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)  # with the reason
    vectors: list[str] = field(default_factory=list)  # to be reduced

    def applied_to(self, choice: Choice) -> Choice:
        """The vectors come last, as a reduction needs."""
        selection = choice.selection
        kept = [column for column in selection.dimensions if column.name not in self.left_out]
        kept.sort(key=self.reduces)
        return replace(
            choice,
            selection=replace(selection, dimensions=kept, sentinels=self.sentinels),
            skipped=choice.skipped | self.left_out,
            transforms=self.curves | choice.transforms,
            reduces_vectors=bool(self.vectors),
        )

    def reduces(self, column: Column) -> bool:
        return column.element is not None and column.family in self.vectors


def examine(
    choice: Choice,
    moments: list[Moments],
    sample: NDArray[np.float64],
    conventions: Conventions,
    options: DatasetOptions,
) -> Findings:
    """Whatever the `options` settle for a column is left as they have it."""
    dimensions = choice.selection.dimensions
    lengths = Counter(column.family for column in dimensions if column.element is not None)
    long = [name for name, length in lengths.items() if length >= 2 * MAX_CHOSEN_COMPONENTS]
    settled = {*choice.transforms, *choice.bounds}
    touched = {column.family for column in dimensions if column.name in choice.transforms}
    vectors = [] if options.reduce else [name for name in long if name not in touched]

    places = {c.name: at for at, c in enumerate(dimensions) if c.family not in long}
    whole = {name: moments[at] for name, at in places.items()}
    ends = {name: Bounds(found.lowest, found.highest) for name, found in whole.items()}
    samples = {name: sample[:, at] for name, at in places.items()}
    ordered = {name: present_in_order(values) for name, values in samples.items()}
    sentinels = find_sentinels(ordered, ends, as_numbers(options.keep_values))
    for name, marks in sentinels.items():
        samples[name] = np.asarray(without(samples[name], marks), np.float64)
        ordered[name] = present_in_order(without(ordered[name], marks))
        ends[name] = Bounds(float(ordered[name][0]), float(ordered[name][-1]))

    left_out = {}
    if options.columns is None:
        found = find_redundant(samples, whole) | conventions.left_out
        unsettled = places.keys() - settled
        left_out = {name: why for name, why in found.items() if name in unsettled}
        if len(dimensions) - len(left_out) < max(2, options.reduce or 0):
            left_out = {}
    curves = {
        name: conventions.transforms.get(name) or curve_for(values, ends[name])
        for name, values in ordered.items()
        if name not in settled and name not in left_out
    }
    return Findings(
        {name: marks for name, marks in sentinels.items() if name not in left_out},
        {name: curve for name, curve in curves.items() if curve and curve.kind != "none"},
        left_out,
        vectors,
    )
