"""What a kind of result declares.

Listing, waiting, cancelling, expiring and deleting follow from it, in the service and in Python.
"""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from cloudvista.operations.resources import Resource, Result
from cloudvista.operations.session import Session
from cloudvista.runners.progress import Progress
from cloudvista.schemas import DatasetOptions, Request
from cloudvista.schemas.base import DatasetWork
from cloudvista.store import folders, summaries
from cloudvista.store.datasets import Description, StoredDataset
from cloudvista.tables.readers.source import Source
from cloudvista.tables.sources import storage

Options = TypeVar("Options", bound=Request)
Stored = TypeVar("Stored")


@dataclass(frozen=True)
class Target:
    """Where a result is written. It appears there whole or not at all."""

    folder: str
    replace: bool = False


class Kind:
    plural: str  # its route, and its folder in a workspace
    singular: str  # in the names of its routes
    noun: str  # in messages
    resource: ClassVar[type[Resource]]


class ResultKind(Kind, ABC, Generic[Options, Stored]):
    """A kind that is made from a dataset, and goes when that is deleted."""

    options: type[Options]
    request: ClassVar[type[DatasetWork]]  # the options, as they are posted to the service
    resource: ClassVar[type[Result]]
    manifest: ClassVar[str]  # the file that is written last
    own_files: ClassVar[re.Pattern[str]]  # all that its folder may hold, if users may name one

    @abstractmethod
    def run(
        self,
        session: Session,
        dataset: StoredDataset,
        options: Options,
        target: Target,
        progress: Progress,
    ) -> Stored: ...

    @abstractmethod
    def open(self, folder: str) -> Stored: ...

    def target(self, out: str, *, overwrite: bool) -> Target:
        """A folder that the user names. Only a result of this kind is ever replaced."""
        folder = folders.check_target(out, self.noun, self.own_files, overwrite=overwrite)
        return Target(folder, overwrite)

    def is_stored(self, folder: str) -> bool:
        return storage.is_file(f"{folder}/{self.manifest}")

    def check_source(self, source: Source, table: DatasetOptions, options: Options) -> None:
        """Refuse what the first rows show cannot work, before the table has become a dataset."""

    def check(self, dataset: StoredDataset, options: Options) -> None:
        """Refuse, without a pass, what `run` would refuse. It is for work that must queue."""

    def seconds(self, options: Options, reading: float, described: Description | None) -> float:
        """A rough cost, given that of `reading` the table once. It only picks a queue."""
        return reading

    def fields_at_start(self, options: Options) -> dict[str, Any]:
        """What the resource says besides the request."""
        return {}

    @abstractmethod
    def fields_when_done(self, result: Stored) -> dict[str, Any]: ...


class SummaryKind(ResultKind[Options, Stored]):
    """A kind whose result is a small document with a picture. Its routes follow from this."""

    manifest = summaries.SUMMARY
    document: ClassVar[type[Any]]  # a dataclass, with `notices`
    action: ClassVar[str]  # what a request for it does, for the OpenAPI document
    contents: ClassVar[str]  # what the document holds, likewise

    @abstractmethod
    def compute(
        self, session: Session, dataset: StoredDataset, options: Options, progress: Progress
    ) -> Stored: ...

    @abstractmethod
    def picture(self, result: Stored, dataset: StoredDataset, suffix: str) -> bytes: ...

    def run(
        self,
        session: Session,
        dataset: StoredDataset,
        options: Options,
        target: Target,
        progress: Progress,
    ) -> Stored:
        result = self.compute(session, dataset, options, progress)
        progress.check()
        self.save(result, target.folder)
        return result

    # A kind whose result is more than its document overrides these three.

    def summary(self, result: Stored) -> Any:
        return result

    def save(self, result: Stored, folder: str) -> None:
        summaries.save_summary(folder, result)

    def open(self, folder: str) -> Stored:
        return summaries.load_summary(folder, self.document)
