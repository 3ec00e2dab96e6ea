"""The rows of a split as every pass sees them, so that all passes agree on which rows count."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cloudvista.tables.cells import Cells
from cloudvista.tables.columns import Column
from cloudvista.tables.numbers import NumberFormat
from cloudvista.tables.selection import Selection
from cloudvista.tables.splits import Split
from cloudvista.tables.table import read_fields

Mask = NDArray[np.bool_] | slice  # a slice stands for every row, and selects without a copy
EVERY_ROW = slice(None)


@dataclass(frozen=True)
class Scan:
    """All that a task needs, besides its splits, to read a dataset's rows."""

    fields: list[str]
    numbers: NumberFormat
    selection: Selection


@dataclass(frozen=True, eq=False)
class Block:
    position: int  # of the first row in the whole table
    cells: Cells
    columns: list[NDArray[np.floating]]  # one per dimension, with every row
    matching: Mask  # rows that pass the filter
    usable: Mask  # of those, the rows that are not dropped

    def values(self, selection: Selection) -> list[NDArray[np.floating]]:
        """The usable rows, one array per axis."""
        columns = [column[self.usable] for column in self.columns]
        return selection.reduction.apply(columns) if selection.reduction else columns


def read_blocks(
    scan: Scan, splits: Iterable[Split], also: Sequence[Column] = ()
) -> Iterator[Block]:
    """The blocks of `splits`. Their cells hold the selection's columns, and `also`."""
    selection = scan.selection
    needed = [*selection.dimensions, *(test.column for test in selection.conditions), *also]
    needed += [selection.label] if selection.label else []
    wanted = list(dict.fromkeys(column.field for column in needed))
    for split in splits:
        position = split.position
        for stored in read_fields(split.part, scan.fields, wanted, split.rows):
            cells = Cells(stored, scan.numbers, position)
            columns = [cells.floats(column) for column in selection.dimensions]
            tests = [condition.holds(cells) for condition in selection.conditions]
            usable = _has_values(columns, every=selection.drop_incomplete)
            yield Block(position, cells, columns, _all_of(tests), _all_of([*tests, usable]))
            position += len(cells)


def _has_values(columns: list[NDArray[np.floating]], *, every: bool) -> NDArray[np.bool_]:
    found: NDArray[np.bool_] = np.isfinite(columns[0])
    for column in columns[1:]:
        if every:
            found &= np.isfinite(column)
        elif found.all():
            break
        else:
            found |= np.isfinite(column)
    return found


def _all_of(tests: list[NDArray[np.bool_]]) -> Mask:
    passed: NDArray[np.bool_] = np.logical_and.reduce(tests)
    return EVERY_ROW if passed.all() else passed
