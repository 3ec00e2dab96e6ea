"""The routes that every kind of resource has: to make, list, follow, cancel and delete."""

from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from fastapi.types import DecoratedCallable

from cloudvista.service.records import Kept, Records
from cloudvista.service.resources import Page, Resource
from cloudvista.service.routes.following import events, waited
from cloudvista.service.service import Service
from cloudvista.service.works import Submitted

MAX_PAGE = 500
MAX_WAIT_SECONDS = 3600

_EVENTS: dict[int | str, dict[str, Any]] = {
    200: {"description": "The resource, whenever it changes.", "content": {"text/event-stream": {}}}
}


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


Running = Annotated[Service, Depends(_service)]
Wait = Annotated[
    float, Query(ge=0, le=MAX_WAIT_SECONDS, description="Seconds to wait for the work to end.")
]
Limit = Annotated[int, Query(ge=1, le=MAX_PAGE)]
Offset = Annotated[int, Query(ge=0)]


class Post:
    """A request for work, and its reply."""

    def __init__(self, path: str, response: Response, service: Service, wait: float) -> None:
        self._path, self._response, self._service, self._wait = path, response, service, wait

    async def submit(self, submit: Callable[..., Submitted[Kept]], *arguments: Any) -> Kept:
        """Only the request that makes a resource gets its Location."""
        submitted = await run_in_threadpool(submit, *arguments)
        if submitted.new:
            self._response.headers["Location"] = f"{self._path}/{submitted.record.resource.id}"
        return submitted.record

    async def answer(self, records: Records[Kept], record: Kept) -> Kept:
        """Wait as long as the request asks."""
        record = await waited(self._service, records, record.resource.id, self._wait)
        self._response.status_code = 200 if record.resource.status == "done" else 202
        return record


async def _post(request: Request, response: Response, service: Running, wait: Wait = 0) -> Post:
    return Post(request.url.path, response, service, wait)


Posted = Annotated[Post, Depends(_post)]


class Kind:
    """The router of one kind. `keeper` gives the part of a service that has its `records`."""

    def __init__(
        self, plural: str, singular: str, model: type[Resource], keeper: Callable[[Service], Any]
    ) -> None:
        self.router = APIRouter(prefix=f"/v1/{plural}", tags=[plural])
        self._plural, self._singular, self._model, self._keeper = plural, singular, model, keeper

    def post(
        self, body: dict[str, Any] | None = None, model: type[Resource] | None = None
    ) -> Callable[[DecoratedCallable], DecoratedCallable]:
        """`body` describes the content of a route that reads its own."""
        return self.router.post(
            "",
            status_code=202,
            responses={200: {"model": model or self._model, "description": "Already done."}},
            openapi_extra=body and {"requestBody": {"required": True, "content": body}},
        )

    def add_work_routes(self) -> None:
        @self.router.get(
            "/{id}/events",
            name=f"follow_{self._singular}",
            response_class=StreamingResponse,
            responses=_EVENTS,
        )
        async def follow(id: str, service: Running) -> StreamingResponse:
            return events(service, self._keeper(service).records, id)

        @self.router.post(
            "/{id}/cancel", name=f"cancel_{self._singular}", response_model=self._model
        )
        def cancel(id: str, service: Running) -> Any:
            """Stop the work. Work that has ended stays as it is."""
            service.cancel(record := self._keeper(service).records.get(id))
            return record.resource

    def add_result_routes(self) -> None:
        """All routes but the POST, for a kind that is made from a dataset."""
        paged = Page[self._model]  # type: ignore[name-defined]

        @self.router.get("", name=f"list_{self._plural}", response_model=paged)
        async def list_all(
            service: Running, dataset: str | None = None, limit: Limit = 100, offset: Offset = 0
        ) -> Any:
            found = [record.resource for record in self._keeper(service).records]
            return page([one for one in found if dataset in (None, one.dataset)], offset, limit)

        @self.router.get("/{id}", name=f"get_{self._singular}", response_model=self._model)
        async def get(id: str, service: Running, wait: Wait = 0) -> Any:
            return (await waited(service, self._keeper(service).records, id, wait)).resource

        self.add_work_routes()

        @self.router.delete("/{id}", name=f"delete_{self._singular}", status_code=204)
        def delete(id: str, service: Running) -> None:
            """Stop the work, and delete the result. A folder that was opened is only forgotten."""
            service.delete(self._keeper(service), id)


def page(resources: list[Any], offset: int, limit: int) -> Page[Any]:
    """One page of `resources`, which are oldest first."""
    more = offset + limit < len(resources)
    items = resources[::-1][offset : offset + limit]
    return Page(items=items, total=len(resources), next=offset + limit if more else None)
