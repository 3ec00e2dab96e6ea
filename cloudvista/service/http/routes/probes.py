"""Probes and metrics."""

from fastapi import APIRouter
from fastapi.responses import PlainTextResponse
from pydantic import BaseModel

from cloudvista import __version__
from cloudvista.errors import EngineError
from cloudvista.service.http.lifecycle import Running

router = APIRouter(tags=["operations"])


class Health(BaseModel):
    status: str = "ok"
    version: str = __version__


@router.get("/health")
async def health() -> Health:
    """Liveness: the service answers."""
    return Health()


@router.get("/ready", responses={503: {"description": "Spark is not running yet."}})
def ready(service: Running) -> Health:
    """Readiness: Spark is running. Work is accepted and queued before that."""
    if not service.spark.alive:
        raise EngineError("Spark is not running yet. If this lasts, see the service's log.")
    return Health()


@router.get("/metrics", response_class=PlainTextResponse)
async def metrics(service: Running) -> bytes:
    """Prometheus metrics."""
    return service.metrics.text()
