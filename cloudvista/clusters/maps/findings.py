"""What a labeling reports of its clusters. Reading these needs no compiler."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Trait:
    """One column in one cluster. Missing values are left out."""

    column: str
    mean: float
    deviation: float
    min: float
    max: float
    others_mean: float | None
    effect: float  # mean - others_mean, in deviations of the whole column


@dataclass(frozen=True)
class Anomaly:
    kind: Literal["touching", "patch"]
    clusters: list[int]  # that touch, or that the patch adjoins
    rows: int  # along the contact, or in the patch
    place: tuple[float, float]  # in display coordinates
    message: str
