"""The frames of a batch, in each form."""

import io
import json
from collections.abc import Iterator
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import JSONResponse

from cloudvista.render import frame_stream
from cloudvista.render.images import AnimationFormat
from cloudvista.schemas import MAX_RESOLUTION, AnimationOptions, PictureOptions
from cloudvista.schemas.batches import MAX_FRAMES
from cloudvista.schemas.labelings import MapOptions
from cloudvista.schemas.maps import ClusterMap
from cloudvista.service.http.delivery import PARQUET, gives, immutable
from cloudvista.service.http.lifecycle import Running
from cloudvista.service.previews import plan_preview, preview_stream
from cloudvista.store import exports
from cloudvista.store.batches import StoredBatch

router = APIRouter(prefix="/v1/batches/{id}", tags=["frames"], default_response_class=Response)

_JSON = "application/json"
_BYTES = "application/octet-stream"


def _stored(id: str, service: Running) -> StoredBatch:
    return service.batches.stored(id)


Stored = Annotated[StoredBatch, Depends(_stored)]
Start = Annotated[int, Query(ge=0, description="The first frame.")]
Stop = Annotated[int | None, Query(ge=0, description="The frame to stop before.")]
Stride = Annotated[int, Query(ge=1, le=MAX_FRAMES, description="Every so many frames.")]
Resolution = Annotated[
    int | None, Query(ge=1, le=MAX_RESOLUTION, description="A divisor of the batch's resolution.")
]


@router.get("/frames", responses=gives(frame_stream.MEDIA_TYPE))
async def stream_frames(
    request: Request,
    batch: Stored,
    start: Start = 0,
    stop: Stop = None,
    stride: Stride = 1,
    resolution: Resolution = None,
) -> Response:
    """The lossless frame stream."""
    indices = exports.frame_range(batch.manifest.frames, start, stop, stride)
    size = exports.checked_resolution(batch.manifest.resolution, resolution)
    return await immutable(
        request,
        frame_stream.MEDIA_TYPE,
        lambda: exports.as_stream(batch, indices, size),
        compressible=True,
    )


@router.get("/preview", responses=gives(frame_stream.MEDIA_TYPE))
async def stream_preview(
    request: Request,
    id: str,
    service: Running,
    start: Start = 0,
    stop: Stop = None,
    stride: Stride = 1,
    resolution: Resolution = None,
) -> Response:
    """The same views counted on the sample only, at once. The stream is marked `approximate`."""
    batch = service.batches.records.usable(id).resource
    asked = batch.request
    indices = exports.frame_range(asked.frames, start, stop, stride)
    size = exports.checked_resolution(asked.resolution, resolution)
    dataset, tour = await plan_preview(service, batch)
    return await immutable(
        request,
        frame_stream.MEDIA_TYPE,
        lambda: preview_stream(dataset, tour, asked.model, indices, size),
        compressible=True,
    )


@router.get("/quality", responses=gives(_JSON))
async def get_quality(
    request: Request, batch: Stored, start: Start = 0, stop: Stop = None
) -> Response:
    """`coverage`, `purity` and `out_of_area`, each a list with a fraction per frame."""
    indices = exports.frame_range(batch.manifest.frames, start, stop)
    return await immutable(
        request, _JSON, lambda: json.dumps(exports.as_quality(batch, indices)).encode(), slow=True
    )


@router.get("/frames.parquet", responses=gives(PARQUET))
async def get_parquet(request: Request, batch: Stored) -> Response:
    """Every frame, as one Parquet file."""
    return await immutable(
        request, PARQUET, lambda: ([data] for data in exports.as_parquet_file(batch))
    )


@router.get("/frames.{kind}", responses=gives("image/gif", "image/webp"))
async def get_animation(
    request: Request,
    batch: Stored,
    kind: AnimationFormat,
    options: Annotated[AnimationOptions, Query()],
) -> Response:
    return await immutable(
        request, f"image/{kind}", lambda: exports.as_animation(batch, kind, options), slow=True
    )


@router.get("/frames/{n}.npy", responses=gives(_BYTES))
async def get_counts(
    request: Request, batch: Stored, n: int, resolution: Resolution = None
) -> Response:
    """One frame as an R×R array of int64 counts, top row first."""
    size = exports.checked_resolution(batch.manifest.resolution, resolution)

    def as_npy() -> Iterator[list[bytes]]:
        file = io.BytesIO()
        np.save(file, batch.frame(n).coarsened(size).dense())
        return iter([[file.getvalue()]])

    return await immutable(request, _BYTES, as_npy, compressible=True)


@router.get("/frames/{n}.png", responses=gives("image/png"))
async def get_picture(
    request: Request, batch: Stored, n: int, options: Annotated[PictureOptions, Query()]
) -> Response:
    return await immutable(request, "image/png", lambda: exports.as_png(batch, n, options))


@router.get("/frames/{n}/map", response_class=JSONResponse, response_model_exclude_none=True)
def get_frame_map(batch: Stored, n: int, options: Annotated[MapOptions, Query()]) -> ClusterMap:
    """A ClusterMap on one frame, with regions suggested by its density."""
    return exports.as_map(batch, n, options)
