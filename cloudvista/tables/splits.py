"""Dividing a table's rows among tasks."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import accumulate, pairwise

from cloudvista.tables.table import Table, TableFile


@dataclass(frozen=True)
class Split:
    """Consecutive rows of one file."""

    part: TableFile
    rows: range  # within the file
    position: int  # of the first of them in the whole table


def plan_splits(table: Table, tasks: int) -> list[list[Split]]:
    """About equal shares of the rows, for at most `tasks` tasks.

    A share ends with a row group where one ends nearby. Otherwise two tasks share a row group, and
    the second decodes and discards the rows before its own.
    """
    edges = [0, *accumulate(size for part in table.files for size in part.row_groups)]
    starts = [0, *accumulate(part.rows for part in table.files)]
    total = starts[-1]

    def cut(task: int) -> int:
        even = total * task // tasks
        after = bisect_left(edges, even)
        nearest = min(edges[max(after - 1, 0) : after + 1], key=lambda edge: abs(edge - even))
        return nearest if 8 * tasks * abs(nearest - even) <= total else even

    def share(first: int, last: int) -> list[Split]:
        splits = []
        for index in range(bisect_right(starts, first) - 1, bisect_left(starts, last)):
            start, stop = max(first, starts[index]), min(last, starts[index + 1])
            rows = range(start - starts[index], stop - starts[index])
            splits.append(Split(table.files[index], rows, start))
        return splits

    cuts = sorted({cut(task) for task in range(tasks + 1)})
    return [share(first, last) for first, last in pairwise(cuts)]
