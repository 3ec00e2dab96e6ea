"""Labelling every row, and colouring the sample to check an algorithm's clusters by eye."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from cloudvista.requests.base import Request
from cloudvista.requests.maps import ClusterMap

MOST_CLUSTERS = 63  # that may be asked for; each then has a colour of its own


class LabelOptions(Request):
    adaptive: bool = Field(
        default=False, description="Grow each region over the dense cells around it first."
    )
    epsilon: int = Field(
        default=2, ge=1, le=8, description="How many cells a growing boundary may step at once."
    )


class ClusterOptions(Request):
    clusters: int | None = Field(
        default=None, ge=1, le=MOST_CLUSTERS, description="How many to find. Default: as there are."
    )
    seed: int = Field(default=0, ge=0, lt=2**32, description="The same seed gives the same result.")


class LabelingOptions(LabelOptions, ClusterOptions):
    map: ClusterMap | None = Field(
        description='The map to apply, or "auto" to search for the clusters.'
    )

    @field_validator("map", mode="before")
    @classmethod
    def _auto_is_none(cls, given: Any) -> Any:
        return None if given == "auto" else given

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.map is not None and (self.clusters or self.seed):
            raise ValueError('`clusters` and `seed` steer the search. Set `map` to "auto" for it')
        if self.map is not None and len(self.map.clusters) == 1:
            raise ValueError("The map has no region of a cluster, so it selects nothing. Draw one")
        return self


class LabelingRequest(LabelingOptions):
    dataset: str = Field(max_length=64, description="The dataset's id.")


class ColoringOptions(Request):
    """An algorithm's clusters of the sample."""

    method: Literal["kmeans", "gmm", "hdbscan", "landmarks"]
    clusters: int = Field(default=5, ge=1, le=MOST_CLUSTERS, description="For kmeans and gmm.")
    rows: list[int] = Field(
        default=[],
        max_length=MOST_CLUSTERS,
        description="For landmarks: positions in the input, from 0. Each row of the sample takes "
        "the colour of the nearest.",
    )
    seed: int = Field(default=0, ge=0, lt=2**32)
