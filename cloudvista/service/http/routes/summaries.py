"""The routes of each kind of summary, such as /v1/groupings and /v1/bands."""

from typing import Any, Literal

from fastapi import APIRouter, Request, Response

from cloudvista.operations.kind import SummaryKind
from cloudvista.operations.kinds import RESULT_KINDS
from cloudvista.service.http.delivery import gives, immutable
from cloudvista.service.http.lifecycle import KindRoutes, Running

_MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml"}


def _router(summaries: SummaryKind[Any, Any]) -> APIRouter:
    routes = KindRoutes(summaries)
    routes.add_create_route(summaries, summaries.action)
    routes.add_result_routes()

    @routes.router.get(
        "/{id}/summary",
        name=f"get_{summaries.singular}_summary",
        description=summaries.contents,
        response_model=summaries.document,
    )
    def get_summary(id: str, service: Running) -> Any:
        return summaries.summary(service.results[summaries.plural].stored(id))

    @routes.router.get(
        "/{id}/picture.{kind}",
        name=f"get_{summaries.singular}_picture",
        response_class=Response,
        responses=gives(*_MEDIA_TYPES.values()),
    )
    async def get_picture(
        request: Request, id: str, kind: Literal["png", "svg"], service: Running
    ) -> Response:
        jobs = service.results[summaries.plural]
        record = jobs.records.done(id)  # or a caller's ETag would get 304 for one that is gone

        def draw() -> bytes:
            dataset = service.datasets.stored(record.resource.dataset)
            return summaries.picture(jobs.stored(id), dataset, f".{kind}")

        # Matplotlib's fonts are not safe to share, and slow work has a single thread.
        return await immutable(request, _MEDIA_TYPES[kind], draw, slow=True)

    return routes.router


routers = [_router(kind) for kind in RESULT_KINDS.values() if isinstance(kind, SummaryKind)]
