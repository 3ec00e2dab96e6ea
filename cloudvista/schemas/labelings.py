"""Labelling every row."""

from typing import Any, Literal

from pydantic import Field, field_serializer, field_validator

from cloudvista.errors import InputError
from cloudvista.schemas.base import DatasetWork, Request
from cloudvista.schemas.maps import ClusterMap

MAX_FOUND_CLUSTERS = 63  # that may be asked for; each then has a colour of its own


class MapOptions(Request):
    """A map of one frame."""

    suggest: bool = Field(default=True, description="Whether to suggest regions, or give none.")
    clusters: int | None = Field(
        default=None,
        ge=1,
        le=MAX_FOUND_CLUSTERS,
        description="How many to suggest. Default: as many as the frame shows.",
    )


class LabelOptions(Request):
    adaptive: bool = Field(
        default=False, description="Grow each region over the dense cells around it first."
    )
    epsilon: int = Field(
        default=2, ge=1, le=8, description="How many cells a growing boundary may step at once."
    )


class ClusterOptions(Request):
    clusters: int | None = Field(
        default=None,
        ge=1,
        le=MAX_FOUND_CLUSTERS,
        description="How many to find. Default: as many as the search finds.",
    )
    seed: int = Field(default=0, ge=0, lt=2**32, description="The same seed gives the same result.")


class LabelingSettings(LabelOptions, ClusterOptions):
    """All that a labeling is asked besides its map."""


class LabelingOptions(LabelingSettings):
    map: ClusterMap | None = None  # None asks for a search

    def check_search(self) -> None:
        if self.map is not None and (self.clusters or self.seed):
            raise InputError(
                "`clusters` and `seed` steer the search. With a `map`, leave them out."
            )

    @field_serializer("map", mode="wrap")
    def _none_is_auto(self, map: ClusterMap | None, serialize: Any) -> Any:
        return "auto" if map is None else serialize(map)


class LabelingRequest(DatasetWork, LabelingOptions):
    map: ClusterMap | None = Field(
        description='The map to apply, or "auto" to search for the clusters.'
    )

    @field_validator("map", mode="before", json_schema_input_type=ClusterMap | Literal["auto"])
    @classmethod
    def _auto_is_none(cls, given: Any) -> Any:
        if given is None:
            raise ValueError('give a ClusterMap, or "auto"')
        return None if given == "auto" else given
