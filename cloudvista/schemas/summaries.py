"""Asking for groups and bands, and the rule that gives any row its group."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from cloudvista.schemas.base import DatasetWork, Request, WorkRequest
from cloudvista.schemas.maps import ClusterMap, Components, Scaled
from cloudvista.schemas.views import check_version

RULE_VERSION = 2
MAX_GROUPS = 500
MAX_COMPONENTS = 20
MAX_AXES = 64
MAX_BANDS = 32

Weight = Annotated[float, Field(ge=0, le=1000)]
Coordinate = Annotated[float, Field(ge=-1e50, le=1e50)]


class GroupOptions(Request):
    cell_size: float | None = Field(
        default=None,
        ge=1e-6,
        le=1,
        description="A cell's side, as a share of the data's extent. Smaller gives more groups. "
        "Default: chosen from the sample.",
    )
    components: int | None = Field(
        default=None,
        ge=1,
        le=MAX_COMPONENTS,
        description="How many principal components the grid has. Default: chosen from the sample.",
    )
    weights: dict[str, Weight] = Field(
        default={}, description="Rescale some columns by these factors first. 0 ignores one."
    )
    iterations: int = Field(default=3, ge=1, le=20, description="The most rounds of k-means.")


class GroupingRequest(DatasetWork, GroupOptions):
    """The groups of a dataset."""


class BandOptions(Request):
    axes: list[str] | None = Field(
        default=None,
        min_length=2,
        max_length=MAX_AXES,
        description="The columns to draw, from left to right. Default: the first 24.",
    )
    components: int = Field(default=5, ge=1, le=MAX_BANDS, description="The most bands to fit.")
    window: int = Field(
        default=3, ge=1, le=MAX_AXES, description="How many neighbouring axes each axis is fit on."
    )
    method: Literal["locality", "kmeans"] = Field(
        default="locality", description="The locality-aware mixture, or k-means to compare."
    )
    seed: int = Field(default=0, ge=0, lt=2**32, description="The same seed gives the same result.")


class BandSettings(BandOptions):
    map: ClusterMap | None = Field(
        default=None, description="Show this map's clusters as the bands, and fit nothing."
    )

    @model_validator(mode="after")
    def _map_or_fit(self) -> Self:
        for name, field in BandOptions.model_fields.items():
            if self.map and name != "axes" and getattr(self, name) != field.default:
                raise ValueError(f"`{name}` steers the fit. With a `map`, leave it out")
        return self


class BandsRequest(DatasetWork, BandSettings):
    """The bands of a dataset."""


class Site(Request):
    group: int = Field(ge=1, le=MAX_GROUPS)
    place: list[Coordinate] = Field(description="The components, then the stray distance.")
    reach: Coordinate | None = Field(default=None, description="No row farther off may join.")


class GroupRule(Scaled):
    """All that it takes to give a row its group: that of the nearest site that reaches it."""

    format_version: int = Field(ge=1)
    reduction: Components | None = None
    weights: list[Weight]
    mean: list[Coordinate]
    directions: list[list[Coordinate]] = Field(description="For each column, one per component.")
    slack: Coordinate
    sites: list[Site] = Field(min_length=1, max_length=MAX_GROUPS)

    @model_validator(mode="before")
    @classmethod
    def _not_newer(cls, fields: Any) -> Any:
        return check_version(fields, RULE_VERSION)

    @field_validator("directions")
    @classmethod
    def _rectangular(cls, rows: list[list[float]]) -> list[list[float]]:
        if len({len(row) for row in rows}) != 1 or not 1 <= len(rows[0]) <= MAX_COMPONENTS:
            raise ValueError(f"each needs the same 1 to {MAX_COMPONENTS} values. Save it again")
        return rows

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        for name in ("weights", "mean", "directions"):
            self._check_length(name, getattr(self, name))
        if any(len(site.place) != len(self.directions[0]) + 1 for site in self.sites):
            raise ValueError("a site needs one value more than there are components. Save it again")
        self._check_reduction(self.reduction)
        return self

    @property
    def inputs(self) -> list[str]:
        """The table's columns that the rule reads."""
        return self.reduction.inputs if self.reduction else self.columns


def is_rule(document: object) -> bool:
    """Whether a user's JSON is meant as a rule, and not as a ClusterMap."""
    return isinstance(document, Mapping) and "sites" in document


class GroupSubset(Request):
    """One group, and the rule that defines it."""

    group: int
    rule: GroupRule

    @model_validator(mode="after")
    def _is_there(self) -> Self:
        known = {site.group for site in self.rule.sites}
        if self.group not in known:
            raise ValueError(f"there is no group {self.group}. Give 1 to {max(known)}")
        return self


class GroupDrillRequest(WorkRequest):
    """A dataset of the rows of one group, with a sample and bounds of its own."""

    grouping: str = Field(max_length=64, description="The grouping's id.")
    group: int = Field(ge=1, le=MAX_GROUPS)
