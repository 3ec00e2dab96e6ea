"""/v1/bands"""

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

from cloudvista.clusters.bands.summary import BandSummary
from cloudvista.render.bands import band_picture
from cloudvista.requests.summaries import BandsRequest
from cloudvista.service.resources import Bands, Page
from cloudvista.service.routes import lifecycle
from cloudvista.service.routes.delivery import gives, immutable
from cloudvista.service.routes.lifecycle import Limit, Offset, Running, Wait

router = APIRouter(prefix="/v1/bands", tags=["bands"])


@router.post("", status_code=202, responses={200: {"model": Bands, "description": "Already done."}})
async def create_bands(
    asked: BandsRequest, response: Response, service: Running, wait: Wait = 0
) -> Bands:
    """Fit bands for parallel coordinates, or measure the clusters of a map as bands."""
    record = await run_in_threadpool(service.bands.submit, asked)
    bands = await get_bands(record.resource.id, service, wait)
    lifecycle.answer_post(response, "bands", bands)
    return bands


@router.get("")
async def list_bands(
    service: Running, dataset: str | None = None, limit: Limit = 100, offset: Offset = 0
) -> Page[Bands]:
    found = [record.resource for record in service.bands.records]
    return lifecycle.page([one for one in found if dataset in (None, one.dataset)], offset, limit)


@router.get("/{id}")
async def get_bands(id: str, service: Running, wait: Wait = 0) -> Bands:
    return (await lifecycle.waited(service, service.bands.records, id, wait)).resource


@router.get("/{id}/events", response_class=StreamingResponse, responses=lifecycle.EVENTS)
async def follow_bands(id: str, service: Running) -> StreamingResponse:
    return lifecycle.events(service, service.bands.records, id)


@router.post("/{id}/cancel")
def cancel_bands(id: str, service: Running) -> Bands:
    """Stop the work. Work that has ended stays as it is."""
    service.cancel(record := service.bands.records.get(id))
    return record.resource


@router.delete("/{id}", status_code=204)
def delete_bands(id: str, service: Running) -> None:
    service.delete(service.bands.records, id)


@router.get("/{id}/summary")
def get_bands_summary(id: str, service: Running) -> BandSummary:
    """Each band's weight, and its rows and quantiles on each axis."""
    return service.bands.summary(id)


@router.get("/{id}/picture.png", response_class=Response, responses=gives("image/png"))
async def get_bands_png(request: Request, id: str, service: Running) -> Response:
    return await _picture(request, id, service, ".png", "image/png")


@router.get("/{id}/picture.svg", response_class=Response, responses=gives("image/svg+xml"))
async def get_bands_svg(request: Request, id: str, service: Running) -> Response:
    return await _picture(request, id, service, ".svg", "image/svg+xml")


async def _picture(request: Request, id: str, service: Running, suffix: str, kind: str) -> Response:
    service.bands.done(id)
    # Matplotlib's fonts are not safe to share, and slow work has a single thread.
    return await immutable(
        request, kind, lambda: band_picture(service.bands.summary(id), suffix), slow=True
    )
