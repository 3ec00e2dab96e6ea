"""Running the passes of a summary over a dataset's normalized rows."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from cloudvista.clusters.chunks import Chunk, Result
from cloudvista.operations.session import Session
from cloudvista.operations.steps.reading import Reading
from cloudvista.passes.summaries import NormalizedRows
from cloudvista.runners.progress import Progress
from cloudvista.store.datasets import StoredDataset
from cloudvista.tables.scan.map_columns import BoundMap


class SummaryPasses:
    """A `RunPass`, whose progress is shared among the `expected` passes.

    Where the sample holds every row, the tasks run on it here, with the same result and without
    a runner's delay.
    """

    def __init__(
        self,
        session: Session,
        dataset: StoredDataset,
        progress: Progress,
        *,
        expected: int = 1,
        axes: list[int] | None = None,
        mapped: BoundMap | None = None,
    ) -> None:
        described = dataset.description
        axes = axes or list(range(len(described.profile.columns)))
        normalization = described.normalization.select(axes)
        self._session, self._described, self._progress = session, described, progress
        self._expected, self._done = expected, 0
        self._rows = NormalizedRows(described.selection, axes, normalization, mapped)
        self._every_row = None
        if len(dataset.positions) == described.profile.rows and not mapped:
            points = np.ascontiguousarray(normalization.apply(dataset.sample.values[:, axes]))
            self._every_row = Chunk(points, np.array(dataset.positions))

    def __call__(
        self,
        step: str,
        task: Callable[[Iterator[Chunk]], Result],
        merge: Callable[[Result, Result], Result],
    ) -> Result:
        start = min(1.0, self._done / self._expected)
        self._done += 1
        progress = self._progress.part(step, start, min(1.0, self._done / self._expected))
        if self._every_row:
            return task(iter([self._every_row]))
        return self._reading.run(self._rows.as_pass(task, merge), progress)

    @cached_property
    def _reading(self) -> Reading:
        return self._session.open(self._described, self._progress)
