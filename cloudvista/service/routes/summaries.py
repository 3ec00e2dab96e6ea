"""/v1/groupings and /v1/bands"""

from functools import partial
from typing import Literal

from fastapi import Request, Response

from cloudvista.clusters.bands.summary import BandSummary
from cloudvista.clusters.groups.summary import GroupSummary
from cloudvista.schemas.summaries import BandsRequest, GroupingRequest
from cloudvista.service.resources import Bands, Grouping
from cloudvista.service.routes.delivery import gives, immutable
from cloudvista.service.routes.lifecycle import Kind, Posted, Running
from cloudvista.service.summaries import Bandings, Groupings

groupings = Kind("groupings", "grouping", Grouping, lambda service: service.groupings)
bands = Kind("bands", "bands", Bands, lambda service: service.bands)

_MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml"}
_PICTURE = gives(*_MEDIA_TYPES.values())


@groupings.post()
async def create_grouping(asked: GroupingRequest, service: Running, post: Posted) -> Grouping:
    """Group every row of a dataset around its density maxima."""
    record = await post.submit(service.groupings.submit, asked)
    return (await post.answer(service.groupings.records, record)).resource


@bands.post()
async def create_bands(asked: BandsRequest, service: Running, post: Posted) -> Bands:
    """Fit bands for parallel coordinates, or measure the clusters of a map as bands."""
    record = await post.submit(service.bands.submit, asked)
    return (await post.answer(service.bands.records, record)).resource


groupings.add_result_routes()
bands.add_result_routes()


@groupings.router.get("/{id}/summary")
def get_grouping_summary(id: str, service: Running) -> GroupSummary:
    """Each group's figures, columns and links, and the group of each row of the sample."""
    return service.groupings.summary(id)


@bands.router.get("/{id}/summary")
def get_bands_summary(id: str, service: Running) -> BandSummary:
    """Each band's weight, and its rows and quantiles on each axis."""
    return service.bands.summary(id)


@groupings.router.get("/{id}/picture.{kind}", response_class=Response, responses=_PICTURE)
async def get_grouping_picture(
    request: Request, id: str, kind: Literal["png", "svg"], service: Running
) -> Response:
    return await _picture(request, service.groupings, id, kind)


@bands.router.get("/{id}/picture.{kind}", response_class=Response, responses=_PICTURE)
async def get_bands_picture(
    request: Request, id: str, kind: Literal["png", "svg"], service: Running
) -> Response:
    return await _picture(request, service.bands, id, kind)


async def _picture(request: Request, works: Groupings | Bandings, id: str, kind: str) -> Response:
    works.records.done(id)  # or a caller's ETag would get 304 for one that is gone
    # Matplotlib's fonts are not safe to share, and slow work has a single thread.
    draw = partial(works.picture, id, f".{kind}")
    return await immutable(request, _MEDIA_TYPES[kind], draw, slow=True)
