"""The profile pass as a pure function over blocks of rows, and its merge."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from cloudvista.model.exact_sums import Moments, moments
from cloudvista.model.frames import MAX_CLASSES
from cloudvista.model.sampling import row_hashes
from cloudvista.tables.scan.blocks import Block, Scan
from cloudvista.tables.scan.classes import count_names, filled
from cloudvista.tables.schema.cells import Words
from cloudvista.tables.schema.columns import Column

MAX_COUNTED_CLASSES = 100_000
_EXAMPLES = 3


@dataclass(frozen=True)
class StatsPlan:
    """What a profile pass is asked to find."""

    scan: Scan
    sample_share: float  # rows whose lot is below this are kept for the sample
    squares: bool = False
    scouted: Sequence[Column] = ()  # text columns that might make a label
    only_classes: frozenset[str] | None = None  # count these names, and no others


@dataclass(frozen=True)
class Strays:
    count: int
    first_position: int
    examples: list[str]


@dataclass(eq=False)
class ColumnStats:
    """What some rows hold. Tallies add up, with the same result however rows were divided."""

    missing: NDArray[np.int64]  # (dimensions,), among the matching rows
    moments: list[Moments]  # per axis, over the usable rows
    matching: int = 0
    usable: int = 0
    strays: dict[str, Strays] = field(default_factory=dict)
    # Rows per name, for the label and the scouted columns; None once there are too many names.
    names: dict[str, Counter[str] | None] = field(default_factory=dict)
    positions: list[NDArray[np.int64]] = field(default_factory=list)  # of sample candidates
    values: list[NDArray[np.float64]] = field(default_factory=list)  # (rows, axes) each
    labels: list[str] = field(default_factory=list)

    def merge(self, other: "ColumnStats", survey: StatsPlan) -> "ColumnStats":
        self.missing += other.missing
        self.moments = [a + b for a, b in zip(self.moments, other.moments, strict=True)]
        self.matching += other.matching
        self.usable += other.usable
        for name, strays in other.strays.items():
            self._add_strays(name, strays)
        for name, counts in other.names.items():
            self._add_names(name, counts, survey)
        self.positions += other.positions
        self.values += other.values
        self.labels += other.labels
        return self

    def add(self, block: Block, survey: StatsPlan) -> None:
        selection = survey.scan.selection
        every = block.position + np.arange(len(block.cells))
        matching, usable = every[block.matching], every[block.usable]
        self.matching += len(matching)
        self.usable += len(usable)
        for index, column in enumerate(block.columns):
            self.missing[index] += len(matching) - np.count_nonzero(
                np.isfinite(column[block.matching])
            )
        for dimension in selection.dimensions:
            if words := block.cells.words.get(dimension.name):
                self._add_words(dimension.name, words, block.position, matching)

        values = block.values(selection)
        for index, column in enumerate(values):
            self.moments[index] += moments(column, squares=survey.squares)
        drawn = np.flatnonzero(row_hashes(usable) < survey.sample_share)
        self.positions.append(usable[drawn])
        self.values.append(np.array([column[drawn] for column in values], np.float64).T)

        for scouted in survey.scouted:
            if self.names.get(scouted.name, ()) is not None:
                counts = count_names(block.cells.names(scouted)[block.usable])
                self._add_names(scouted.name, counts, survey)
        if label := selection.label:
            named = block.cells.names(label)[block.usable]
            self.labels += filled(named).take(named.codes[drawn]).to_pylist()
            if self.names.get(label.name, ()) is not None:
                counts = count_names(named)
                if survey.only_classes is not None:
                    counts = Counter({n: counts[n] for n in counts.keys() & survey.only_classes})
                self._add_names(label.name, counts, survey)

    def _add_words(self, name: str, words: Words, start: int, matching: NDArray[np.int64]) -> None:
        kept = np.isin(start + words.rows, matching)
        if kept.any():
            examples = pc.unique(words.texts.filter(pa.array(kept)))[:_EXAMPLES].to_pylist()
            self._add_strays(
                name, Strays(int(kept.sum()), start + int(words.rows[kept][0]), examples)
            )

    def _add_strays(self, name: str, strays: Strays) -> None:
        if known := self.strays.get(name):
            first, second = sorted([known, strays], key=lambda found: found.first_position)
            examples = list(dict.fromkeys(first.examples + second.examples))[:_EXAMPLES]
            strays = Strays(first.count + second.count, first.first_position, examples)
        self.strays[name] = strays

    def _add_names(self, name: str, counts: Counter[str] | None, survey: StatsPlan) -> None:
        label = survey.scan.selection.label
        most = MAX_COUNTED_CLASSES if label and label.name == name else MAX_CLASSES
        known = self.names.setdefault(name, Counter())
        if known is not None and counts is not None:
            known.update(counts)
        if known is None or counts is None or len(known) > most:
            self.names[name] = None


def collect_stats(survey: StatsPlan, blocks: Iterable[Block]) -> ColumnStats:
    selection = survey.scan.selection
    tally = ColumnStats(
        np.zeros(len(selection.dimensions), np.int64), [Moments()] * len(selection.names)
    )
    for block in blocks:
        tally.add(block, survey)
    return tally
