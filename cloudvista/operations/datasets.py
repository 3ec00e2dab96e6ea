"""Making a dataset: converting a source, and profiling it for its bounds, classes and sample."""

from pydantic import Field

from cloudvista.operations.kind import Kind
from cloudvista.operations.resources import Resource
from cloudvista.operations.session import Session
from cloudvista.operations.steps.profiling import Profiler
from cloudvista.runners.progress import Progress
from cloudvista.schemas import DatasetOptions, DatasetRequest
from cloudvista.store.datasets import Description, StoredDataset
from cloudvista.tables.profile.document import build_profile
from cloudvista.tables.readers.source import Source, open_source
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
    profiling = progress.part("Profiling the columns", converting, 1)
    found = Profiler(session.engine, opened, options, profiling).profile()
    profile = build_profile(
        opened.schema,
        found.choice,
        found.measures,
        found.components,
        input_rows=opened.table.rows,
        malformed_rows=opened.malformed_rows,
        blank_rows=opened.blank_rows,
        read_as=source.guesses,
        notices=source.notices + opened.notices + found.done,
        advice=found.advice,
    )
    shown, selection = found.components or found.measures, found.choice.selection
    description = Description(
        source.listing,
        options,
        selection,
        shown.normalization(selection),
        profile,
        None if source.read_plan else opened.table,
        shown.scaling.outliers,
    )
    return StoredDataset(description, shown.sample, shown.positions, shown.codes)
