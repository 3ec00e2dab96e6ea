"""/v1/datasets"""

from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from starlette.datastructures import UploadFile

from cloudvista.errors import InputError
from cloudvista.requests import DatasetRequest, parse
from cloudvista.requests.datasets import DrillRequest
from cloudvista.requests.summaries import GroupDrillRequest
from cloudvista.service.records import DatasetRecord
from cloudvista.service.resources import Dataset, DatasetWithProfile, Page
from cloudvista.service.routes import bodies, lifecycle
from cloudvista.service.routes.lifecycle import Limit, Offset, Running, Wait
from cloudvista.service.service import Service

router = APIRouter(prefix="/v1/datasets", tags=["datasets"])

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
    "required": True,
    "content": {
        "application/json": {
            "schema": bodies.one_of(DatasetRequest, DrillRequest, GroupDrillRequest),
            "example": {"source": "flights.csv", "label": "origin"},
        },
        "multipart/form-data": {"schema": _UPLOAD},
    },
}


@router.post(
    "",
    status_code=202,
    responses={200: {"model": DatasetWithProfile, "description": "Already done."}},
    openapi_extra={"requestBody": _BODY},
)
async def create_dataset(
    request: Request, response: Response, service: Running, wait: Wait = 0
) -> DatasetWithProfile:
    """Register a table under a data root, upload one, or drill into a cluster or a group."""
    if request.headers.get("content-type", "").startswith("multipart/form-data"):
        record = await _upload(request, service)
    else:
        record = await run_in_threadpool(_register, await bodies.json_object(request), service)
    dataset = await get_dataset(record.resource.id, service, wait)
    lifecycle.answer_post(response, "datasets", dataset)
    return dataset


@router.get("")
async def list_datasets(service: Running, limit: Limit = 100, offset: Offset = 0) -> Page[Dataset]:
    return lifecycle.page([record.resource for record in service.datasets.records], offset, limit)


@router.get("/{id}")
async def get_dataset(id: str, service: Running, wait: Wait = 0) -> DatasetWithProfile:
    record = await lifecycle.waited(service, service.datasets.records, id, wait)
    return await run_in_threadpool(service.datasets.with_profile, record)


@router.get("/{id}/events", response_class=StreamingResponse, responses=lifecycle.EVENTS)
async def follow_dataset(id: str, service: Running) -> StreamingResponse:
    return lifecycle.events(service, service.datasets.records, id)


@router.post("/{id}/cancel")
def cancel_dataset(id: str, service: Running) -> Dataset:
    """Stop the work. Work that has ended stays as it is."""
    service.cancel(record := service.datasets.records.get(id))
    return record.resource


@router.delete("/{id}", status_code=204)
def delete_dataset(id: str, service: Running, cascade: bool = False) -> None:
    """Delete the dataset, and with `cascade` its results. A source file is never touched."""
    service.delete_dataset(id, cascade=cascade)


def _register(fields: dict[str, Any], service: Service) -> DatasetRecord:
    if "grouping" in fields:
        return service.groupings.drill(parse(GroupDrillRequest, fields))
    if "parent" in fields:
        asked = parse(DrillRequest, fields)
        return service.datasets.drill(asked.parent, asked)
    return service.datasets.submit(parse(DatasetRequest, fields))


async def _upload(request: Request, service: Service) -> DatasetRecord:
    service.queue.check_room()
    async with request.form(max_files=1) as form:
        if not isinstance(file := form.get("file"), UploadFile):
            raise InputError("The upload has no file. Send the table in a part named file.")
        options = bodies.form_options(form)
        return await run_in_threadpool(
            service.datasets.upload, file.filename or "", file.file, options
        )
