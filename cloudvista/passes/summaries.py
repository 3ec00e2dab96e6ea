"""The passes of groups and bands, whose tasks see normalized rows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from cloudvista.clusters.chunks import Chunk, Result
from cloudvista.clusters.maps.labeller import Labeller
from cloudvista.model.normalization import Normalization
from cloudvista.passes.rows import RowPass
from cloudvista.tables.scan.blocks import Block
from cloudvista.tables.scan.map_columns import BoundMap
from cloudvista.tables.scan.selection import Selection

_EFFORT = 5.0


@dataclass(frozen=True)
class NormalizedRows:
    selection: Selection
    axes: list[int]
    normalization: Normalization  # of the axes
    mapped: BoundMap | None  # whose clusters the chunks then have

    def as_pass(
        self, task: Callable[[Iterator[Chunk]], Result], merge: Callable[[Result, Result], Result]
    ) -> RowPass[Result]:
        also = list(self.mapped.columns.values()) if self.mapped else []
        return RowPass(partial(self._run, task), merge, also, _EFFORT)

    def _run(self, task: Callable[[Iterator[Chunk]], Result], blocks: Iterator[Block]) -> Result:
        return task(self._chunks(blocks))

    def _chunks(self, blocks: Iterator[Block]) -> Iterator[Chunk]:
        labeller = self.mapped and Labeller(self.mapped.map)
        for block in blocks:
            positions = block.positions()
            if not len(positions):
                continue
            columns = list(block.values(self.selection))
            values = np.array([columns[axis] for axis in self.axes], np.float64).T
            points = np.ascontiguousarray(self.normalization.apply(values))
            codes = labeller.codes(block.inputs(self.mapped)) if labeller and self.mapped else None
            yield Chunk(points, positions, codes)
