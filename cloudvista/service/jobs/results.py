"""The jobs of any kind that is made from a dataset."""

from typing import Any, Generic, cast

from cloudvista.operations.kind import ResultKind, Stored, Target
from cloudvista.runners.progress import Progress
from cloudvista.schemas import Request, narrow
from cloudvista.schemas.base import DatasetWork
from cloudvista.service.jobs.datasets import DatasetJobs
from cloudvista.service.jobs.records import DatasetRecord, Record
from cloudvista.service.jobs.submission import Jobs, Submitted
from cloudvista.store.documents import identity
from cloudvista.tables.readers.source import open_source


class ResultJobs(Jobs[Record[Any]], Generic[Stored]):
    def __init__(self, kind: ResultKind[Any, Stored], datasets: DatasetJobs) -> None:
        workspace = datasets.workspace
        super().__init__(workspace.results[kind.plural], workspace, datasets.queue)
        self.kind = kind
        self.datasets = datasets

    def submit(self, request: DatasetWork) -> Submitted[Record[Any]]:
        """Queue the job, unless the same one is already there. Bad input is refused now."""
        id = identity(self.kind.singular, request.model_dump(mode="json"))
        options = narrow(request, self.kind.options)
        return self._submit(id, request.dataset, options, temporary=request.temporary)

    def stored(self, id: str) -> Stored:
        self.records.done(id)
        return self.kind.open(self.records.folder(id))

    def needs(self, record: Record[Any]) -> list[tuple[Jobs[Any], str]]:
        return [(self.datasets, record.resource.dataset)] if record.resource.dataset else []

    def make_lasting(self, record: Record[Any]) -> None:
        super().make_lasting(record)
        if record.resource.dataset:
            self.datasets.make_lasting(self.datasets.records.get(record.resource.dataset))

    def _submit(
        self, id: str, dataset_id: str, options: Request, *, temporary: bool, **fields: Any
    ) -> Submitted[Record[Any]]:
        dataset = self.datasets.usable(dataset_id)
        known = self._known(id, temporary=temporary)
        if known:
            return known
        if dataset.resource.status == "done":
            stored = self.datasets.stored(dataset_id)
            self.kind.check(stored, options)
            seconds = self.kind.seconds(options, dataset.seconds, stored.description)
        else:
            self._check_source(dataset, options)
            seconds = self.kind.seconds(options, dataset.seconds, None)
        shown = cast("type[Request]", self.kind.resource.model_fields["request"].annotation)
        resource = self.kind.resource(
            id=id,
            name=dataset.resource.name,
            dataset=dataset_id,
            temporary=temporary,
            request=narrow(options, shown),
            **self.kind.fields_at_start(options),
            **fields,
        )
        map = getattr(options, "map", None)
        return self._admit(Record(resource=resource, seconds=seconds, map=map))

    def _check_source(self, dataset: DatasetRecord, options: Request) -> None:
        files = self.datasets.session.current_files(dataset.listing)
        table = dataset.resource.request
        self.kind.check_source(open_source(files, table.reading), table, options)

    def _run(self, record: Record[Any], progress: Progress) -> dict[str, Any]:
        folder = self.records.folder(record.resource.id)
        self.workspace.await_deletion([folder], progress.check)
        dataset = self.datasets.stored(record.resource.dataset)
        if self.kind.is_stored(folder):  # published just before a crash
            result = self.kind.open(folder)
        else:
            result = self._make(record, Target(folder), progress)
        return {"columns": dataset.description.profile.columns} | self.kind.fields_when_done(result)

    def _make(self, record: Record[Any], target: Target, progress: Progress) -> Stored:
        fields = dict(record.resource.request) | ({"map": record.map} if record.map else {})
        dataset = self.datasets.stored(record.resource.dataset)
        options = self.kind.options(**fields)
        return self.kind.run(self.datasets.session, dataset, options, target, progress)
