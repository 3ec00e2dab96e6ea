"""The profile pass: bounds, means, classes and the sample, which make a source a dataset."""

from dataclasses import replace
from functools import partial

from cloudvista.errors import InputError
from cloudvista.model.frames import MAX_CLASSES
from cloudvista.model.reduction import fit_reduction
from cloudvista.schemas import MODEL_RANGES, DatasetOptions
from cloudvista.spark.convert import as_parquet
from cloudvista.spark.engine import Engine
from cloudvista.spark.progress import Progress
from cloudvista.spark.reading import Reading
from cloudvista.store.datasets import Description, StoredDataset
from cloudvista.tables.names import listing
from cloudvista.tables.profile.column_stats import ColumnStats, StatsPlan, collect_stats
from cloudvista.tables.profile.document import build_profile
from cloudvista.tables.profile.measures import measure, sample_share
from cloudvista.tables.readers.source import Source
from cloudvista.tables.scan.blocks import Scan
from cloudvista.tables.scan.selection import Choice, choose
from cloudvista.tables.scan.table import Table, TableSchema
from cloudvista.tables.schema.cells import Cells
from cloudvista.tables.schema.columns import Column


def make_dataset(
    engine: Engine, source: Source, options: DatasetOptions, copies: str, progress: Progress
) -> StoredDataset:
    """Convert the source if it needs it, and profile every row."""
    engine.start(progress)
    converting = 0.7 if source.read_plan else 0.05
    opened = as_parquet(engine, source, copies, progress.part("Reading the table", 0, converting))
    table, choice = opened.table, choose(opened.schema, options)
    run = partial(_run, engine, table, progress.part("Profiling the columns", converting, 1))

    def survey_of(choice: Choice) -> StatsPlan:
        scan = Scan(table.fields, table.numbers, choice.selection)
        scouted = _scouted(opened.schema, choice)
        return StatsPlan(
            scan, sample_share(scan, table.rows), options.bounds == "standard", scouted
        )

    tally = run(survey_of(choice))
    while empty := _empty_columns(choice, tally):
        choice, tally = _leave_out(empty, choice, tally, options)
        if not tally.usable:  # the empty columns had every row dropped as incomplete
            tally = run(survey_of(choice))
    measures = measure(run, survey_of(choice), tally, options.bounds, choice.bounds)

    components = None
    if options.reduce:
        scaled = measures.normalization(MODEL_RANGES["vista"])
        reduction = fit_reduction(measures.sample, scaled, options.reduce)
        choice = replace(choice, selection=replace(choice.selection, reduction=reduction))
        survey = replace(survey_of(choice), scouted=())
        components = measure(run, survey, run(survey), options.bounds, {})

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
    scaled = shown.normalization(MODEL_RANGES["vista"])
    lower, upper, fill = scaled.lower.tolist(), scaled.upper.tolist(), scaled.fill.tolist()
    description = Description(
        source.listing,
        options,
        choice.selection,
        lower,
        upper,
        fill,
        profile,
        None if source.read_plan else table,
    )
    return StoredDataset(description, shown.sample, shown.positions, shown.codes)


def _run(engine: Engine, table: Table, progress: Progress, survey: StatsPlan) -> ColumnStats:
    return Reading(engine, table, survey.scan.selection).reduce(
        partial(collect_stats, survey),
        partial(ColumnStats.merge, survey=survey),
        progress,
        also=survey.scouted,
    )


def _scouted(schema: TableSchema, choice: Choice) -> list[Column]:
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


def _empty_columns(choice: Choice, tally: ColumnStats) -> list[str]:
    """The dimensions with no value at all. A table with no usable row is refused."""
    if not tally.matching and choice.selection.within:
        raise InputError(
            "No row lies in that cluster, so the selection is empty. Choose another, or draw its "
            "region over some rows."
        )
    if not tally.matching:
        raise InputError("No row passes `where`, so the table is empty. Loosen the filter.")
    names = choice.selection.names
    empty = [
        name for name, count in zip(names, tally.missing, strict=True) if count == tally.matching
    ]
    if not empty and not tally.usable:
        worst = [names[place] for place in (-tally.missing).argsort(kind="stable")[:3]]
        raise InputError(
            "Every row lacks some value, so dropping them leaves the table empty. Set `missing` "
            f"to mean, or `exclude` the emptiest columns, such as {listing(worst)}."
        )
    return empty


def _leave_out(
    empty: list[str], choice: Choice, tally: ColumnStats, options: DatasetOptions
) -> tuple[Choice, ColumnStats]:
    kept = [place for place, name in enumerate(choice.selection.names) if name not in empty]
    return choice.without_empty(empty, options), replace(
        tally,
        missing=tally.missing[kept],
        moments=[tally.moments[place] for place in kept],
        values=[values[:, kept] for values in tally.values],
    )
