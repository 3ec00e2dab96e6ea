"""Choosing a dataset's dimensions, label and rows, and refusing a choice that cannot work."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from cloudvista.clusters.maps.trees import check_cluster
from cloudvista.errors import InputError
from cloudvista.model.normalization import Reduction
from cloudvista.schemas import DatasetOptions
from cloudvista.schemas.maps import Subset
from cloudvista.schemas.summaries import GroupSubset
from cloudvista.schemas.transforms import Transform, parse_transform
from cloudvista.tables.limits import MAX_DIMENSIONS
from cloudvista.tables.names import listing, match
from cloudvista.tables.scan.map_columns import GroupMembership, Membership, map_columns
from cloudvista.tables.scan.table import TableSchema
from cloudvista.tables.schema import ids
from cloudvista.tables.schema.cells import Cells
from cloudvista.tables.schema.columns import Column
from cloudvista.tables.where.conditions import Condition, Junction
from cloudvista.tables.where.parser import parse_conditions


@dataclass(frozen=True)
class Selection:
    """What a pass reads of a table."""

    dimensions: list[Column]
    label: Column | None
    conditions: list[Condition | Junction]
    drop_incomplete: bool
    reduction: Reduction | None = None
    within: list[Membership | GroupMembership] = field(default_factory=list)
    sentinels: dict[str, list[float]] = field(default_factory=dict)  # missing, by dimension

    @property
    def kept(self) -> list[str]:
        """The first dimensions, which a reduction leaves as they are."""
        return self.reduction.kept if self.reduction else []

    @property
    def names(self) -> list[str]:
        """The axes of the star: the dimensions, or the components that they are reduced to."""
        return self.reduction.names if self.reduction else [c.name for c in self.dimensions]


@dataclass(frozen=True)
class Choice:
    selection: Selection
    skipped: dict[str, str]  # name: reason
    bounds: dict[str, tuple[float, float]]  # the user's own, by exact name
    sure: int  # dimensions with a number in the first rows; the others may prove empty
    transforms: dict[str, Transform]  # by exact name
    reduces_vectors: bool = False  # whether preparing chose a reduction

    def without_empty(self, empty: Collection[str], options: DatasetOptions) -> "Choice":
        """This choice less the dimensions that a pass found to have no value."""
        reason = "empty in the rows that are kept" if options.filters else "wholly empty"
        if options.columns:
            raise InputError(
                f"{listing(sorted(empty))} in `columns` has no numbers"
                f"{' in the rows that are kept' if options.filters else ''}. Leave it out."
            )
        skipped = self.skipped | dict.fromkeys(empty, reason)
        kept = [column for column in self.selection.dimensions if column.name not in empty]
        _check_count(kept, skipped, options)
        return replace(self, selection=replace(self.selection, dimensions=kept), skipped=skipped)


def choose(schema: TableSchema, options: DatasetOptions, *, whole: bool = True) -> Choice:
    """Apply `options`. Unless the schema is of the `whole` table, empty columns may yet fill."""
    columns = schema.columns
    for subset in options.within:
        if isinstance(subset, Subset):
            check_cluster(subset.map, subset.cluster)
    label = None if options.label is None else one_column(options.label, columns, "label")
    excluded = {column.name for column in _named(options.exclude, columns, "exclude")}
    skipped = dict.fromkeys(excluded - {label.name if label else ""}, "excluded")
    named = _named(options.columns, columns, "columns") if options.columns is not None else None
    offered = [c for c in (columns if named is None else named) if c.name not in skipped]
    offered = [column for column in offered if column is not label]
    if label and label.element is None:
        offered = [column for column in offered if column.family != label.family]

    if named is None:
        usable = ("number",) if whole else ("number", "empty")
        skipped |= {column.name: column.note for column in offered if column.kind not in usable}
        usual = schema.conventions.dimensions
        unusual = [c.name for c in offered if c.kind in usable and usual and c.field not in usual]
        skipped |= dict.fromkeys(unusual, "not chosen")
        offered = [column for column in offered if column.name not in skipped]
    else:
        chosen = {column.name for column in named}
        others = [c.name for c in columns if c.name not in chosen and c is not label]
        skipped = dict.fromkeys(others, "not chosen") | skipped
    _check_width(offered)

    blocks = [Cells(block, schema.numbers) for block in schema.head]
    first = {c.name: _first_values(c, blocks) for c in offered if c.kind != "other"}
    if named is None:
        skipped |= _row_ids(offered, columns, first)
        if [column.name for column in columns[-2:]] == ["row", "cluster"] and "cluster" in first:
            skipped["cluster"] = ids.CLUSTER_REASON
    else:
        _check_numeric(offered, first)
    dimensions = [column for column in offered if column.name not in skipped]
    if whole or all(column.kind != "empty" for column in dimensions):  # which may prove a vector
        _check_count(dimensions, skipped, options)

    names = [column.name for column in dimensions]
    return Choice(
        Selection(
            dimensions,
            label,
            parse_conditions(options.where or "", columns, blocks),
            drop_incomplete=options.missing == "drop",
            within=[_membership(subset, columns, whole) for subset in options.within],
        ),
        skipped,
        bounds={
            match(name, names, "column_bounds", noun="dimension"): pair
            for name, pair in options.column_bounds.items()
        },
        transforms=_transforms(options.transform, columns),
        sure=0 if options.filters else sum(bool(np.isfinite(first[name]).any()) for name in names),
    )


def _membership(
    subset: Subset | GroupSubset, columns: Sequence[Column], whole: bool
) -> Membership | GroupMembership:
    if isinstance(subset, Subset):
        return Membership(subset.map, map_columns(subset.map, columns, whole=whole), subset.cluster)
    needed = map_columns(subset.rule, columns, whole=whole)
    return GroupMembership(subset.rule, needed, subset.group)


def _transforms(asked: Mapping[str, str], columns: Sequence[Column]) -> dict[str, Transform]:
    """One for a column that is no dimension does nothing, so that it can be made the label."""
    found = {}
    for wanted, spelled in asked.items():
        for column in _named([wanted], columns, "transform"):
            if column.kind == "other" or (column.kind == "text" and not column.some_numbers):
                raise InputError(
                    f"{column.name!r} in `transform` is not numeric: it is {column.note}. Leave "
                    "it out."
                )
            found[column.name] = parse_transform(spelled)
    return found


def _named(wanted: Sequence[str], columns: Sequence[Column], option: str) -> list[Column]:
    """The columns meant, each once. A vector's name stands for all its elements."""
    meanings: dict[str, list[Column]] = {}
    for column in columns:
        if column.element is not None:
            meanings.setdefault(column.family, []).append(column)
    meanings |= {column.name: [column] for column in columns}
    names = list(meanings)
    found = (meanings.get(name) or meanings[match(name, names, option)] for name in wanted)
    return list({column.name: column for group in found for column in group}.values())


