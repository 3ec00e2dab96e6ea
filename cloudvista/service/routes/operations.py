"""Probes, metrics and the explorer's sign-in."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from pydantic import BaseModel, SecretStr

from cloudvista import __version__
from cloudvista.errors import EngineError
from cloudvista.service.access import COOKIE, SESSION_SECONDS
from cloudvista.service.routes.lifecycle import Running

router = APIRouter(tags=["operations"])


class Health(BaseModel):
    status: str = "ok"
    version: str = __version__


class SignIn(BaseModel):
    token: SecretStr


@router.get("/health")
async def health() -> Health:
    """Liveness: the service answers."""
    return Health()


@router.get("/ready", responses={503: {"description": "Spark is not running yet."}})
def ready(service: Running) -> Health:
    """Readiness: Spark is running. Work is accepted and queued before that."""
    if not service.engine.alive:
        raise EngineError("Spark is not running yet. If this lasts, see the service's log.")
    return Health()


@router.get("/metrics", response_class=PlainTextResponse)
async def metrics(service: Running) -> bytes:
    """Prometheus metrics."""
    return service.metrics.text()


@router.post("/v1/session", status_code=204)
async def sign_in(body: SignIn, request: Request, response: Response) -> None:
    """Exchange the token for a cookie, which the explorer then uses in its place."""
    response.set_cookie(
        COOKIE,
        request.app.state.access.sign_in(body.token.get_secret_value()),
        max_age=SESSION_SECONDS,
        httponly=True,
        samesite="strict",
        secure=request.url.scheme == "https",
    )


@router.delete("/v1/session", status_code=204)
async def sign_out(response: Response) -> None:
    response.delete_cookie(COOKIE, httponly=True, samesite="strict")
