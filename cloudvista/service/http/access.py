"""Who may talk to the service: the token, the explorer's sign-in, and Host and Origin checks."""

import hashlib
import hmac
import ipaddress
import time
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection

from cloudvista.errors import ForbiddenError, InputError, UnauthorizedError
from cloudvista.settings import Settings

COOKIE = "cloudvista_session"
SESSION_SECONDS = 7 * 24 * 3600
SHORTEST_TOKEN = 16


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class Access:
    def __init__(self, settings: Settings) -> None:
        self._token = settings.token.get_secret_value().encode() if settings.token else b""
        self._hosts = {host.lower() for host in settings.allowed_hosts}
        self._origins = set(settings.cors_origins)
        if len(self._token) < SHORTEST_TOKEN and (self._token or not is_loopback(settings.host)):
            needs = (
                "The token is too short"
                if self._token
                else f"Listening on {settings.host} needs a token"
            )
            raise InputError(
                f"{needs}. Set CLOUDVISTA_TOKEN to {SHORTEST_TOKEN} or more random characters, "
                "such as the output of: openssl rand -hex 24"
            )

    def check_caller(self, request: HTTPConnection) -> None:
        """Refuse a request that another web site made the user's browser send."""
        authority = request.headers.get("host", "")
        try:
            host = urlsplit(f"//{authority}").hostname or ""
        except ValueError:
            host = ""
        # A rebound DNS name gains nothing where a token is needed, so any name may then be used.
        if not (is_loopback(host) or host in self._hosts or (self._token and not self._hosts)):
            raise ForbiddenError("This Host is not allowed. Add its name to allowed_hosts.")
        origin = request.headers.get("origin")
        if origin and origin.partition("://")[2] != authority and origin not in self._origins:
            raise ForbiddenError(
                "Requests from this Origin are not allowed. Add it to cors_origins."
            )

    def check_credentials(self, request: HTTPConnection) -> None:
        if not self._token:
            # `uvicorn api.main:app` can be told to listen anywhere without our knowing.
            address = (request.scope.get("server") or ("", None))[0]
            numeric = address[:1].isdigit() or ":" in address
            if numeric and not is_loopback(address.removeprefix("::ffff:")):
                raise ForbiddenError(
                    "Without CLOUDVISTA_TOKEN, only loopback addresses are served."
                )
            return
        scheme, _, given = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer" and self._is_token(given.strip().encode("latin-1")):
            return
        expires, _, signature = request.cookies.get(COOKIE, "").partition(".")
        signed = hmac.compare_digest(signature.encode(), self._sign(expires).encode())
        if not (signed and int(expires) > time.time()):
            raise UnauthorizedError(
                "The token is missing or wrong. Send it as: Authorization: Bearer TOKEN"
            )

    def sign_in(self, token: str) -> str:
        """The value of a session cookie. It proves the token was known, and does not hold it."""
        if not (self._token and self._is_token(token.encode(errors="replace"))):
            raise UnauthorizedError("That is not the token. Ask whoever runs this service.")
        expires = str(int(time.time()) + SESSION_SECONDS)
        return f"{expires}.{self._sign(expires)}"

    def _is_token(self, given: bytes) -> bool:
        # Digests have one length, so the time taken does not tell the token's either.
        return hmac.compare_digest(
            hashlib.sha256(given).digest(), hashlib.sha256(self._token).digest()
        )

    def _sign(self, expires: str) -> str:
        return hmac.new(self._token, f"session {expires}".encode(), hashlib.sha256).hexdigest()
