"""Following work until it ends, by a held reply or by events."""

import asyncio
import time
from collections.abc import AsyncIterator

from fastapi.responses import StreamingResponse

from cloudvista.service.jobs.records import Kept, Records
from cloudvista.service.service import Service

_POLL_SECONDS = 0.01
_EVENT_SECONDS = 0.1
_KEEP_ALIVE_SECONDS = 15


async def waited(service: Service, records: Records[Kept], id: str, seconds: float) -> Kept:
    deadline = time.monotonic() + seconds
    while True:
        record = records.get(id)
        if record.resource.ended or time.monotonic() >= deadline or service.closing.is_set():
            return record
        await asyncio.sleep(_POLL_SECONDS)


def events(service: Service, records: Records[Kept], id: str) -> StreamingResponse:
    """Server-sent events with the resource as their data, until its work ends."""
    records.get(id)

    async def changes() -> AsyncIterator[str]:
        last, sent_at = "", time.monotonic()
        while (record := records.find(id)) and not service.closing.is_set():
            resource = record.resource
            text = resource.model_dump_json()
            if text != last:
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
