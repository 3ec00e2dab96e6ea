"""The rows of a split as every pass sees them, so that all passes agree on which rows count."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from cloudvista.clusters.groups.rules import Grouper
from cloudvista.clusters.maps.labeller import Labeller
from cloudvista.errors import InputError
from cloudvista.model.columns import Columns
from cloudvista.model.curves import transform_columns
from cloudvista.model.reduction import apply_reduction
from cloudvista.schemas.transforms import Transform
from cloudvista.tables.scan.map_columns import BoundMap, GroupMembership, Membership
from cloudvista.tables.scan.selection import Selection
from cloudvista.tables.scan.splits import Split
from cloudvista.tables.scan.table import Table, read_fields
from cloudvista.tables.schema.cells import Cells, element_runs
from cloudvista.tables.schema.columns import Column
from cloudvista.tables.text.numbers import NumberFormat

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
    columns: Columns  # the dimensions, with every row
    matching: Mask  # rows that pass the filter
    usable: Mask  # of those, the rows that are not dropped

    def positions(self) -> NDArray[np.int64]:
        """Where the usable rows stand in the whole table."""
        return np.arange(self.position, self.position + len(self.cells))[self.usable]

    def values(self, selection: Selection) -> Columns:
        """The usable rows of each axis."""
        return apply_reduction(selection.reduction, self.columns.take(self.usable))

    def inputs(self, mapped: BoundMap) -> dict[str, NDArray[np.floating]]:
        """The usable rows of the columns that a map reads."""
        named = _inputs(self.cells, mapped.columns)
        return {name: values[self.usable] for name, values in named.items()}


def read_blocks(
    scan: Scan, splits: Iterable[Split], also: Sequence[Column] = (), *, whole: bool = False
) -> Iterator[Block]:
    """The blocks of `splits`. Their cells hold the selection's columns and `also`, or all."""
    selection = scan.selection
    needed = [*selection.dimensions, *also]
    needed += [column for test in selection.conditions for column in test.columns()]
    needed += [selection.label] if selection.label else []
    needed += [column for subset in selection.within for column in subset.columns.values()]
    wanted = scan.fields if whole else list(dict.fromkeys(column.field for column in needed))
    memberships = [_member_test(subset) for subset in selection.within]
    runs = element_runs(selection.dimensions)
    names = [column.name for column in selection.dimensions]
    marked = {name: Transform(missing=marks) for name, marks in selection.sentinels.items()}
    for split in splits:
        position = split.position
        for stored in read_fields(split.part, scan.fields, wanted, split.rows):
            cells = Cells(stored, scan.numbers, position)
            columns = Columns([cells.matrix(run) for run in runs])
            columns = transform_columns(marked, names, columns)
            tests = [condition.holds(cells) for condition in selection.conditions]
            tests += [holds(cells) for holds in memberships]
            usable = _has_values(columns, every=selection.drop_incomplete)
            yield Block(position, cells, columns, _all_of(tests), _all_of([*tests, usable]))
            position += len(cells)


def read_rows(scan: Scan, table: Table, positions: Sequence[int]) -> NDArray[np.float64]:
    """A few usable rows by their positions in the input: shape (rows, axes)."""
    starts, found = [0, *accumulate(part.rows for part in table.files)], []
    for position in positions:
        if not 0 <= position < table.rows:
            raise InputError(f"There is no row {position}. Give 0 to {table.rows - 1}.")
        file = bisect_right(starts, position) - 1
        row = position - starts[file]
        (block,) = read_blocks(scan, [Split(table.files[file], range(row, row + 1), position)])
        found.append(np.concatenate(list(block.values(scan.selection))))
        if not len(found[-1]):
            raise InputError(f"Row {position} is dropped or filtered out. Choose another.")
    return np.array(found, np.float64)


def _member_test(subset: Membership | GroupMembership) -> Callable[[Cells], NDArray[np.bool_]]:
    if isinstance(subset, Membership):
        label, wanted = Labeller(subset.map).label, subset.cluster
    else:
        label, wanted = Grouper(subset.rule).label, subset.group
    return lambda cells: label(_inputs(cells, subset.columns)) == wanted


def _inputs(cells: Cells, columns: Mapping[str, Column]) -> dict[str, NDArray[np.floating]]:
    return {name: cells.floats(column) for name, column in columns.items()}


def _has_values(columns: Columns, *, every: bool) -> NDArray[np.bool_]:
    found = np.isfinite(columns.matrices[0][0])
    for matrix in columns.matrices:
        if every:
            found &= np.isfinite(matrix).all(axis=0)
        elif found.all():
            break
        else:
            found |= np.isfinite(matrix).any(axis=0)
    return found


def _all_of(tests: list[NDArray[np.bool_]]) -> Mask:
    passed = np.logical_and.reduce(tests)
    return EVERY_ROW if passed.all() else passed
