"""HTTP for the client: timeouts, retries and typed errors."""

from collections.abc import Iterator
from contextlib import closing, suppress
from time import sleep
from typing import Any

import httpx
import tenacity

from cloudvista import errors

_PASSING = (429, 502, 503, 504)
_FIRST_PAUSE = 0.25
_LONGEST_PAUSE = 30.0


class Connection:
    def __init__(self, url: str, token: str | None, timeout: float, retries: int) -> None:
        if not url.startswith(("http://", "https://")):
            raise errors.InputError("The address must start with http:// or https://.")
        if retries < 0:
            raise errors.InputError("`retries` cannot be negative. Give 0 or more.")
        token = token and token.strip()
        if token and not (token.isascii() and token.isprintable()):
            raise errors.InputError("The token holds a character that no token has. Copy it again.")
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        try:
            self._http = httpx.Client(base_url=url, headers=headers, timeout=timeout)
        except httpx.InvalidURL as error:
            raise errors.InputError(f"The address is not valid ({error}). Correct it.") from None
        self._retries = retries
        self.url = str(self._http.base_url.copy_with(userinfo=b""))

    def close(self) -> None:
        self._http.close()

    def resource(self, method: str, path: str, **content: Any) -> dict[str, Any]:
        """The resource that a request is answered with."""
        reply = self.request(method, path, **content)
        with suppress(ValueError):
            found = reply.json()
            if isinstance(found, dict) and {"id", "status"} <= found.keys():
                return found
        raise errors.UnreachableError(
            f"{self.url} answered, but not as CloudVista does. Check the address."
        )

    def stream(self, path: str, query: dict[str, Any]) -> Iterator[bytes]:
        """A body that may not fit in memory."""
        with closing(self.request("GET", path, params=query, streamed=True)) as reply:
            try:
                yield from reply.iter_bytes()
            except httpx.RequestError as error:
                raise errors.UnreachableError(
                    f"The download from {self.url} broke off ({type(error).__name__}). Try again."
                ) from error

    def request(
        self, method: str, path: str, *, streamed: bool = False, **content: Any
    ) -> httpx.Response:
        """A POST is safe to repeat, as identical requests share one result. A DELETE is not."""
        if self._http.is_closed:
            raise errors.ConflictError(
                "The client has been closed. Make a new one, and fetch the batch by its id."
            )
        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception_type(httpx.RequestError)
            | tenacity.retry_if_result(lambda response: response.status_code in _PASSING),
            stop=tenacity.stop_after_attempt(1 if method == "DELETE" else 1 + self._retries),
            wait=_pause,
            sleep=sleep,
            retry_error_callback=lambda state: state.outcome and state.outcome.result(),
        )
        try:
            response = retrying(self._send, method, path, streamed, content)
        except httpx.RequestError as error:
            raise errors.UnreachableError(
                f"No answer from {self.url} ({type(error).__name__}). Check that "
                "`cloudvista serve` is running there, or raise `timeout`."
            ) from error
        if not response.is_success:
            raise error_of(response.status_code, _detail(response))
        return response

    def _send(self, method: str, path: str, streamed: bool, content: Any) -> httpx.Response:
        request = self._http.build_request(method, f"v1/{path}", **content)
        response = self._http.send(request, stream=streamed)
        if not response.is_success:
            response.read()
        return response


def _pause(state: tenacity.RetryCallState) -> float:
    """It doubles with each attempt, and is at least what the service has asked for."""
    pause = tenacity.wait_exponential(_FIRST_PAUSE)(state)
    if state.outcome and not state.outcome.failed:
        asked = state.outcome.result().headers.get("retry-after", "")
        pause = max(pause, int(asked)) if asked.isdigit() else pause
    return min(pause, _LONGEST_PAUSE)


def error_of(status: int, detail: str) -> errors.CloudVistaError:
    kinds = {code: kind for kind, code in errors.STATUS.items()}
    fallback = errors.InputError if 400 <= status < 500 else errors.EngineError
    return kinds.get(status, fallback)(detail)


def _detail(response: httpx.Response) -> str:
    try:
        return str(response.json()["detail"])
    except (ValueError, KeyError, TypeError):
        return (
            f"The answer was HTTP {response.status_code}. Check that the address is CloudVista's."
        )
