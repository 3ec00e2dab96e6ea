"""Making a dataset: converting a source, and profiling it for its bounds, classes and sample."""

from dataclasses import replace

from pydantic import Field

from cloudvista.errors import InputError
from cloudvista.model.frames import MAX_CLASSES
from cloudvista.model.reduction import fit_reduction
from cloudvista.operations.kind import Kind
from cloudvista.operations.resources import Resource
from cloudvista.operations.session import Session
from cloudvista.operations.steps.reading import Reading
from cloudvista.passes.profile import profile_pass
from cloudvista.runners.progress import Progress
from cloudvista.schemas import DatasetOptions, DatasetRequest
from cloudvista.store.datasets import Description, StoredDataset
from cloudvista.tables.names import listing
from cloudvista.tables.profile.column_stats import ColumnStats, StatsPlan
from cloudvista.tables.profile.document import build_profile
from cloudvista.tables.profile.measures import measure, sample_share
from cloudvista.tables.readers.source import Source, open_source
from cloudvista.tables.scan.blocks import Scan
from cloudvista.tables.scan.selection import Choice, choose
from cloudvista.tables.scan.table import TableSchema
from cloudvista.tables.schema.cells import Cells
from cloudvista.tables.schema.columns import Column
from cloudvista.tables.sources.files import list_files


class Dataset(Resource):
    parent: str | None = Field(default=None, description="The dataset that it was drilled from.")
    request: DatasetRequest


class DatasetKind(Kind):
    plural, singular, noun = "datasets", "dataset", "dataset"
    resource = Dataset


DATASETS = DatasetKind()


def open_checked(path: str, options: DatasetOptions) -> Source:
    """Open a user's source, and refuse now whatever its first rows show cannot work."""
    source = open_source(list_files(path), options.reading)
    source.expect(options)
    return source


def make_dataset(
    session: Session, source: Source, options: DatasetOptions, progress: Progress
) -> StoredDataset:
    """Convert the source if it needs it, and profile every row."""
    converting = 0.7 if source.read_plan else 0.05
    opened = session.as_parquet(source, progress.part("", 0, converting))
    table, choice = opened.table, choose(opened.schema, options)
    profiling = progress.part("Profiling the columns", converting, 1)

    def plan_for(choice: Choice) -> StatsPlan:
        scan = Scan(table.fields, table.numbers, choice.selection)
        candidates = _label_candidates(opened.schema, choice)
        deviations = options.bounds == "standard"
        return StatsPlan(scan, sample_share(scan, table.rows), deviations, candidates)

    def run(plan: StatsPlan) -> ColumnStats:
        reading = Reading(session.engine, table, plan.scan.selection)
        return reading.run(profile_pass(plan), profiling)

    stats = run(plan_for(choice))
    while empty := _empty_columns(choice, stats):
        choice, stats = _leave_out(empty, choice, stats, options)
        if not stats.usable:  # the empty columns had every row dropped as incomplete
            stats = run(plan_for(choice))
    measures = measure(run, plan_for(choice), stats, options.bounds, choice.bounds)

    components = None
    if options.reduce:
        inputs = measures.normalization(choice.selection)
        reduction = fit_reduction(measures.sample, inputs, options.reduce)
        choice = replace(choice, selection=replace(choice.selection, reduction=reduction))
        plan = replace(plan_for(choice), label_candidates=())
        components = measure(run, plan, run(plan), options.bounds, {})

    profile = build_profile(
        opened.schema,
        choice,
        measures,
        components,
        input_rows=table.rows,
        malformed_rows=opened.malformed_rows,
        blank_rows=opened.blank_rows,
        read_as=source.guesses,
        notices=source.notices + opened.notices,
    )
    shown = components or measures
    description = Description(
        source.listing,
        options,
        choice.selection,
        shown.normalization(choice.selection),
        profile,
        None if source.read_plan else table,
    )
    return StoredDataset(description, shown.sample, shown.positions, shown.codes)


def _label_candidates(schema: TableSchema, choice: Choice) -> list[Column]:
    """The skipped text columns that have few enough values in the first rows to make a label."""
    blocks = [Cells(block, schema.numbers) for block in schema.head]
    return [
        column
        for column in schema.columns
        if column.kind == "text"
        and column.name in choice.skipped
        and len({name for cells in blocks for name in cells.names(column).names.to_pylist()})
        <= MAX_CLASSES
    ]


def _empty_columns(choice: Choice, stats: ColumnStats) -> list[str]:
    """The dimensions with no value at all. A table with no usable row is refused."""
    if not stats.matching and choice.selection.within:
        raise InputError(
            "No row lies in that cluster, so the selection is empty. Choose another, or draw its "
            "region over some rows."
        )
    if not stats.matching:
        raise InputError("No row passes `where`, so the table is empty. Loosen the filter.")
    names = choice.selection.names
    empty = [
        name for name, count in zip(names, stats.missing, strict=True) if count == stats.matching
    ]
    if not empty and not stats.usable:
        worst = [names[place] for place in (-stats.missing).argsort(kind="stable")[:3]]
        raise InputError(
            "Every row lacks some value, so dropping them leaves the table empty. Set `missing` "
            f"to mean, or `exclude` the emptiest columns, such as {listing(worst)}."
        )
    return empty


def _leave_out(
    empty: list[str], choice: Choice, stats: ColumnStats, options: DatasetOptions
) -> tuple[Choice, ColumnStats]:
    kept = [place for place, name in enumerate(choice.selection.names) if name not in empty]
    return choice.without_empty(empty, options), replace(
        stats,
        missing=stats.missing[kept],
        moments=[stats.moments[place] for place in kept],
        values=[values[kept] for values in stats.values],
    )
