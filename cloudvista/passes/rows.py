"""The plain pass: a function of the blocks of rows in a share, and a merge of its results."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from cloudvista.passes.task_progress import Report, TaskProgress
from cloudvista.tables.scan.blocks import Block, Scan, read_blocks
from cloudvista.tables.scan.splits import Split
from cloudvista.tables.schema.columns import Column

Result = TypeVar("Result")


@dataclass(frozen=True)
class RowPass(Generic[Result]):
    task: Callable[[Iterator[Block]], Result]
    merge: Callable[[Result, Result], Result]  # must give the same in any order
    also: Sequence[Column] = ()  # what the blocks hold besides the dataset's own columns
    effort: float = 1.0  # the task's cost, as a multiple of reading the blocks

    def run(self, scan: Scan, splits: list[Split], report: Report) -> Result:
        return self.task(reported(read_blocks(scan, splits, self.also), splits, report))


def reported(blocks: Iterator[Block], splits: list[Split], report: Report) -> Iterator[Block]:
    """The `blocks` of `splits`, with a report after each."""
    progress = TaskProgress(report, sum(len(split.rows) for split in splits))
    return progress.follow(blocks, lambda block: len(block.cells))
