"""What the resource of every kind has, as the routes show it and the workspace records it."""

from datetime import UTC, datetime
from typing import Literal

from pydantic import BaseModel, Field

from cloudvista.schemas import Request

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
    temporary: bool = Field(default=False, description="Whether it expires once it is unused.")
    rows: int | None = Field(default=None, description="Usable rows, once they are known.")
    columns: list[str] | None = Field(default=None, description="The axes, in the order of alpha.")
    label: str | None = None

    @property
    def ended(self) -> bool:
        return self.status not in ("queued", "running")


class Result(Resource):
    """Made from a dataset. Each kind narrows `request` to its own model."""

    dataset: str | None
    request: Request
