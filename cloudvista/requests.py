"""One model per request. The command line, the jobs, REST and Python all validate through these."""

import codecs
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, Self, TypeVar, cast

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)

from cloudvista.errors import InputError

MAX_FRAMES = 10_000
MAX_RESOLUTION = 2048
MAX_ZOOM = 1e6

DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "blanks": " "}

Format = Literal["parquet", "text", "jsonl", "arff", "excel", "arrow", "npy"]


class Request(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class ReadOptions(Request):
    """How a file is read. Whatever is left out is guessed, and the guess is shown."""

    format: Format | None = Field(default=None, description="The kind of file.")
    encoding: str | None = Field(default=None, description="Such as utf-8, utf-16 or cp1252.")
    delimiter: str | None = Field(
        default=None, description="comma, semicolon, tab, pipe, blanks, or any one character."
    )
    quote: Literal["double", "single", "none"] | None = Field(
        default=None, description="The marks around a quoted value."
    )
    escape: Literal["doubled", "backslash"] | None = Field(
        default=None, description="How a quoted value holds a quote mark."
    )
    decimal: Literal["point", "comma"] | None = Field(
        default=None, description="The decimal mark. The other one may separate thousands."
    )
    header: bool | None = Field(default=None, description="Whether the first row holds names.")
    skip_lines: int | None = Field(
        default=None, ge=0, le=100_000, description="Lines to pass over above the table."
    )
    comment: str | None = Field(
        default=None, max_length=8, description="What a comment line starts with, or none."
    )
    missing_values: list[str] = Field(
        default=[], description="More markers of a missing value, such as -200."
    )
    malformed: Literal["refuse", "skip"] = Field(
        default="refuse", description="What to do with a row that cannot be parsed."
    )
    total: Literal["skip", "keep"] = Field(
        default="skip", description="What to do with a last row that is called Total."
    )
    sheet: str | None = Field(default=None, description="The sheet of a workbook.")

    @field_validator("delimiter")
    @classmethod
    def _name_delimiter(cls, given: str | None) -> str | None:
        names = {mark: name for name, mark in DELIMITERS.items()} | {"\\t": "tab"}
        if given is None or given in DELIMITERS or given in names:
            return names.get(given or "", given)
        if len(given) != 1 or not given.isascii() or given.isalnum() or given in "\"'\r\n\0":
            raise ValueError(f"give one of {', '.join(DELIMITERS)}, or one punctuation mark")
        return given

    @field_validator("encoding")
    @classmethod
    def _know_encoding(cls, given: str | None) -> str | None:
        if given is None:
            return None
        try:
            "a".encode(given)
        except (LookupError, ValueError):
            raise ValueError("give a text encoding such as utf-8, utf-16 or cp1252") from None
        return codecs.lookup(given).name

    @field_validator("missing_values", mode="before")
    @classmethod
    def _spell_numbers(cls, given: Any) -> Any:
        if isinstance(given, list | tuple):
            return [str(item) if isinstance(item, int | float) else item for item in given]
        return given


class DatasetOptions(ReadOptions):
    """Which rows and columns of a table are shown, and how they are scaled."""

    columns: list[str] | None = Field(
        default=None, description="The dimensions, in this order. Default: every numeric column."
    )
    exclude: list[str] = Field(default=[], description="Columns to leave out.")
    label: str | None = Field(default=None, description="The column that holds each row's class.")
    bounds: Literal["auto", "minmax", "standard"] = Field(
        default="auto",
        description="auto is min-max, narrowed where a few outliers stretch a column; "
        "standard is the mean ± 3 deviations.",
    )
    column_bounds: dict[str, tuple[float, float]] = Field(
        default={}, description="The lower and upper bound of some columns."
    )
    missing: Literal["mean", "drop"] = Field(
        default="mean", description="Fill a missing value with its column's mean, or drop its row."
    )
    where: str | None = Field(
        default=None,
        max_length=10_000,
        description="Keep only some rows, as in: month >= 6 and origin in (JFK, LGA).",
    )
    reduce: int | None = Field(
        default=None, ge=2, description="Show this many principal components instead of columns."
    )

    @field_validator("column_bounds")
    @classmethod
    def _order_bounds(cls, given: dict[str, tuple[float, float]]) -> dict[str, tuple[float, float]]:
        for name, (lower, upper) in given.items():
            if lower >= upper:
                raise ValueError(f"the lower bound of {name!r} must be below its upper bound")
        return given

    @property
    def reading(self) -> ReadOptions:
        return narrow(self, ReadOptions)


class DatasetRequest(DatasetOptions):
    source: str = Field(min_length=1, max_length=4096, description="A file, folder or glob.")


class BatchOptions(Request):
    """A tour and its frames."""

    alpha: list[float] | None = Field(
        default=None, description="The first frame's weights, one per column. Default: random."
    )
    seed: int = Field(default=0, ge=0, lt=2**63, description="The same seed gives the same tour.")
    frames: int = Field(default=100, ge=1, le=MAX_FRAMES, description="Frames in the tour.")
    step: float = Field(default=0.03, ge=0, le=2, description="How far each alpha moves per frame.")
    resolution: int = Field(
        default=512, ge=1, le=MAX_RESOLUTION, description="Cells along each side of a frame."
    )
    tour: Literal["randgen"] = Field(default="randgen", description="How the views follow on.")
    model: Literal["vista", "kandogan"] = Field(
        default="vista", description="Values and alpha lie in [-1, 1] or in [0, 1]."
    )
    zoom: Literal["auto", "origin"] | Annotated[float, Field(gt=0, le=MAX_ZOOM)] = Field(
        default="auto",
        description="auto follows the rows; origin fits each frame about the origin; "
        "a number is a fixed zoom about the origin.",
    )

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
    def _alpha_in_range(self) -> Self:
        low = -1 if self.model == "vista" else 0
        for place, value in enumerate(self.alpha or (), start=1):
            if not low <= value <= 1:
                raise ValueError(
                    f"`alpha` value {place} is {value:g}, outside the {self.model} model's range. "
                    f"Give values from {low} to 1"
                )
        return self

    def check_alpha(self, columns: list[str], *, fewest: int | None = None) -> None:
        """Refuse an alpha that cannot fit `columns`, of which only `fewest` may prove usable."""
        fewest = len(columns) if fewest is None else fewest
        if self.alpha is not None and not fewest <= len(self.alpha) <= len(columns):
            names = ", ".join(columns[:20]) + (", …" if len(columns) > 20 else "")
            raise InputError(
                f"`alpha` has {len(self.alpha)} value{'s' * (len(self.alpha) != 1)}, but the table "
                f"has {len(columns)} dimensions ({names}). Give one value for each, or leave it "
                "out for a random start."
            )


class BatchRequest(BatchOptions):
    dataset: str = Field(max_length=64, description="The dataset's id.")


class ContinuationRequest(Request):
    """The next frames of a batch's tour, from its last view and random state."""

    after: str = Field(max_length=64, description="The id of the batch to continue.")
    frames: int = Field(default=100, ge=1, le=MAX_FRAMES, description="Frames to add.")


class OpeningRequest(Request):
    """A batch that `cloudvista frames` or a job wrote, to be played where it lies."""

    source: str = Field(min_length=1, max_length=4096, description="The batch's folder.")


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


class AnimationOptions(PictureOptions):
    start: int = Field(default=0, ge=0, description="The first frame.")
    stop: int | None = Field(default=None, ge=0, description="The frame to stop before.")
    fps: int = Field(default=20, ge=1, le=50, description="Frames per second.")


Model = TypeVar("Model", bound=Request)


def parse(model: type[Model], fields: Mapping[str, Any]) -> Model:
    """Validate `fields`, with a user's mistake as an InputError."""
    # NumPy arrays and pandas indexes, as a Python caller may give for alpha or columns.
    plain = {
        name: value.tolist() if hasattr(value, "tolist") else value
        for name, value in fields.items()
    }
    try:
        return model.model_validate(plain)
    except ValidationError as error:
        raise InputError(explain(error.errors())) from None


def narrow(request: Request, model: type[Model]) -> Model:
    """The part of `request` that its base class `model` describes."""
    fields = {name: getattr(request, name) for name in model.model_fields}
    return cast("Model", model.model_construct(**fields))


def explain(errors: Iterable[Mapping[str, Any]]) -> str:
    """Pydantic's findings as sentences."""
    sentences = []
    for error in list(errors)[:5]:
        place = [part for part in error["loc"] if part not in ("body", "query", "path")]
        text = str(error["msg"]).removeprefix("Value error, ")
        if error["type"] == "json_invalid":
            sentences.append(f"The body is not valid JSON: {error['ctx']['error']}.")
        elif error["type"] == "extra_forbidden":
            sentences.append(f"There is no option {place[0]!r}. Check its spelling.")
        elif error["type"] == "missing":
            sentences.append(f"`{place[0]}` is required." if place else "Send a JSON object.")
        elif place:
            given = repr(error["input"])[:60]
            text = text[0].lower() + text[1:].replace("nput should", "t should", 1)
            sentences.append(f"`{place[0]}` cannot be {given}: {text}.")
        else:
            sentences.append(f"{text}.")
    return " ".join(sentences)
