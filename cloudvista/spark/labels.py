"""The label pass: every row gets its cluster, and is written and measured, in one read."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from operator import add

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from cloudvista.clusters.maps.cluster_stats import ClusterStats, measure_clusters
from cloudvista.clusters.maps.labeller import Labeller
from cloudvista.model.frames import Counts
from cloudvista.spark import failures
from cloudvista.spark.densities import Tallies, merge_counts
from cloudvista.spark.footers import all_footers
from cloudvista.spark.progress import Progress
from cloudvista.spark.reading import Reading, followed
from cloudvista.store import folders
from cloudvista.store.label_files import SORTED_FROM_ROWS, LabelFile, write_labels
from cloudvista.tables.scan.blocks import Block, Scan
from cloudvista.tables.scan.classes import count_pairs
from cloudvista.tables.scan.labelled_rows import OutputLayout, plan_layout
from cloudvista.tables.scan.map_columns import BoundMap
from cloudvista.tables.scan.splits import Split
from cloudvista.tables.schema.cells import Names

_MAX_PAIRS = 20_000  # of cluster and class; with more, the label is no set of classes
_SECONDS_PER_VALUE = 4e-8


@dataclass(frozen=True, eq=False)
class Labelled:
    """What some rows came to. The arrays are by cluster code."""

    matching: int
    sizes: NDArray[np.int64]
    spread: ClusterStats
    pairs: Counter[tuple[str, str]] | None  # rows by cluster and class
    densities: dict[int, Counts]  # by map
    files: list[LabelFile]

    def __add__(self, other: "Labelled") -> "Labelled":
        both = self.pairs is not None and other.pairs is not None
        pairs = (self.pairs or Counter()) + (other.pairs or Counter())
        return Labelled(
            self.matching + other.matching,
            self.sizes + other.sizes,
            self.spread + other.spread,
            pairs if both and len(pairs) <= _MAX_PAIRS else None,
            merge_counts(self.densities, other.densities),
            sorted(self.files + other.files, key=lambda file: file.name),
        )


@dataclass(frozen=True)
class LabelPass:
    """All that the tasks need."""

    scan: Scan
    mapped: BoundMap
    layout: OutputLayout
    by_cluster: bool
    folder: str
    run: str

    def label(self, shares: Iterable[tuple[int, list[Split]]]) -> Iterator[Labelled]:
        folders.check_visible(self.folder)
        for task, splits in shares:
            yield self._label(task, splits)

    def _label(self, task: int, splits: list[Split]) -> Labelled:
        labeller, tallies, total = Labeller(self.mapped.map), Tallies(), None
        sizes = [map.resolution**2 + 1 for map in self.mapped.map.walk()]

        def tables() -> Iterator[pa.Table]:
            nonlocal total
            for block in followed(self.scan, splits, whole=True):
                codes = labeller.codes(
                    block.inputs(self.mapped),
                    lambda node, rows, cells: tallies.add(node, cells, sizes[node]),
                )
                found = self._measure(block, codes, labeller.clusters)
                total = total + found if total else found
                yield self.layout.table(block, labeller.clusters[codes])

        # Every attempt publishes the same bytes under the same names, so a late one adds nothing.
        name = f"part-{task:06}-{{:06}}-{self.run}.parquet"
        files = write_labels(self.folder, name, tables(), by_cluster=self.by_cluster)
        assert total is not None
        return replace(total, densities=tallies.counts(), files=files)

    def _measure(self, block: Block, codes: NDArray[np.uint16], ids: NDArray[np.int32]) -> Labelled:
        pairs = None
        if label := self.scan.selection.label:
            clusters = Names(pa.array(ids).cast(pa.string()), codes.astype(np.int32))
            pairs = count_pairs(clusters, block.cells.names(label)[block.usable])
        return Labelled(
            matching=len(block.columns[0][block.matching]),
            sizes=np.bincount(codes, minlength=len(ids)),
            spread=measure_clusters([c[block.usable] for c in block.columns], codes, len(ids)),
            pairs=pairs if pairs is None or len(pairs) <= _MAX_PAIRS else None,
            densities={},
            files=[],
        )


def label_rows(
    reading: Reading, mapped: BoundMap, folder: str, run: str, progress: Progress
) -> tuple[Labelled, OutputLayout]:
    engine, table = reading.engine, reading.table
    files = [part.file for part in table.files]
    layout = plan_layout(table, all_footers(engine, files, progress.part(progress.step, 0, 0)))
    work = LabelPass(reading.scan, mapped, layout, table.rows >= SORTED_FROM_ROWS, folder, run)
    width = max(len(table.fields), len(reading.selection.dimensions))
    shares = list(enumerate(reading.shares(width * _SECONDS_PER_VALUE)))
    results = engine.distribute(shares).mapPartitions(failures.explained(work.label))
    return reading.merged(results, add, progress), layout
