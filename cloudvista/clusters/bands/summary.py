"""What is reported of bands. Values are normalized to [-1, 1], as in the sample."""

from dataclasses import dataclass, field
from typing import Literal

from cloudvista.schemas.transforms import Transform

LEVELS = (0.0, 0.05, 0.25, 0.5, 0.75, 0.95, 1.0)

Method = Literal["locality", "kmeans", "map"]


@dataclass(frozen=True)
class Band:
    band: int  # from 1; of a map, the cluster
    name: str | None
    weight: float  # its share of the rows, averaged over the axes
    rows: list[int]  # on each axis
    staying: list[int]  # in the band both on each axis and on the next
    quantiles: list[list[float] | None]  # on each axis, one per level; None where it has no row


@dataclass(frozen=True)
class BandSummary:
    rows: int
    axes: list[str]
    lower: list[float]  # what -1 stands for on each axis
    upper: list[float]
    method: Method
    window: int | None  # if the method has one
    levels: list[float]
    quantile_error: float  # the most that a quantile within [-1, 1] is off
    bands: list[Band]
    notices: list[str]
    # By column. Between its bounds, such a column is normalized along its curve.
    transforms: dict[str, Transform] = field(default_factory=dict)
