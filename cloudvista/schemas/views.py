"""Views as users write and store them."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from cloudvista.schemas.base import Request

MAX_RESOLUTION = 2048
MAX_ZOOM = 1e6
VIEWS_VERSION = 1

# Both normalized values and alpha lie in the model's range.
MODEL_RANGES = {"vista": (-1.0, 1.0), "kandogan": (0.0, 1.0)}

ModelName = Literal["vista", "kandogan"]
Number = Annotated[float, Field(ge=-1e9, le=1e9)]
Point = tuple[Number, Number]
Zoom = Annotated[float, Field(gt=0, le=MAX_ZOOM)]


class Bookmark(Request):
    """A view. One that leaves out its zoom has it fitted."""

    alpha: list[Number]
    theta: list[Number] | None = None
    zoom: Zoom | None = None
    center: Point = (0.0, 0.0)

    @model_validator(mode="before")
    @classmethod
    def _view_alone(cls, fields: Any) -> Any:
        """`Batch.view` gives this count with the view."""
        if isinstance(fields, dict):
            return {name: value for name, value in fields.items() if name != "out_of_area"}
        return fields

    @model_validator(mode="after")
    def _one_angle_each(self) -> Self:
        if self.theta is not None and len(self.theta) != len(self.alpha):
            raise ValueError(
                f"alpha has {len(self.alpha)} values and theta has {len(self.theta)}. Give one "
                "of each per column"
            )
        return self


class FixedView(Bookmark):
    theta: list[Number]
    zoom: Zoom


def check_version(fields: Any, newest: int) -> Any:
    """Refuse a newer document for its version, before its other fields can confuse."""
    found = fields.get("format_version") if isinstance(fields, dict) else None
    if isinstance(found, int | float) and found > newest:
        raise ValueError(
            f"the format version is {found}, which is newer than the {newest} that this "
            "CloudVista reads. Upgrade CloudVista"
        )
    return fields
