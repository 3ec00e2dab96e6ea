"""/v1/batches"""

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

from cloudvista.requests import BatchRequest, ContinuationRequest, OpeningRequest, parse
from cloudvista.service.resources import Batch, Page
from cloudvista.service.routes import bodies, lifecycle
from cloudvista.service.routes.lifecycle import Limit, Offset, Running, Wait

router = APIRouter(prefix="/v1/batches", tags=["batches"])

_BODY = {
    "required": True,
    "content": {
        "application/json": {
            "schema": bodies.one_of(BatchRequest, ContinuationRequest, OpeningRequest),
            "example": {"dataset": "DATASET_ID", "seed": 0, "frames": 100},
        }
    },
}


@router.post(
    "",
    status_code=202,
    responses={200: {"model": Batch, "description": "Already done."}},
    openapi_extra={"requestBody": _BODY},
)
async def create_batch(
    request: Request, response: Response, service: Running, wait: Wait = 0
) -> Batch:
    """Make a batch of a `dataset`, continue one with `after`, or open a folder as `source`."""
    fields = await bodies.json_object(request)
    asked: BatchRequest | ContinuationRequest | OpeningRequest
    if "after" in fields:
        asked = parse(ContinuationRequest, fields)
    elif "source" in fields:
        asked = parse(OpeningRequest, fields)
    else:
        asked = parse(BatchRequest, fields)
    record = await run_in_threadpool(service.batches.submit, asked)
    batch = await get_batch(record.resource.id, service, wait)
    lifecycle.answer_post(response, "batches", batch)
    return batch


@router.get("")
async def list_batches(
    service: Running, dataset: str | None = None, limit: Limit = 100, offset: Offset = 0
) -> Page[Batch]:
    batches = [record.resource for record in service.batches.records]
    return lifecycle.page([b for b in batches if dataset in (None, b.dataset)], offset, limit)


@router.get("/{id}")
async def get_batch(id: str, service: Running, wait: Wait = 0) -> Batch:
    return (await lifecycle.waited(service, service.batches.records, id, wait)).resource


@router.get("/{id}/events", response_class=StreamingResponse, responses=lifecycle.EVENTS)
async def follow_batch(id: str, service: Running) -> StreamingResponse:
    return lifecycle.events(service, service.batches.records, id)


@router.post("/{id}/cancel")
def cancel_batch(id: str, service: Running) -> Batch:
    """Stop the work. Work that has ended stays as it is."""
    service.cancel(record := service.batches.records.get(id))
    return record.resource


@router.delete("/{id}", status_code=204)
def delete_batch(id: str, service: Running) -> None:
    """Delete the batch. One that was opened from a folder is only forgotten."""
    service.delete_batch(id)
