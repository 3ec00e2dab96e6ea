"""The explorer, and the routes that only it uses. They are internal, and change with the page."""

from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import FileResponse
from pydantic import BaseModel, SecretStr

from cloudvista.render import sample_stream
from cloudvista.schemas.colorings import ColoringOptions
from cloudvista.schemas.views import ModelName
from cloudvista.service.colorings import Coloring, color_sample
from cloudvista.service.http.access import COOKIE, SESSION_SECONDS
from cloudvista.service.http.delivery import immutable
from cloudvista.service.http.lifecycle import Running
from cloudvista.service.http.routes.datasets import Stored

WEB = Path(__file__).parents[3] / "web"

router = APIRouter(include_in_schema=False)


class SignIn(BaseModel):
    token: SecretStr


@router.get("/")
async def get_page() -> FileResponse:
    return FileResponse(WEB / "index.html")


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


@router.get("/v1/datasets/{id}/sample")
async def get_sample(request: Request, dataset: Stored, model: ModelName = "vista") -> Response:
    """The normalized sample, in binary."""
    profile = dataset.description.profile
    about = {
        "population": profile.rows,
        "columns": profile.columns,
        "label": profile.label,
        "classes": list(profile.classes) or None,
        "class_rows": list(profile.classes.values()) or None,
    }
    return await immutable(
        request,
        sample_stream.MEDIA_TYPE,
        lambda: sample_stream.encode_sample(dataset.normalized_sample(model), about),
        compressible=True,
    )


@router.get("/v1/datasets/{id}/sample/rows")
def get_sample_rows(dataset: Stored) -> list[int]:
    """The position in the input of each row of the sample."""
    return list(dataset.positions.tolist())


@router.get("/v1/datasets/{id}/coloring")
def get_coloring(
    id: str, service: Running, options: Annotated[ColoringOptions, Query()]
) -> Coloring:
    """The sample's clusters by k-means, a Gaussian mixture or HDBSCAN, or by landmark rows."""
    return color_sample(service.datasets, id, options)
