"""How results travel: negotiated compression, validators, and a bound on concurrent encoding."""

import hashlib
import re
from asyncio import get_running_loop
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from fastapi import Request, Response
from fastapi.responses import StreamingResponse

from cloudvista import __version__
from cloudvista.render.compression import Encoding, compress

PARQUET = "application/vnd.apache.parquet"

# Few threads, so that many readers hold few decoded frames and leave the cores to Spark.
_FRAME_THREADS = ThreadPoolExecutor(2, "frames")
_ANIMATION_THREAD = ThreadPoolExecutor(1, "animations")


def gives(*media_types: str) -> dict[int | str, dict[str, Any]]:
    """The replies of a route that uses `immutable`, for the OpenAPI document."""
    return {
        200: {"content": {kind: {} for kind in media_types}},
        304: {"description": "Unchanged."},
    }


def negotiate(request: Request) -> Encoding:
    """The compression that the caller ranks highest; zstd wins a tie."""
    offers = re.findall(
        r"([\w*]+)\s*(?:;\s*q\s*=\s*([01](?:\.\d*)?))?",
        request.headers.get("accept-encoding", "").lower(),
    )
    ranks = {name: float(rank or 1) for name, rank in offers}
    zstd, gzip = ranks.get("zstd", 0), ranks.get("gzip", ranks.get("*", 0))
    if zstd and zstd >= gzip:
        return "zstd"
    return "gzip" if gzip else "identity"


async def immutable(
    request: Request,
    media_type: str,
    make: Callable[[], bytes | Iterator[list[bytes]]],
    *,
    compressible: bool = False,
    slow: bool = False,
) -> Response:
    """A result that never changes under its address. `make` runs only if the caller lacks it.

    It returns the whole body, or yields it as lists of parts to be streamed.
    """
    encoding = negotiate(request) if compressible else "identity"
    identity = f"{__version__} {request.url.path} {request.url.query} {encoding}"
    digest = hashlib.sha256(identity.encode(errors="replace")).hexdigest()
    tag = f'"{digest[:32]}"'
    headers = {"ETag": tag, "Cache-Control": "private, max-age=31536000, immutable"}
    headers |= {"Vary": "Accept-Encoding"} if compressible else {}
    if tag in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    threads = _ANIMATION_THREAD if slow else _FRAME_THREADS
    made = await get_running_loop().run_in_executor(threads, make)
    if isinstance(made, bytes):
        return Response(made, media_type=media_type, headers=headers)
    if encoding != "identity":
        headers["Content-Encoding"] = encoding
    return StreamingResponse(
        _pull(compress(made, encoding)), media_type=media_type, headers=headers
    )


async def _pull(chunks: Iterator[bytes]) -> AsyncIterator[bytes]:
    loop = get_running_loop()
    while (chunk := await loop.run_in_executor(_FRAME_THREADS, next, chunks, None)) is not None:
        yield chunk
