"""The routes that every kind of resource has: to make, list, follow, cancel and delete."""

from collections.abc import Callable
from typing import Annotated, Any, Generic, TypeVar

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from fastapi.types import DecoratedCallable
from pydantic import BaseModel, Field

from cloudvista.operations.kind import Kind, ResultKind
from cloudvista.operations.resources import Resource
from cloudvista.service.http.waiting import events, waited
from cloudvista.service.jobs.records import Kept, Records
from cloudvista.service.jobs.submission import Submitted
from cloudvista.service.service import Service

MAX_PAGE = 500
MAX_WAIT_SECONDS = 3600

_EVENTS: dict[int | str, dict[str, Any]] = {
    200: {"description": "The resource, whenever it changes.", "content": {"text/event-stream": {}}}
}


Item = TypeVar("Item", bound=Resource)


class Page(BaseModel, Generic[Item]):
    items: list[Item] = Field(description="Newest first.")
    total: int
    next: int | None = Field(description="The offset of the next page, if there is one.")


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


class KindRoutes:
    """The router of one kind."""

    def __init__(self, kind: Kind) -> None:
        self.router = APIRouter(prefix=f"/v1/{kind.plural}", tags=[kind.plural])
        self._plural, self._singular, self._model = kind.plural, kind.singular, kind.resource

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

    def add_create_route(self, kind: ResultKind[Any, Any], description: str) -> None:
        """The POST of a kind that has one form of request."""

        async def create(asked: Any, service: Running, post: Posted) -> Any:
            jobs = service.results[self._plural]
            record = await post.submit(jobs.submit, asked)
            return (await post.answer(jobs.records, record)).resource

        create.__name__, create.__doc__ = f"create_{self._singular}", description
        create.__annotations__ |= {"asked": kind.request, "return": self._model}
        self.post()(create)

    def add_work_routes(self) -> None:
        @self.router.get(
            "/{id}/events",
            name=f"follow_{self._singular}",
            response_class=StreamingResponse,
            responses=_EVENTS,
        )
        async def follow(id: str, service: Running) -> StreamingResponse:
            return events(service, service.jobs[self._plural].records, id)

        @self.router.post(
            "/{id}/cancel", name=f"cancel_{self._singular}", response_model=self._model
        )
        def cancel(id: str, service: Running) -> Any:
            """Stop the work. Work that has ended stays as it is."""
            record = service.jobs[self._plural].records.get(id)
            service.queue.cancel(record)
            return record.resource

    def add_result_routes(self) -> None:
        """All routes but the POST, for a kind that is made from a dataset."""
        paged = Page[self._model]  # type: ignore[name-defined]

        @self.router.get("", name=f"list_{self._plural}", response_model=paged)
        async def list_all(
            service: Running, dataset: str | None = None, limit: Limit = 100, offset: Offset = 0
        ) -> Any:
            found = [record.resource for record in service.jobs[self._plural].records]
            return page([one for one in found if dataset in (None, one.dataset)], offset, limit)

        @self.router.get("/{id}", name=f"get_{self._singular}", response_model=self._model)
        async def get(id: str, service: Running, wait: Wait = 0) -> Any:
            return (await waited(service, service.jobs[self._plural].records, id, wait)).resource

        self.add_work_routes()

        @self.router.delete("/{id}", name=f"delete_{self._singular}", status_code=204)
        def delete(id: str, service: Running) -> None:
            """Stop the work, and delete the result. A folder that was opened is only forgotten."""
            service.deletion.delete(service.jobs[self._plural], id)


def page(resources: list[Any], offset: int, limit: int) -> Page[Any]:
    """One page of `resources`, which are oldest first."""
    more = offset + limit < len(resources)
    items = resources[::-1][offset : offset + limit]
    return Page(items=items, total=len(resources), next=offset + limit if more else None)
