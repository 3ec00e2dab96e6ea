"""What all resources have in common: listing, waiting and events."""

import asyncio
import time
from collections.abc import AsyncIterator
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Query, Request, Response
from fastapi.responses import StreamingResponse

from cloudvista.service.records import Record, Records
from cloudvista.service.resources import Page, Resource
from cloudvista.service.service import Service

MAX_PAGE = 500
MAX_WAIT_SECONDS = 3600

_POLL_SECONDS = 0.01
_EVENT_SECONDS = 0.1
_KEEP_ALIVE_SECONDS = 15

Kept = TypeVar("Kept", bound=Record)


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


Running = Annotated[Service, Depends(_service)]
Wait = Annotated[
    float, Query(ge=0, le=MAX_WAIT_SECONDS, description="Seconds to wait for the work to end.")
]
Limit = Annotated[int, Query(ge=1, le=MAX_PAGE)]
Offset = Annotated[int, Query(ge=0)]

EVENTS: dict[int | str, dict[str, Any]] = {
    200: {"description": "The resource, whenever it changes.", "content": {"text/event-stream": {}}}
}


def page(resources: list[Any], offset: int, limit: int) -> Page[Any]:
    """One page of `resources`, which are oldest first."""
    more = offset + limit < len(resources)
    items = resources[::-1][offset : offset + limit]
    return Page(items=items, total=len(resources), next=offset + limit if more else None)


async def waited(service: Service, records: Records[Kept], id: str, seconds: float) -> Kept:
    deadline = time.monotonic() + seconds
    while not (record := records.get(id)).resource.ended:
        if time.monotonic() >= deadline or service.closing.is_set():
            break
        await asyncio.sleep(_POLL_SECONDS)
    return record


def answer_post(response: Response, kind: str, resource: Resource) -> None:
    response.status_code = 200 if resource.status == "done" else 202
    response.headers["Location"] = f"/v1/{kind}/{resource.id}"


def events(service: Service, records: Records[Kept], id: str) -> StreamingResponse:
    """Server-sent events with the resource as their data, until its work ends."""
    records.get(id)

    async def changes() -> AsyncIterator[str]:
        last, sent_at = "", time.monotonic()
        while (record := records.find(id)) and not service.closing.is_set():
            resource = record.resource
            if (text := resource.model_dump_json()) != last:
                last, sent_at = text, time.monotonic()
                yield f"data: {text}\n\n"
            elif time.monotonic() - sent_at > _KEEP_ALIVE_SECONDS:
                sent_at = time.monotonic()
                yield ": waiting\n\n"
            if resource.ended:
                return
            await asyncio.sleep(_EVENT_SECONDS)

    return StreamingResponse(
        changes(), media_type="text/event-stream", headers={"X-Accel-Buffering": "no"}
    )
