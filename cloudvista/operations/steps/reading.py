"""A table that is open for passes."""

from dataclasses import dataclass
from functools import partial

from cloudvista.passes.rows import Result, RowPass
from cloudvista.runners.base import Runner
from cloudvista.runners.engine import Engine
from cloudvista.runners.progress import Progress
from cloudvista.tables.scan.blocks import Scan
from cloudvista.tables.scan.selection import Selection
from cloudvista.tables.scan.splits import Split, cost_in_rows, plan_splits
from cloudvista.tables.scan.table import Table

_VALUES_PER_SECOND = 1e8
_MAX_TASK_ROWS = 2**31 / 1.25  # so that a task's counts fit in 32 bits, even in an uneven share


@dataclass(frozen=True)
class Reading:
    engine: Engine
    table: Table
    selection: Selection

    @property
    def scan(self) -> Scan:
        return Scan(self.table.fields, self.table.numbers, self.selection)

    def divide(
        self, seconds_per_row: float, progress: Progress
    ) -> tuple[Runner, list[list[Split]]]:
        """The runner for a pass of that cost, and the share of each of its tasks."""
        seconds = cost_in_rows(self.table) * seconds_per_row
        runner = self.engine.runner(seconds, progress)
        fewest = int(self.table.rows // _MAX_TASK_ROWS) + 1
        return runner, plan_splits(self.table, max(runner.tasks_for(seconds), fewest))

    def run(self, row_pass: RowPass[Result], progress: Progress) -> Result:
        cost = row_pass.effort * len(self.selection.dimensions) / _VALUES_PER_SECOND
        runner, shares = self.divide(cost, progress)
        return runner.reduce(partial(row_pass.run, self.scan), row_pass.merge, shares, progress)
