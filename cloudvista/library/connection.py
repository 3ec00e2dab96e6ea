"""HTTP for the client: timeouts, retries and typed errors."""

import time
from typing import Any

import httpx

from cloudvista import errors

_PASSING = (429, 502, 503, 504)
_FIRST_PAUSE = 0.25
_LONGEST_PAUSE = 30.0


class Connection:
    def __init__(self, url: str, token: str | None, timeout: float, retries: int) -> None:
        if not url.startswith(("http://", "https://")):
            raise errors.InputError("The address must start with http:// or https://.")
        if token and not (token.isascii() and token.isprintable()):
            raise errors.InputError("The token holds a character that no token has. Copy it again.")
        headers = {"Authorization": f"Bearer {token.strip()}"} if token else {}
        self._http = httpx.Client(base_url=url, headers=headers, timeout=timeout)
        self._retries = retries
        self.url = str(self._http.base_url.copy_with(userinfo=b""))

    def close(self) -> None:
        self._http.close()

    def request(self, method: str, path: str, **content: Any) -> httpx.Response:
        """A POST is safe to repeat, as identical requests share one result. A DELETE is not."""
        for attempt in range(self._retries + 1):
            last = attempt == self._retries or method == "DELETE"
            pause = _FIRST_PAUSE * 2**attempt
            try:
                response = self._http.request(method, f"v1/{path}", **content)
            except httpx.RequestError as error:
                if last:
                    raise errors.UnreachableError(
                        f"No answer from {self.url} ({type(error).__name__}). Check that "
                        "`cloudvista serve` is running there, or raise `timeout`."
                    ) from error
            else:
                if response.is_success:
                    return response
                if last or response.status_code not in _PASSING:
                    raise error_of(response.status_code, _detail(response))
                asked = response.headers.get("retry-after", "")
                pause = max(pause, int(asked)) if asked.isdigit() else pause
            time.sleep(min(pause, _LONGEST_PAUSE))
        raise errors.InputError("`retries` cannot be negative.")


def error_of(status: int, detail: str) -> errors.CloudVistaError:
    kinds = {code: kind for kind, code in errors.STATUS.items()}
    return kinds.get(status, errors.InputError if 400 <= status < 500 else errors.EngineError)(
        detail
    )


def _detail(response: httpx.Response) -> str:
    try:
        return str(response.json()["detail"])
    except (ValueError, KeyError, TypeError):
        return (
            f"The answer was HTTP {response.status_code}. Check that the address is CloudVista's."
        )
