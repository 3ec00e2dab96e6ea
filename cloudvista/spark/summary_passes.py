"""Passes over a dataset's normalized rows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from cloudvista.clusters.chunks import Chunk, Result
from cloudvista.clusters.maps.labeller import Labeller
from cloudvista.model.normalization import Normalization
from cloudvista.spark.progress import Progress
from cloudvista.spark.reading import Reading
from cloudvista.store.datasets import StoredDataset
from cloudvista.tables.scan.blocks import Block
from cloudvista.tables.scan.map_columns import BoundMap
from cloudvista.tables.scan.selection import Selection

_EFFORT = 5.0


@dataclass(frozen=True)
class _Chunking:
    selection: Selection
    axes: list[int]
    normalization: Normalization  # of the axes
    mapped: BoundMap | None

    def run(self, task: Callable[[Iterator[Chunk]], Result], blocks: Iterator[Block]) -> Result:
        return task(self._chunks(blocks))

    def _chunks(self, blocks: Iterator[Block]) -> Iterator[Chunk]:
        labeller = self.mapped and Labeller(self.mapped.map)
        for block in blocks:
            positions = block.positions()
            if not len(positions):
                continue
            columns = block.values(self.selection)
            values = np.array([columns[axis] for axis in self.axes], np.float64).T
            points = np.ascontiguousarray(self.normalization.apply(values))
            codes = labeller.codes(block.inputs(self.mapped)) if labeller and self.mapped else None
            yield Chunk(points, positions, codes)


class Passes:
    """A `Sweep` on Spark, whose progress is shared among the `expected` passes.

    Where the sample holds every row, the tasks run on it in this process, with the same result and
    without a job's delay.
    """

    def __init__(
        self,
        open: Callable[[], Reading],
        dataset: StoredDataset,
        progress: Progress,
        *,
        expected: int = 1,
        axes: list[int] | None = None,
        mapped: BoundMap | None = None,
    ) -> None:
        described = dataset.description
        axes = axes or list(range(len(described.lower)))
        whole = described.normalization("vista")
        scaled = Normalization(
            whole.lower[axes], whole.upper[axes], whole.fill[axes], whole.value_range
        )
        self._open, self._progress = cache(open), progress
        self._expected, self._done = expected, 0
        self._chunking = _Chunking(described.selection, axes, scaled, mapped)
        self._every_row = None
        if len(dataset.positions) == described.profile.rows and not mapped:
            points = np.ascontiguousarray(scaled.apply(dataset.sample.values[:, axes]))
            self._every_row = Chunk(points, np.array(dataset.positions))

    def __call__(
        self,
        step: str,
        task: Callable[[Iterator[Chunk]], Result],
        merge: Callable[[Result, Result], Result],
    ) -> Result:
        start, stop = (min(1.0, (self._done + more) / self._expected) for more in (0, 1))
        self._done += 1
        if self._every_row:
            self._progress.part(step, start, stop)
            return task(iter([self._every_row]))
        reading, mapped = self._open(), self._chunking.mapped
        return reading.reduce(
            partial(self._chunking.run, task),
            merge,
            self._progress.part(step, start, stop),
            also=list(mapped.columns.values()) if mapped else (),
            effort=_EFFORT,
        )
