"""How frames are drawn."""

from typing import Literal

from pydantic import Field

from cloudvista.schemas.base import Request
from cloudvista.schemas.views import MAX_RESOLUTION

Theme = Literal["dark", "light"]


class PictureOptions(Request):
    """How frames are drawn."""

    resolution: int | None = Field(
        default=None, ge=1, le=MAX_RESOLUTION, description="A divisor of the batch's resolution."
    )
    shading: Literal["equalized", "log", "linear"] = Field(
        default="equalized", description="How a count becomes a brightness."
    )
    color: Literal["density", "class"] | None = Field(
        default=None, description="What colour shows. Default: class, if there is a label."
    )
    theme: Theme = Field(default="dark", description="The background.")


class AnimationOptions(PictureOptions):
    start: int = Field(default=0, ge=0, description="The first frame.")
    stop: int | None = Field(default=None, ge=0, description="The frame to stop before.")
    fps: int = Field(default=20, ge=1, le=50, description="Frames per second.")
