"""The profile pass as a pure function over blocks of rows, and its merge."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from cloudvista.model.exact_sums import ColumnSums, Moments
from cloudvista.model.frames import MAX_CLASSES
from cloudvista.model.sampling import drawn_rows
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
    sample_share: float  # rows whose hash is below this are kept for the sample
    squares: bool = False
    label_candidates: Sequence[Column] = ()  # text columns that might make a label
    only_classes: frozenset[str] | None = None  # count these names, and no others


@dataclass(frozen=True)
class WordStats:
    count: int
    first_position: int
    examples: list[str]


@dataclass(eq=False)
class ColumnStats:
    """Statistics of some rows. They merge to the same result however the rows were divided."""

    missing: NDArray[np.int64]  # (dimensions,), among the matching rows
    moments: list[Moments]  # per axis, over the usable rows
    matching: int = 0
    usable: int = 0
    words: dict[str, WordStats] = field(default_factory=dict)  # non-numbers, by numeric column
    # Rows per name, for the label and the scouted columns; None once there are too many names.
    names: dict[str, Counter[str] | None] = field(default_factory=dict)
    positions: list[NDArray[np.int64]] = field(default_factory=list)  # of sample candidates
    values: list[NDArray[np.floating]] = field(default_factory=list)  # (axes, rows) each
    labels: list[str] = field(default_factory=list)

    def merge(self, other: "ColumnStats", plan: StatsPlan) -> "ColumnStats":
        self.missing += other.missing
        self.moments = [a + b for a, b in zip(self.moments, other.moments, strict=True)]
        self.matching += other.matching
        self.usable += other.usable
        for name, words in other.words.items():
            self._add_words(name, words)
        for name, counts in other.names.items():
            self._add_names(name, counts, plan)
        self.positions += other.positions
        self.values += other.values
        self.labels += other.labels
        return self

    def select(self, places: list[int]) -> "ColumnStats":
        """Those of some dimensions."""
        return replace(
            self,
            missing=self.missing[places],
            moments=[self.moments[place] for place in places],
            values=[values[places] for values in self.values],
        )

    def add(self, block: Block, plan: StatsPlan, sums: ColumnSums) -> None:
        """The moments go to `sums`."""
        selection = plan.scan.selection
        every = np.arange(block.position, block.position + len(block.cells))
        matching, usable = every[block.matching], every[block.usable]
        self.matching += len(matching)
        self.usable += len(usable)
        values, earlier = block.values(selection), sums.counts
        sums.add(values)
        if len(usable) == len(matching) and not selection.reduction:
            present = sums.counts - earlier
        else:
            matrices = block.columns.take(block.matching).matrices
            present = np.concatenate([np.isfinite(matrix).sum(axis=1) for matrix in matrices])
        self.missing += len(matching) - present
        if block.cells.words:
            for dimension in selection.dimensions:
                words = block.cells.words.get(dimension.name)
                if words:
                    self._count_words(dimension.name, words, block.position, matching)

        drawn = drawn_rows(usable, plan.sample_share)
        self.positions.append(usable[drawn])
        self.values.append(np.concatenate(values.take(drawn).matrices))

        for candidate in plan.label_candidates:
            if self.names.get(candidate.name, ()) is not None:
                counts = count_names(block.cells.names(candidate)[block.usable])
                self._add_names(candidate.name, counts, plan)
        label = selection.label
        if label:
            named = block.cells.names(label)[block.usable]
            self.labels += filled(named).take(named.codes[drawn]).to_pylist()
            if self.names.get(label.name, ()) is not None:
                counts = count_names(named)
                if plan.only_classes is not None:
                    counts = Counter({n: counts[n] for n in counts.keys() & plan.only_classes})
                self._add_names(label.name, counts, plan)

    def _count_words(self, name: str, words: Words, start: int, rows: NDArray[np.int64]) -> None:
        kept = np.isin(start + words.rows, rows)
        if kept.any():
            examples = pc.unique(words.texts.filter(pa.array(kept)))[:_EXAMPLES].to_pylist()
            first = start + int(words.rows[kept][0])
            self._add_words(name, WordStats(int(kept.sum()), first, examples))

    def _add_words(self, name: str, words: WordStats) -> None:
        known = self.words.get(name)
        if known:
            first, second = sorted([known, words], key=lambda found: found.first_position)
            examples = list(dict.fromkeys(first.examples + second.examples))[:_EXAMPLES]
            words = WordStats(first.count + second.count, first.first_position, examples)
        self.words[name] = words

    def _add_names(self, name: str, counts: Counter[str] | None, plan: StatsPlan) -> None:
        label = plan.scan.selection.label
        limit = MAX_COUNTED_CLASSES if label and label.name == name else MAX_CLASSES
        known = self.names.setdefault(name, Counter())
        if known is not None and counts is not None:
            known.update(counts)
        if known is None or counts is None or len(known) > limit:
            self.names[name] = None


def collect_stats(plan: StatsPlan, blocks: Iterable[Block]) -> ColumnStats:
    selection = plan.scan.selection
    stats = ColumnStats(np.zeros(len(selection.dimensions), np.int64), [])
    sums = ColumnSums(len(selection.names), squares=plan.squares)
    for block in blocks:
        stats.add(block, plan, sums)
    stats.moments = sums.moments()
    return stats
