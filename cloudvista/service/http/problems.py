"""Errors as RFC 9457 problem documents."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from cloudvista import errors
from cloudvista.schemas import explain

MEDIA_TYPE = "application/problem+json"

_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "5"}}


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str


DOCUMENTED: dict[int | str, dict[str, Any]] = {
    "4XX": {
        "description": "The request was refused. `detail` names the cause and the remedy.",
        "content": {MEDIA_TYPE: {"schema": Problem.model_json_schema()}},
    }
}


def problem(status: int, detail: str, headers: Mapping[str, str] | None = None) -> JSONResponse:
    detail = detail.encode(errors="backslashreplace").decode()
    body = Problem(title=HTTPStatus(status).phrase, status=status, detail=detail).model_dump()
    return JSONResponse(body, status, {**_HEADERS.get(status, {}), **(headers or {})}, MEDIA_TYPE)


def problem_of(error: errors.CloudVistaError, detail: str | None = None) -> JSONResponse:
    return problem(errors.status_of(error), detail or str(error))


def add_handlers(app: FastAPI) -> None:
    @app.exception_handler(errors.CloudVistaError)
    async def explained(request: Request, error: errors.CloudVistaError) -> JSONResponse:
        return problem_of(error, request.app.state.service.sources.tidy(str(error)))

    @app.exception_handler(RequestValidationError)
    async def invalid(request: Request, error: RequestValidationError) -> JSONResponse:
        return problem(422, explain(error.errors()))

    @app.exception_handler(HTTPException)
    async def refused(request: Request, error: HTTPException) -> JSONResponse:
        if isinstance(error.__cause__, errors.TooLargeError):  # met while FastAPI read the body
            return problem_of(error.__cause__)
        return problem(error.status_code, error.detail, error.headers)

    @app.exception_handler(OSError)
    async def unwritable(request: Request, error: OSError) -> JSONResponse:
        if not errors.disk_is_full(error):
            raise error
        return problem(507, errors.DISK_FULL)

    @app.exception_handler(ClientDisconnect)
    async def abandoned(request: Request, error: ClientDisconnect) -> JSONResponse:
        return problem(400, "The request broke off before its body ended. Send it again.")
