"""A table that is open for passes, and the plain pass: a task per share of rows, and a merge."""

import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from pyspark import RDD

from cloudvista.spark import failures
from cloudvista.spark.beacons import Beacon
from cloudvista.spark.convert import as_parquet
from cloudvista.spark.engine import Engine
from cloudvista.spark.progress import Progress
from cloudvista.store.datasets import Description
from cloudvista.tables.readers.source import open_source
from cloudvista.tables.scan.blocks import Block, Scan, read_blocks
from cloudvista.tables.scan.selection import Selection
from cloudvista.tables.scan.splits import Split, cost_in_rows, plan_splits
from cloudvista.tables.scan.table import Table
from cloudvista.tables.schema.columns import Column
from cloudvista.tables.sources.files import Listing

Result = TypeVar("Result")

_VALUES_PER_SECOND = 1e8
_DIRECT_MERGES = 64  # up to this many results go straight to the driver
_MAX_TASK_ROWS = (
    2**31 / 1.25
)  # so that a task's tallies fit in 32 bits, even if its share is uneven


@dataclass(frozen=True)
class Reading:
    engine: Engine
    table: Table
    selection: Selection

    @property
    def scan(self) -> Scan:
        return Scan(self.table.fields, self.table.numbers, self.selection)

    def shares(self, seconds_per_row: float) -> list[list[Split]]:
        tasks = self.engine.tasks_for(cost_in_rows(self.table) * seconds_per_row)
        return plan_splits(self.table, max(tasks, int(self.table.rows // _MAX_TASK_ROWS) + 1))

    def reduce(
        self,
        task: Callable[[Iterator[Block]], Result],
        merge: Callable[[Result, Result], Result],
        progress: Progress,
        *,
        also: Sequence[Column] = (),
        effort: float = 1.0,
    ) -> Result:
        """`task` of each share's blocks, merged in any order.

        The blocks hold the selection's columns and `also`. `effort` is the task's cost, as a
        multiple of reading them.
        """
        scan = self.scan
        shares = self.shares(effort * len(scan.selection.dimensions) / _VALUES_PER_SECOND)
        results = self.engine.distribute(shares).mapPartitions(
            failures.explained(lambda some: (task(followed(scan, splits, also)) for splits in some))
        )
        return self.merged(results, merge, progress)

    def merged(
        self, results: "RDD[Result]", merge: Callable[[Result, Result], Result], progress: Progress
    ) -> Result:
        if results.getNumPartitions() <= _DIRECT_MERGES:
            return functools.reduce(merge, self.engine.run(results.collect, progress))
        return self.engine.run(lambda: results.treeReduce(merge), progress)


def followed(
    scan: Scan, splits: list[Split], also: Sequence[Column] = (), *, whole: bool = False
) -> Iterator[Block]:
    """The blocks of one task, which reports its progress as it reads them."""
    beacon = Beacon(sum(len(split.rows) for split in splits))
    return beacon.follow(
        read_blocks(scan, splits, also, whole=whole), lambda block: len(block.cells)
    )


def open_dataset(
    engine: Engine, described: Description, files: Listing, copies: str, progress: Progress
) -> Reading:
    """`files` are the dataset's source as it is now."""
    files.check_same(described.listing)
    engine.start(progress)
    if (table := described.table) is None or files.files != described.listing.files:
        source = open_source(files, described.options.reading)
        table = as_parquet(engine, source, copies, progress.part("Reading the table", 0, 0)).table
    return Reading(engine, table, described.selection)
