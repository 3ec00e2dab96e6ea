"""The app factory."""

import mimetypes
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import Depends, FastAPI
from fastapi.concurrency import run_in_threadpool
from fastapi.middleware.cors import CORSMiddleware
from fastapi.security import HTTPBearer
from fastapi.staticfiles import StaticFiles
from fastapi_offline import FastAPIOffline

from cloudvista import __version__
from cloudvista.service.http import problems
from cloudvista.service.http.access import Access
from cloudvista.service.http.middleware import RequestGuard
from cloudvista.service.http.routes import (
    batches,
    datasets,
    explorer,
    frames,
    labelings,
    probes,
    summaries,
)
from cloudvista.service.service import Service
from cloudvista.settings import Settings, load_settings


def create_app(settings: Settings | None = None, service: Service | None = None) -> FastAPI:
    """The service's app. It takes the workspace when it starts, unless `service` already has."""
    settings = settings or load_settings()

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        app.state.service = service or Service(settings)
        app.state.service.start()
        yield
        await run_in_threadpool(app.state.service.close)

    app = FastAPIOffline(
        title="CloudVista",
        summary="Density frames of every row of a table, along a tour of star-coordinate views.",
        version=__version__,
        lifespan=lifespan,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
        swagger_ui_parameters={"validatorUrl": None},
    )
    app.state.access = Access(settings)
    problems.add_handlers(app)
    # RequestGuard checks the token. This only declares it in the OpenAPI document.
    bearer = Depends(HTTPBearer(auto_error=False, description="Needed if the service has a token."))
    for router in (
        datasets.router,
        batches.router,
        frames.router,
        labelings.router,
        *summaries.routers,
        explorer.router,
    ):
        app.include_router(router, dependencies=[bearer], responses=problems.DOCUMENTED)
    app.include_router(probes.router, responses=problems.DOCUMENTED)

    mimetypes.add_type("text/javascript", ".js")  # some systems map it to plain text
    app.mount("/web", StaticFiles(directory=explorer.WEB))
    app.add_middleware(
        RequestGuard, access=app.state.access, max_upload_bytes=settings.max_upload_bytes
    )
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "POST", "DELETE"],
            allow_headers=["Authorization", "If-None-Match"],
            expose_headers=["ETag", "Location", "Retry-After"],
        )
    return app
