"""Dividing a table's rows among tasks."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import accumulate, pairwise

from cloudvista.tables.scan.table import FILE_ROWS, Table, TableFile


@dataclass(frozen=True)
class Split:
    """Consecutive rows of one file."""

    part: TableFile
    rows: range  # within the file
    position: int  # of the first of them in the whole table


def cost_in_rows(table: Table) -> int:
    return table.rows + FILE_ROWS * (len(table.files) - 1)


def plan_splits(table: Table, tasks: int) -> list[list[Split]]:
    """The splits of each of at most `tasks` tasks, of about equal cost.

    A cut moves to a row group's edge if one is near. Otherwise two tasks share a row group, and
    the second decodes and discards the rows before its own.
    """
    starts = [0, *accumulate(part.rows for part in table.files)]
    edges = [0, *accumulate(size for part in table.files for size in part.row_groups)]
    costs = [start + FILE_ROWS * index for index, start in enumerate(starts[:-1])]
    total = cost_in_rows(table)

    def cut(task: int) -> int:
        cost = total * task // tasks
        index = bisect_right(costs, cost) - 1
        even = min(starts[index] + cost - costs[index], starts[index + 1])
        after = bisect_left(edges, even)
        nearest = min(edges[max(after - 1, 0) : after + 1], key=lambda edge: abs(edge - even))
        return nearest if 16 * tasks * abs(nearest - even) <= total else even

    def share(first: int, last: int) -> list[Split]:
        splits = []
        for index in range(bisect_right(starts, first) - 1, bisect_left(starts, last)):
            start, stop = max(first, starts[index]), min(last, starts[index + 1])
            rows = range(start - starts[index], stop - starts[index])
            splits.append(Split(table.files[index], rows, start))
        return splits

    cuts = sorted({cut(task) for task in range(tasks + 1)})
    return [share(first, last) for first, last in pairwise(cuts)]
