"""/v1/datasets"""

from typing import Annotated, Any, Literal

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel
from starlette.datastructures import UploadFile

from cloudvista.errors import InputError
from cloudvista.model.pursuit.multimodality import Rank
from cloudvista.operations.datasets import DATASETS, Dataset
from cloudvista.operations.groupings import GROUPINGS
from cloudvista.schemas import BatchOptions, DatasetRequest, parse
from cloudvista.schemas.datasets import DrillRequest
from cloudvista.schemas.summaries import GroupDrillRequest, GroupSubset
from cloudvista.schemas.views import FixedView, ModelName
from cloudvista.service.http import bodies
from cloudvista.service.http.lifecycle import (
    KindRoutes,
    Limit,
    Offset,
    Page,
    Post,
    Posted,
    Running,
    Wait,
    page,
)
from cloudvista.service.http.waiting import waited
from cloudvista.service.jobs.datasets import DatasetWithProfile
from cloudvista.service.jobs.records import DatasetRecord
from cloudvista.service.jobs.submission import Submitted
from cloudvista.service.service import Service
from cloudvista.store.datasets import StoredDataset

routes = KindRoutes(DATASETS)
router = routes.router

_UPLOAD = {
    "type": "object",
    "required": ["file"],
    "properties": {
        "file": {"type": "string", "format": "binary"},
        "label": {"type": "string", "description": "Any option may be a field of its own."},
        "options": {"type": "string", "description": "Or all of them as one JSON object."},
    },
}
_BODY = {
    "application/json": {
        "schema": bodies.one_of(DatasetRequest, DrillRequest, GroupDrillRequest),
        "example": {"source": "flights.csv", "label": "origin"},
    },
    "multipart/form-data": {"schema": _UPLOAD},
}


class Ranking(BaseModel):
    items: list[Rank]


def _stored(id: str, service: Running) -> StoredDataset:
    return service.datasets.stored(id)


Stored = Annotated[StoredDataset, Depends(_stored)]


@routes.post(_BODY, DatasetWithProfile)
async def create_dataset(request: Request, service: Running, post: Posted) -> DatasetWithProfile:
    """Register a table under a data root, upload one, or drill into a cluster or a group."""
    if request.headers.get("content-type", "").startswith("multipart/form-data"):
        record = await _upload(request, service, post)
    else:
        record = await post.submit(_register, await bodies.json_object(request), service)
    record = await post.answer(service.datasets.records, record)
    return await run_in_threadpool(service.datasets.with_profile, record)


@router.get("")
async def list_datasets(service: Running, limit: Limit = 100, offset: Offset = 0) -> Page[Dataset]:
    return page([record.resource for record in service.datasets.records], offset, limit)


@router.get("/{id}")
async def get_dataset(id: str, service: Running, wait: Wait = 0) -> DatasetWithProfile:
    record = await waited(service, service.datasets.records, id, wait)
    return await run_in_threadpool(service.datasets.with_profile, record)


routes.add_work_routes()


@router.delete("/{id}", status_code=204)
def delete_dataset(id: str, service: Running, cascade: bool = False) -> None:
    """Delete the dataset, and with `cascade` its results. A source file is never touched."""
    service.deletion.delete(service.datasets, id, cascade=cascade)


@router.get("/{id}/views/{kind}")
def get_view(dataset: Stored, kind: Literal["pca", "lda"], model: ModelName = "vista") -> FixedView:
    """The sample's principal components, or its linear discriminants, as a view."""
    tour = dataset.plan(BatchOptions(start_view=kind, frames=1, resolution=1, model=model))
    return FixedView(**tour.views[0].plain())


@router.get("/{id}/ranking")
def get_ranking(dataset: Stored) -> Ranking:
    """The dimensions, with the visually dominating ones first."""
    return Ranking(items=dataset.ranking())


def _register(fields: dict[str, Any], service: Service) -> Submitted[DatasetRecord]:
    if "grouping" in fields:
        return _drill_group(parse(GroupDrillRequest, fields), service)
    if "parent" in fields:
        asked = parse(DrillRequest, fields)
        return service.datasets.drill(asked.parent, asked, temporary=asked.temporary)
    return service.datasets.submit(parse(DatasetRequest, fields))


def _drill_group(asked: GroupDrillRequest, service: Service) -> Submitted[DatasetRecord]:
    groupings = service.results[GROUPINGS.plural]
    parent = groupings.records.done(asked.grouping).resource.dataset
    subset = parse(
        GroupSubset, {"rule": groupings.stored(asked.grouping).rule, "group": asked.group}
    )
    return service.datasets.drill(parent, subset, temporary=asked.temporary)


async def _upload(request: Request, service: Service, post: Post) -> DatasetRecord:
    service.queue.check_room()
    async with request.form(max_files=1) as form:
        file = form.get("file")
        if not isinstance(file, UploadFile):
            raise InputError("The upload has no file. Send the table in a part named file.")
        options = bodies.form_options(form)
        return await post.submit(service.datasets.upload, file.filename or "", file.file, options)
