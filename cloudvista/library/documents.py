"""The keys of the plain dicts that the library returns. docs/formats.md explains each."""

from typing import Any, NotRequired, TypedDict

import numpy as np
from numpy.typing import NDArray


class ColumnDict(TypedDict):
    name: str
    role: str
    kind: str
    reason: str | None
    missing: int | None
    min: float | None
    max: float | None
    mean: float | None
    lower: float | None
    upper: float | None
    narrowed: bool
    histogram: list[int] | None
    distinct: int | None
    transform: str | None


class ProfileDict(TypedDict):
    rows: int
    input_rows: int
    filtered_rows: int
    dropped_rows: int
    malformed_rows: int
    sample_rows: int
    columns: list[str]
    skipped: dict[str, str]
    missing: dict[str, int]
    label: str | None
    classes: dict[str, int]
    label_candidates: list[str]
    read_as: dict[str, Any]
    notices: list[str]
    details: list[ColumnDict]


class RankDict(TypedDict):
    column: str
    score: float
    dominating: bool


class ViewDict(TypedDict):
    alpha: list[float]
    theta: list[float]
    zoom: float
    center: list[float]


class FrameViewDict(ViewDict):
    out_of_area: int


class QualityDict(TypedDict):
    coverage: NDArray[np.float64]
    out_of_area: NDArray[np.float64]
    purity: NotRequired[NDArray[np.float64]]


class RegionDict(TypedDict):
    cluster: int
    polygon: list[list[float]]
    name: NotRequired[str]


class ChildDict(TypedDict):
    cluster: int
    map: "MapDict"


class MapDict(TypedDict):
    format_version: int
    columns: list[str]
    lower: list[float]
    upper: list[float]
    fill: NotRequired[list[float]]
    value_range: list[float]
    reduction: NotRequired[dict[str, Any]]
    transforms: NotRequired[dict[str, dict[str, Any]]]
    missing: NotRequired[dict[str, float]]
    view: ViewDict
    resolution: int
    regions: list[RegionDict]
    children: list[ChildDict]


class ClusterSizeDict(TypedDict):
    cluster: int
    name: str | None
    rows: int


class TraitDict(TypedDict):
    column: str
    mean: float
    deviation: float
    min: float
    max: float
    others_mean: float | None
    effect: float


class WarningDict(TypedDict):
    kind: str
    clusters: list[int]
    rows: int
    place: list[float]
    message: str


class LabelingDict(TypedDict):
    rows: int
    dropped_rows: int
    clusters: list[ClusterSizeDict]
    traits: dict[int, list[TraitDict]]
    warnings: list[list[WarningDict]]
    label: str | None
    error_rate: float | None
    adaptive: bool
    notices: list[str]


class SnapshotDict(TypedDict):
    share: float
    rows: int
    map: MapDict
    warnings: list[WarningDict]
    density: NDArray[np.int64]


class LinkDict(TypedDict):
    group: int
    distance: float
    strength: float


class GroupDict(TypedDict):
    group: int
    rows: int
    spread: float
    area: float
    density: float
    outlier: bool
    first_row: int
    center: list[float]
    deviation: list[float]
    min: list[float]
    max: list[float]
    links: list[LinkDict]


class GroupingDict(TypedDict):
    rows: int
    columns: list[str]
    lower: list[float]
    upper: list[float]
    weights: list[float]
    cell_size: float
    cell_sizes: list[float]
    components: int
    explained: float
    plane: list[list[float]]
    groups: list[GroupDict]
    sample_groups: list[int]
    notices: list[str]
    transforms: dict[str, dict[str, Any]]


class BandDict(TypedDict):
    band: int
    name: str | None
    weight: float
    rows: list[int]
    staying: list[int]
    quantiles: list[list[float] | None]


class BandsDict(TypedDict):
    rows: int
    axes: list[str]
    lower: list[float]
    upper: list[float]
    method: str
    window: int | None
    levels: list[float]
    quantile_error: float
    bands: list[BandDict]
    notices: list[str]
    transforms: dict[str, dict[str, Any]]
