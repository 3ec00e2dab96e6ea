"""What is reported of groups. Columns are normalized to [-1, 1], as in the sample."""

from dataclasses import dataclass, field

from cloudvista.schemas.transforms import Transform


@dataclass(frozen=True)
class Link:
    group: int
    distance: float  # over all weighted columns, between the two rows that face each other
    strength: float  # 1 at distance 0, and 0 for the longest link of the result


@dataclass(frozen=True)
class Group:
    group: int  # from 1, the largest first
    rows: int
    spread: float  # the mean cubed distance from the centroid, in the components
    area: float  # its share of all groups' spread
    density: float  # 0 for the thinnest group, and 1 for a point
    outlier: bool  # whether it is a single row
    first_row: int  # its lowest position in the input
    center: list[float]  # per column, as are the next three
    deviation: list[float]
    min: list[float]
    max: list[float]
    links: list[Link]  # the nearest first


@dataclass(frozen=True)
class GroupSummary:
    rows: int
    columns: list[str]
    lower: list[float]  # what -1 stands for in each column
    upper: list[float]
    weights: list[float]
    cell_size: float
    cell_sizes: list[float]  # steps for a slider, from coarse to the finest that is workable
    components: int
    explained: float  # the components' share of the sample's variance
    plane: list[list[float]]  # (columns, 2): a centre times this is its first two components
    groups: list[Group]
    sample_groups: list[int]  # the group of each row of the sample
    notices: list[str]
    # By column. Between its bounds, such a column is normalized along its curve.
    transforms: dict[str, Transform] = field(default_factory=dict)
