"""/v1/groupings"""

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

from cloudvista.clusters.groups.summary import GroupSummary
from cloudvista.requests.summaries import GroupingRequest
from cloudvista.service.resources import Grouping, Page
from cloudvista.service.routes import lifecycle
from cloudvista.service.routes.delivery import gives, immutable
from cloudvista.service.routes.lifecycle import Limit, Offset, Running, Wait

router = APIRouter(prefix="/v1/groupings", tags=["groupings"])


@router.post(
    "", status_code=202, responses={200: {"model": Grouping, "description": "Already done."}}
)
async def create_grouping(
    asked: GroupingRequest, response: Response, service: Running, wait: Wait = 0
) -> Grouping:
    """Group every row of a dataset around its density maxima."""
    record = await run_in_threadpool(service.groupings.submit, asked)
    grouping = await get_grouping(record.resource.id, service, wait)
    lifecycle.answer_post(response, "groupings", grouping)
    return grouping


@router.get("")
async def list_groupings(
    service: Running, dataset: str | None = None, limit: Limit = 100, offset: Offset = 0
) -> Page[Grouping]:
    found = [record.resource for record in service.groupings.records]
    return lifecycle.page([one for one in found if dataset in (None, one.dataset)], offset, limit)


@router.get("/{id}")
async def get_grouping(id: str, service: Running, wait: Wait = 0) -> Grouping:
    return (await lifecycle.waited(service, service.groupings.records, id, wait)).resource


@router.get("/{id}/events", response_class=StreamingResponse, responses=lifecycle.EVENTS)
async def follow_grouping(id: str, service: Running) -> StreamingResponse:
    return lifecycle.events(service, service.groupings.records, id)


@router.post("/{id}/cancel")
def cancel_grouping(id: str, service: Running) -> Grouping:
    """Stop the work. Work that has ended stays as it is."""
    service.cancel(record := service.groupings.records.get(id))
    return record.resource


@router.delete("/{id}", status_code=204)
def delete_grouping(id: str, service: Running) -> None:
    service.delete(service.groupings.records, id)


@router.get("/{id}/summary")
def get_grouping_summary(id: str, service: Running) -> GroupSummary:
    """Each group's figures, columns and links, and the group of each row of the sample."""
    return service.groupings.summary(id)


@router.get("/{id}/picture.png", response_class=Response, responses=gives("image/png"))
async def get_grouping_png(request: Request, id: str, service: Running) -> Response:
    return await _picture(request, id, service, ".png", "image/png")


@router.get("/{id}/picture.svg", response_class=Response, responses=gives("image/svg+xml"))
async def get_grouping_svg(request: Request, id: str, service: Running) -> Response:
    return await _picture(request, id, service, ".svg", "image/svg+xml")


async def _picture(request: Request, id: str, service: Running, suffix: str, kind: str) -> Response:
    service.groupings.done(id)
    # Matplotlib's fonts are not safe to share, and slow work has a single thread.
    return await immutable(request, kind, lambda: service.groupings.picture(id, suffix), slow=True)
