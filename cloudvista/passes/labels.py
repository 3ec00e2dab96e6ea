"""The label pass: every row gets its cluster, and is written and measured, in one read."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from cloudvista.clusters.maps.cluster_stats import ClusterStats, measure_clusters
from cloudvista.clusters.maps.labeller import Labeller
from cloudvista.model.frames import Counts
from cloudvista.model.sampling import drawn_rows
from cloudvista.passes.densities import CellCounts, merge_counts
from cloudvista.passes.rows import reported
from cloudvista.passes.task_progress import Report
from cloudvista.store import folders
from cloudvista.store.label_files import LabelFile, write_labels
from cloudvista.tables.output.layout import OutputLayout
from cloudvista.tables.scan.blocks import Block, Scan, read_blocks
from cloudvista.tables.scan.classes import count_pairs
from cloudvista.tables.scan.map_columns import BoundMap
from cloudvista.tables.scan.splits import Split
from cloudvista.tables.schema.cells import Names

_MAX_PAIRS = 20_000  # of cluster and class; with more, the label is no set of classes


@dataclass(frozen=True, eq=False)
class Labelled:
    """What some rows came to. The arrays are by cluster code."""

    matching: int
    sizes: NDArray[np.int64]
    stats: ClusterStats
    pairs: Counter[tuple[str, str]] | None  # rows by cluster and class
    densities: dict[int, Counts]  # by map
    files: list[LabelFile]
    sample: list[NDArray[np.floating]]  # (the first map's inputs, some seeded rows) each

    def __add__(self, other: "Labelled") -> "Labelled":
        both = self.pairs is not None and other.pairs is not None
        pairs = (self.pairs or Counter()) + (other.pairs or Counter())
        return Labelled(
            self.matching + other.matching,
            self.sizes + other.sizes,
            self.stats + other.stats,
            pairs if both and len(pairs) <= _MAX_PAIRS else None,
            merge_counts(self.densities, other.densities),
            sorted(self.files + other.files, key=lambda file: file.name),
            self.sample + other.sample,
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
    sample_share: float

    def label(self, share: tuple[int, list[Split]], report: Report) -> Labelled:
        """`share` has the task's number, which orders the files."""
        folders.check_visible(self.folder)
        task, splits = share
        unit = self.layout.int96_unit
        splits = [replace(split, part=replace(split.part, int96_unit=unit)) for split in splits]
        labeller, cell_counts, total = Labeller(self.mapped.map), CellCounts(), None
        sizes = [map.resolution**2 + 1 for map in self.mapped.map.walk()]

        def tables() -> Iterator[pa.Table]:
            nonlocal total
            for block in reported(read_blocks(self.scan, splits, whole=True), splits, report):
                inputs = block.inputs(self.mapped)
                codes = labeller.codes(
                    inputs,
                    lambda node, rows, cells: cell_counts.add(node, cells, sizes[node]),
                )
                found = self._measure(block, codes, labeller.clusters)
                drawn = drawn_rows(block.positions(), self.sample_share)
                if len(drawn):
                    found.sample.append(
                        np.array([inputs[n][drawn] for n in self.mapped.map.inputs])
                    )
                total = total + found if total else found
                yield self.layout.table(block, labeller.clusters[codes])

        # Every attempt publishes the same bytes under the same names, so a late one adds nothing.
        name = f"part-{task:06}-{{:06}}-{self.run}.parquet"
        files = write_labels(self.folder, name, tables(), by_cluster=self.by_cluster)
        assert total is not None
        return replace(total, densities=cell_counts.counts(), files=files)

    def _measure(self, block: Block, codes: NDArray[np.uint16], ids: NDArray[np.int32]) -> Labelled:
        pairs = None
        label = self.scan.selection.label
        if label:
            clusters = Names(pa.array(ids).cast(pa.string()), codes.astype(np.int32))
            pairs = count_pairs(clusters, block.cells.names(label)[block.usable])
        return Labelled(
            matching=len(np.arange(len(block.cells))[block.matching]),
            sizes=np.bincount(codes, minlength=len(ids)),
            stats=measure_clusters(list(block.columns.take(block.usable)), codes, len(ids)),
            pairs=pairs if pairs is None or len(pairs) <= _MAX_PAIRS else None,
            densities={},
            files=[],
            sample=[],
        )