def one_column(wanted: str, columns: Sequence[Column], option: str) -> Column:
    """A column with one name or number per row."""
    found, *more = _named([wanted], columns, option)
    if more and found.holds == "written vector":
        return Column(found.family, found.field, "text", "text", found.path)
    if more or found.kind == "other":
        raise InputError(
            f"{wanted!r} cannot be the `{option}`: it is {found.note or 'a list'}. Choose a column "
            "with one value per row."
        )
    return found


def _first_values(column: Column, blocks: Sequence[Cells]) -> NDArray[np.floating]:
    return np.concatenate([cells.floats(column) for cells in blocks])


def _row_ids(
    offered: list[Column], columns: Sequence[Column], first: dict[str, NDArray[np.floating]]
) -> dict[str, str]:
    # pandas and R leave their index's name blank, and a blank first name reads as c1.
    unnamed = "c1" if columns[0].name == "c1" and "c2" not in {c.name for c in columns} else None

    def is_id(name: str) -> bool:
        if name == unnamed or ids.named_as_index(name):
            return ids.like_index(first[name])
        return ids.named_as_id(name) and ids.mostly_distinct(first[name])

    found = [column.name for column in offered if is_id(column.name)]
    leading = columns[0].name
    if leading in first and len(offered) - len(found) > 2 and ids.counts_rows(first[leading]):
        found.append(leading)
    return dict.fromkeys(found, ids.REASON)


def _check_numeric(named: list[Column], first: dict[str, NDArray[np.floating]]) -> None:
    for column in named:
        wordy = column.kind == "text" and not column.some_numbers
        if column.kind == "other" or (wordy and not np.isfinite(first[column.name]).any()):
            raise InputError(
                f"{column.name!r} in `columns` is not numeric: it is {column.note}. Leave it out, "
                "or make it the `label`."
            )


def _check_width(dimensions: list[Column]) -> None:
    if len(dimensions) > MAX_DIMENSIONS:
        raise InputError(
            f"The table has {len(dimensions):,} numeric columns, past the limit of "
            f"{MAX_DIMENSIONS:,}. Choose some with `columns` or `exclude`."
        )


def _check_count(
    dimensions: list[Column], skipped: dict[str, str], options: DatasetOptions
) -> None:
    if len(dimensions) < 2:
        found = f"only {dimensions[0].name!r}" if dimensions else "none"
        reasons = [f"{listing([name])} ({reason})" for name, reason in list(skipped.items())[:6]]
        passed = f" Skipped: {', '.join(reasons)}{', …' * (len(skipped) > 6)}." if skipped else ""
        remedy = (
            "Name two or more in `columns`, or for a text file check `delimiter` and `decimal`."
            if skipped
            else "Give a table with more columns, or for a text file check `delimiter`."
        )
        raise InputError(
            f"At least two numeric columns are needed, and there is {found}.{passed} {remedy}"
        )
    if options.reduce and options.reduce > len(dimensions):
        raise InputError(
            f"`reduce` asks for {options.reduce} components of {len(dimensions)} columns. Ask for "
            f"{len(dimensions)} at most."
        )
