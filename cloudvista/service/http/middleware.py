"""What every request passes: access checks, size limits, headers, log and metrics."""

import logging
import time

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from cloudvista.errors import CloudVistaError, TooLargeError
from cloudvista.service.http.access import Access
from cloudvista.service.http.problems import problem, problem_of

MAX_JSON_BYTES = 2**23

_POLICY = (
    "default-src 'self'; img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)
# Swagger UI starts from an inline script. Its page holds nothing that a user supplied.
_DOCS_POLICY = f"{_POLICY}; script-src 'self' 'unsafe-inline'; style-src 'self' 'unsafe-inline'"
_UNEXPECTED = "An unexpected fault stopped the request. The service's log has the details."
_METHODS = ("GET", "HEAD", "POST", "DELETE", "OPTIONS")

log = logging.getLogger("cloudvista.requests")


class RequestGuard:
    def __init__(self, app: ASGIApp, access: Access, max_upload_bytes: int) -> None:
        self._app = app
        self._access = access
        self._max_upload_bytes = max_upload_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        request, began = HTTPConnection(scope), time.monotonic()
        path = scope["path"].removeprefix(scope.get("root_path", ""))
        answering = False

        async def send_with_headers(message: Message) -> None:
            nonlocal answering
            if message["type"] == "http.response.start":
                answering = True
                headers = MutableHeaders(scope=message)
                headers["Content-Security-Policy"] = _DOCS_POLICY if path == "/docs" else _POLICY
                headers["X-Content-Type-Options"] = "nosniff"
                headers["Referrer-Policy"] = "same-origin"
                headers.setdefault("Cache-Control", "no-cache")
                _record(scope, message["status"], time.monotonic() - began)
            await send(message)

        try:
            if path not in ("/health", "/ready"):  # probes come by address, with no token
                self._access.check_caller(request)
            if path.startswith(("/v1/", "/metrics")) and path != "/v1/session":
                self._access.check_credentials(request)
            limited = self._limit(request, receive, uploading=path == "/v1/datasets")
        except CloudVistaError as error:
            await problem_of(error)(scope, receive, send_with_headers)
            return
        try:
            await self._app(scope, limited, send_with_headers)
        except Exception as error:
            if answering and isinstance(error.__cause__, CloudVistaError):
                # As when a batch is deleted under a reader, who learns of it by the broken reply.
                log.warning("A reply was cut short: %r", str(error.__cause__))
                return
            if not answering:
                await problem(500, _UNEXPECTED)(scope, receive, send_with_headers)
            raise

    def _limit(self, request: HTTPConnection, receive: Receive, *, uploading: bool) -> Receive:
        """`receive`, refusing a body past the limit: at once if its length is declared."""
        uploading &= request.headers.get("content-type", "").startswith("multipart/form-data")
        limit = self._max_upload_bytes if uploading else MAX_JSON_BYTES
        seen = 0
        remedy = "Put the file under a data root and name it as the `source`."
        refusal = TooLargeError(
            f"The {'upload' if uploading else 'body'} is larger than the limit of {limit:,} bytes. "
            f"{remedy if uploading else 'Send a table as a multipart upload.'}"
        )
        declared = request.headers.get("content-length", "")
        if declared.isdecimal() and int(declared) > limit:
            raise refusal

        async def counting() -> Message:
            nonlocal seen
            message = await receive()
            seen += len(message.get("body", b""))
            if seen > limit:
                raise refusal
            return message

        return counting


def _record(scope: Scope, status: int, seconds: float) -> None:
    """Only the route's template is kept, so nothing that a caller sent reaches log or metric."""
    method = scope["method"] if scope["method"] in _METHODS else "other"
    route = getattr(scope.get("route"), "path", "") or "other"
    scope["app"].state.service.metrics.request_answered(method, route, status, seconds)
    notable = method in ("POST", "DELETE") or status in (401, 403, 413, 429) or status >= 500
    notable &= route != "/ready"
    log.log(
        logging.INFO if notable else logging.DEBUG,
        "%s %s %d in %.0f ms",
        method,
        route,
        status,
        seconds * 1000,
    )
