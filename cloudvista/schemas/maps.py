"""The ClusterMap, as docs/formats.md defines it."""

from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from cloudvista.schemas.base import Request
from cloudvista.schemas.transforms import Transforms, is_empty
from cloudvista.schemas.views import MAX_RESOLUTION, FixedView, Number, Point, check_version

MAP_VERSION = 2  # a map that needs none of its fields is written as version 1
OFTEN_MISSING = 0.25  # from this share on, a map records how much of a column was missing
MAP_RESOLUTION = 688
MAX_CLUSTER = 2**31 - 1
MAX_REGIONS = 4096
MAX_MAPS = 128
MAX_CORNERS = 400_000
MAX_CLUSTERS = 1000
MAX_TREE_CELLS = 2**26

Cluster = Annotated[int, Field(ge=0, le=MAX_CLUSTER, description="0 stands for the outliers.")]


class Region(Request):
    """The cells whose centres lie in the polygon, by the even-odd rule. Cluster 0 cuts a hole."""

    cluster: Cluster
    polygon: list[Point] = Field(description="Corners in display coordinates.")
    name: str | None = Field(default=None, max_length=200, description="The cluster's name.")

    @field_validator("polygon")
    @classmethod
    def _has_area(cls, corners: list[Point]) -> list[Point]:
        spokes = [(x - corners[0][0], y - corners[0][1]) for x, y in corners]
        u, v = max(spokes, key=lambda spoke: abs(spoke[0]) + abs(spoke[1]), default=(0, 0))
        if not any(abs(u * y - v * x) > 1e-12 * (u * u + v * v) for x, y in spokes):
            raise ValueError(
                "the polygon is degenerate: it has no area. Give three or more corners that are "
                "not on one line"
            )
        return corners


class Scaled(Request):
    """Columns and their normalization."""

    columns: list[str] = Field(min_length=2)
    lower: list[float]
    upper: list[float]
    fill: list[float] | None = Field(default=None, description="Default: the bounds' middle.")
    transforms: Transforms = Field(default={}, description="By column. Bounds are not transformed.")
    missing: dict[str, float] = Field(
        default={}, exclude_if=is_empty, description="The missing share of often missing columns."
    )

    @model_validator(mode="after")
    def _one_bound_each(self) -> Self:
        for name in ("lower", "upper", "fill"):
            self._check_length(name, getattr(self, name))
        for name, lower, upper in zip(self.columns, self.lower, self.upper, strict=True):
            if lower > upper:
                raise ValueError(f"the lower bound of {name[:60]!r} is above its upper. Swap them")
        for name in sorted(self.transforms.keys() - set(self.columns)):
            raise ValueError(f"the transform of {name[:60]!r} is for no column. Remove it")
        return self

    def _check_reduction(self, reduction: "Components | None") -> None:
        if reduction and len(reduction.kept) + len(reduction.explained) != len(self.columns):
            raise ValueError("the reduction needs one component per column. Save it again")

    def _check_length(self, name: str, values: list[Any] | None) -> None:
        if values is not None and len(values) != len(self.columns):
            raise ValueError(
                f"{name} has {len(values)} values for {len(self.columns)} columns. Give one each"
            )


class Components(Scaled):
    """How a map's columns are made from the table's, if they are principal components."""

    weights: list[list[Number]]
    explained: list[float]
    kept: list[str] = Field(
        default=[], exclude_if=is_empty, description="Columns that are axes before the components."
    )

    @property
    def inputs(self) -> list[str]:
        return self.kept + self.columns

    @model_validator(mode="after")
    def _one_weight_each(self) -> Self:
        self._check_length("weights", self.weights)
        if any(len(row) != len(self.explained) for row in self.weights):
            raise ValueError("each row of weights needs one value per component. Save it again")
        return self


class ClusterMap(Scaled):
    """Regions drawn on one view, with all that it takes to put any row in its cell."""

    format_version: int = Field(ge=1)
    value_range: Point
    view: FixedView
    resolution: int = Field(ge=1, le=MAX_RESOLUTION)
    regions: list[Region] = Field(max_length=MAX_REGIONS)
    reduction: Components | None = None
    children: "list[Subset]" = Field(
        default=[],
        description="Applied in order. Each relabels the rows that then have its cluster and lie "
        "in one of its regions.",
    )

    @model_validator(mode="before")
    @classmethod
    def _not_newer(cls, fields: Any) -> Any:
        return check_version(fields, MAP_VERSION)

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        self._check_length("the view's alpha", self.view.alpha)
        if self.value_range[0] >= self.value_range[1]:
            raise ValueError("value_range must rise. Give [-1, 1] or [0, 1]")
        self._check_reduction(self.reduction)
        maps = list(self.walk())
        corners = sum(len(region.polygon) for map in maps for region in map.regions)
        if len(maps) > MAX_MAPS or corners > MAX_CORNERS or len(self.clusters) > MAX_CLUSTERS + 1:
            raise ValueError(
                f"a tree is limited to {MAX_MAPS} maps, {MAX_CLUSTERS:,} clusters and "
                f"{MAX_CORNERS:,} corners. Simplify it"
            )
        if sum(map.resolution**2 for map in maps) > MAX_TREE_CELLS:
            raise ValueError(f"a tree is limited to {MAX_TREE_CELLS:,} cells. Use fewer maps")
        known = {0, *(region.cluster for region in self.regions)}
        for child in self.children:
            if child.cluster not in known:
                raise ValueError(
                    f"a child refines cluster {child.cluster}, which no region before it has. "
                    "Remove the child, or correct its cluster"
                )
            known |= child.map.clusters.keys()
        return self

    @property
    def inputs(self) -> list[str]:
        """The table's columns that this map reads, its children apart."""
        return self.reduction.inputs if self.reduction else self.columns

    @property
    def clusters(self) -> dict[int, str | None]:
        """The name of each cluster of the whole tree, ascending from the outliers' 0."""
        regions = [region for map in self.walk() for region in map.regions if region.cluster]
        names = {region.cluster: region.name for region in regions if region.name}
        return {id: names.get(id) for id in sorted({0, *(region.cluster for region in regions)})}

    def walk(self) -> "Iterator[ClusterMap]":
        """This map and its descendants, in the order in which they apply."""
        yield self
        for child in self.children:
            yield from child.map.walk()

    def document(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)


class Subset(Request):
    """One cluster, and a map: the one that defines it, or for a child the one that refines it."""

    cluster: Cluster
    map: ClusterMap


ClusterMap.model_rebuild()
