"""What a dataset's sample says: the sample itself, starting views, a ranking and colourings."""

from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic import BaseModel

from cloudvista.model.pursuit.valleys import Rank
from cloudvista.render import samples
from cloudvista.requests import BatchOptions
from cloudvista.requests.labelings import ColoringOptions
from cloudvista.requests.views import FixedView, ModelName
from cloudvista.service.colorings import Coloring, color_sample
from cloudvista.service.routes.delivery import gives, immutable
from cloudvista.service.routes.lifecycle import Running
from cloudvista.store.datasets import StoredDataset

router = APIRouter(prefix="/v1/datasets/{id}", tags=["sample"])


class Ranking(BaseModel):
    items: list[Rank]


def _stored(id: str, service: Running) -> StoredDataset:
    return service.datasets.stored(id)


Stored = Annotated[StoredDataset, Depends(_stored)]


@router.get("/sample", response_class=Response, responses=gives(samples.MEDIA_TYPE))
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
        samples.MEDIA_TYPE,
        lambda: samples.encode_sample(dataset.cloud(model), about),
        compressible=True,
    )


@router.get("/views/{kind}")
def get_view(dataset: Stored, kind: Literal["pca", "lda"], model: ModelName = "vista") -> FixedView:
    """The sample's principal components, or its linear discriminants, as a view."""
    tour = dataset.plan(BatchOptions(start_view=kind, frames=1, resolution=1, model=model))
    return FixedView(**tour.views[0].plain())


@router.get("/ranking")
def get_ranking(dataset: Stored) -> Ranking:
    """The dimensions, with the visually dominating ones first."""
    return Ranking(items=dataset.ranking())


@router.get("/sample/rows")
def get_sample_rows(dataset: Stored) -> list[int]:
    """The position in the input of each row of the sample."""
    return list(dataset.positions.tolist())


@router.get("/coloring")
def get_coloring(
    id: str, service: Running, options: Annotated[ColoringOptions, Query()]
) -> Coloring:
    """The sample's clusters by k-means, a Gaussian mixture or HDBSCAN, or by landmark rows."""
    return color_sample(service.datasets, id, options)
