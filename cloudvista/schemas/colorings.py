"""Colouring the sample, to check an algorithm's clusters by eye."""

from typing import Literal

from pydantic import Field

from cloudvista.schemas.base import Request
from cloudvista.schemas.labelings import MAX_FOUND_CLUSTERS
from cloudvista.schemas.views import ModelName


class ColoringOptions(Request):
    """An algorithm's clusters of the sample."""

    method: Literal["kmeans", "gmm", "hdbscan", "landmarks"]
    clusters: int = Field(default=5, ge=1, le=MAX_FOUND_CLUSTERS, description="For kmeans and gmm.")
    rows: list[int] = Field(
        default=[],
        max_length=MAX_FOUND_CLUSTERS,
        description="For landmarks: positions in the input, from 0. Each row of the sample takes "
        "the colour of the nearest.",
    )
    seed: int = Field(default=0, ge=0, lt=2**32)
    model: ModelName = "vista"
