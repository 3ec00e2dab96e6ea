"""Work on a source that the service sends to a process of its own."""

from contextlib import closing
from pathlib import Path

from cloudvista.operations.datasets import make_dataset
from cloudvista.operations.session import Session
from cloudvista.runners.engine import Engine
from cloudvista.runners.progress import Progress
from cloudvista.schemas import DatasetOptions, ReadOptions
from cloudvista.settings import Settings
from cloudvista.tables.profile.document import Profile
from cloudvista.tables.readers.source import Source, open_source
from cloudvista.tables.sources.files import Listing


def first_look(files: Listing, options: ReadOptions, progress: Progress) -> Source:
    return open_source(files, options)


def save_dataset(
    settings: Settings,
    files: Listing,
    options: DatasetOptions,
    copies: str,
    scratch: Path,
    folder: str,
    progress: Progress,
) -> Profile:
    """Make a dataset in `folder`, with the embedded runner."""
    embedded = settings.model_copy(update={"engine": "embedded"})
    with closing(Engine(embedded, scratch=scratch)) as engine:
        source = open_source(files, options.reading)
        dataset = make_dataset(_OneSource(engine, files, copies), source, options, progress)
    dataset.save(folder)
    return dataset.description.profile


class _OneSource(Session):
    def __init__(self, engine: Engine, files: Listing, copies: str) -> None:
        super().__init__(engine)
        self._files, self._copies = files, copies

    def list_files(self, source: str) -> Listing:
        return self._files

    def copies(self, files: Listing) -> str:
        return self._copies
