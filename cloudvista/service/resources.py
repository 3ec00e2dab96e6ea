"""Resources as the routes show them, and as the workspace records them."""

from datetime import UTC, datetime
from typing import Generic, Literal, TypeVar

from pydantic import BaseModel, Field

from cloudvista.schemas import BatchOptions, DatasetRequest
from cloudvista.schemas.labelings import LabelingSettings
from cloudvista.schemas.summaries import BandOptions, GroupOptions
from cloudvista.store.labelings import ClusterSize
from cloudvista.tables.profile.document import Profile

Status = Literal["queued", "running", "done", "failed", "cancelled"]


class Resource(BaseModel):
    id: str
    name: str = Field(description="The source's file name.")
    status: Status = "queued"
    progress: float = Field(default=0.0, description="From 0 to 1.")
    step: str | None = Field(default=None, description="What running work is doing.")
    error: str | None = Field(default=None, description="Why it failed.")
    error_status: int | None = Field(default=None, description="The HTTP status of that error.")
    created: datetime = Field(default_factory=lambda: datetime.now(UTC))
    rows: int | None = Field(default=None, description="Usable rows, once they are known.")
    columns: list[str] | None = Field(default=None, description="The axes, in the order of alpha.")
    label: str | None = None

    @property
    def ended(self) -> bool:
        return self.status not in ("queued", "running")


class Dataset(Resource):
    parent: str | None = Field(default=None, description="The dataset that it was drilled from.")
    request: DatasetRequest


class DatasetWithProfile(Dataset):
    profile: Profile | None = None


class Result(Resource):
    dataset: str | None


class Batch(Result):
    dataset: str | None = Field(description="Null for a batch that was opened from a folder.")
    after: str | None = Field(default=None, description="The batch that this one continues.")
    source: str | None = Field(default=None, description="The folder that it was opened from.")
    classes: list[str] | None = None
    request: BatchOptions


class Labeling(Result):
    dataset: str
    automatic: bool = Field(description="Whether its map was searched for.")
    clusters: list[ClusterSize] | None = None
    dropped_rows: int | None = Field(default=None, description="Rows whose cluster is null.")
    request: LabelingSettings


class Grouping(Result):
    dataset: str
    groups: int | None = Field(default=None, description="How many there are.")
    cell_size: float | None = Field(default=None, description="As asked for, or as chosen.")
    components: int | None = None
    request: GroupOptions


class Bands(Result):
    dataset: str
    mapped: bool = Field(description="Whether they are the clusters of a map.")
    bands: int | None = Field(default=None, description="How many have rows.")
    request: BandOptions


Item = TypeVar("Item", bound=Resource)


class Page(BaseModel, Generic[Item]):
    items: list[Item] = Field(description="Newest first.")
    total: int
    next: int | None = Field(description="The offset of the next page, if there is one.")
