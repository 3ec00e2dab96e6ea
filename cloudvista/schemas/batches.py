"""Tours and their frames."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from cloudvista.errors import InputError
from cloudvista.schemas.base import DatasetWork, Request, WorkRequest
from cloudvista.schemas.tours import TOURS, TourName, TourTraits
from cloudvista.schemas.views import (
    MAX_RESOLUTION,
    MAX_ZOOM,
    MODEL_RANGES,
    Bookmark,
    ModelName,
    Number,
    Point,
)

MAX_FRAMES = 10_000
MAX_BOOKMARKS = 100


class BatchOptions(Request):
    """A tour and its frames."""

    alpha: list[float] | None = Field(
        default=None, description="The first frame's weights, one per column. Default: random."
    )
    theta: list[Number] | None = Field(
        default=None, description="The first frame's angles in radians. Default: evenly spaced."
    )
    start_view: Literal["pca", "lda"] | None = Field(
        default=None, description="Start from the principal components, or the discriminants."
    )
    seed: int = Field(default=0, ge=0, lt=2**63, description="The same seed gives the same tour.")
    frames: int = Field(default=100, ge=1, le=MAX_FRAMES, description="Frames in the tour.")
    step: float = Field(default=0.03, ge=0, le=2, description="How far each alpha moves per frame.")
    resolution: int = Field(
        default=512, ge=1, le=MAX_RESOLUTION, description="Cells along each side of a frame."
    )
    tour: TourName = Field(
        default="randgen", description="How the views follow on. With views, it is path."
    )
    beta: float | None = Field(
        default=None,
        ge=0,
        lt=1,
        description="arr: the least weight of a dominating dimension. Default: 0.5.",
    )
    dimension: str | None = Field(
        default=None, description="addr: the column to sweep. Default: the most dominating."
    )
    views: list[Bookmark] | None = Field(
        default=None,
        min_length=1,
        max_length=MAX_BOOKMARKS,
        description="path: the views to pass through, as the explorer exports them.",
    )
    index: Literal["classes", "clusters"] | None = Field(
        default=None, description="guided: what to separate. Default: classes, given a label."
    )
    model: ModelName = Field(
        default="vista", description="Values and alpha lie in [-1, 1] or in [0, 1]."
    )
    zoom: Literal["auto", "origin"] | Annotated[float, Field(gt=0, le=MAX_ZOOM)] = Field(
        default="auto",
        description="auto follows the rows; origin fits each frame about the origin; "
        "a number is a fixed zoom about the origin.",
    )
    center: Point | None = Field(
        default=None, description="What a fixed zoom is about, in place of the origin."
    )

    @model_validator(mode="before")
    @classmethod
    def _option_chooses_its_tour(cls, fields: Any) -> Any:
        for tour, traits in TOURS.items():
            given = isinstance(fields, dict) and fields.get(traits.option) is not None
            if given and traits.needs_option:
                return {"tour": tour, **fields}
        return fields

    @field_validator("zoom", mode="wrap")
    @classmethod
    def _one_zoom_message(cls, given: Any, validate: Any) -> Any:
        try:
            return validate(given)
        except ValidationError:
            raise ValueError(
                f"give auto, origin or a number above 0, up to {MAX_ZOOM:,.0f}"
            ) from None

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        own = self.traits.option
        for tour, traits in TOURS.items():
            if traits.option and traits.option != own and getattr(self, traits.option) is not None:
                raise ValueError(f"`{traits.option}` is for the {tour} tour. Set `tour` to {tour}")
        if own and self.traits.needs_option and getattr(self, own) is None:
            raise ValueError(f"A {self.tour} needs `{own}`. Give them, or choose another `tour`")
        given = [name for name in ("alpha", "theta") if getattr(self, name) is not None]
        starts = [*given[:1], *(name for name in ("start_view", "views") if getattr(self, name))]
        if len(starts) > 1:
            raise ValueError(f"`{starts[0]}` and `{starts[1]}` both set the first view. Give one")
        if self.views and self.frames < len(self.views):
            raise ValueError(f"A path through {len(self.views)} `views` needs as many `frames`")
        if self.center and isinstance(self.zoom, str):
            raise ValueError("`center` needs a fixed zoom. Give `zoom` a number")
        return self

    @model_validator(mode="after")
    def _alpha_in_range(self) -> Self:
        low, high = MODEL_RANGES[self.model]
        for name, alpha in self._per_column():
            for place, value in enumerate(alpha if "alpha" in name else (), start=1):
                if not low <= value <= high:
                    raise ValueError(
                        f"{name} value {place} is {value:g}, outside the {self.model} model's "
                        f"range. Give values from {low:g} to {high:g}"
                    )
        return self

    @property
    def traits(self) -> TourTraits:
        return TOURS[self.tour]

    def check_table(self, columns: list[str], *, labelled: bool, fewest: int | None = None) -> None:
        """Refuse what cannot fit `columns`, of which only `fewest` may prove usable."""
        fewest = len(columns) if fewest is None else fewest
        names = ", ".join(columns[:20]) + (", …" if len(columns) > 20 else "")
        for name, values in self._per_column():
            if not fewest <= len(values) <= len(columns):
                default = ", or leave it out for a random start" if name == "`alpha`" else ""
                raise InputError(
                    f"{name} has {len(values)} value{'s' * (len(values) != 1)}, but the table "
                    f"has {len(columns)} dimensions ({names}). Give one value for each{default}."
                )
        if self.dimension is not None and self.swept(columns) is None:
            raise InputError(f"`dimension` cannot be {self.dimension[:60]!r}. Give one of {names}.")
        if not labelled and (self.start_view == "lda" or self.index == "classes"):
            asked = "`start_view` lda" if self.start_view == "lda" else "`index` classes"
            raise InputError(f"{asked} separates classes, and there are none. Give a `label`.")

    def check_continues(self) -> None:
        if not self.traits.continues:
            raise InputError(
                f"A {self.tour} tour has an end. Start a new tour from its last view instead."
            )

    def swept(self, columns: list[str]) -> int | None:
        """The place of `dimension`. Case and surrounding blanks count only where they must."""
        if self.dimension is None:
            return None
        if self.dimension in columns:
            return columns.index(self.dimension)
        wanted = self.dimension.strip().casefold()
        found = [at for at, name in enumerate(columns) if name.strip().casefold() == wanted]
        return found[0] if len(found) == 1 else None

    def _per_column(self) -> list[tuple[str, list[float]]]:
        lists = [("`alpha`", self.alpha), ("`theta`", self.theta)]
        lists += [
            (f"In `views`, view {place}'s alpha", view.alpha)
            for place, view in enumerate(self.views or (), start=1)
        ]
        return [(name, values) for name, values in lists if values is not None]


class BatchRequest(DatasetWork, BatchOptions):
    """A tour of a dataset."""


class ContinuationRequest(WorkRequest):
    """The next frames of a batch's tour, from its last view and random state."""

    after: str = Field(max_length=64, description="The id of the batch to continue.")
    frames: int = Field(default=100, ge=1, le=MAX_FRAMES, description="Frames to add.")


class OpeningRequest(WorkRequest):
    """A batch that `cloudvista frames` or a job wrote, to be played where it lies."""

    source: str = Field(min_length=1, max_length=4096, description="The batch's folder.")


class EvaluationOptions(Request):
    """The comparison of the VISTA and Kandogan ranges."""

    rounds: int = Field(default=10, ge=1, le=100, description="Tours, each from a random start.")
    steps: int = Field(default=100, ge=1, le=1000, description="RandGen steps in each round.")
    step: float = Field(default=0.03, ge=0, le=2, description="How far each alpha moves per step.")
    resolution: int = Field(
        default=512, ge=1, le=MAX_RESOLUTION, description="Cells along each side of a frame."
    )
    seed: int = Field(default=0, ge=0, lt=2**63, description="The same seed gives the same tours.")
    against: str | None = Field(
        default=None, description="A column of cluster ids, to give its error rate by the label."
    )
