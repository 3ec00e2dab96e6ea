"""How a table is read, and what is shown of it."""

import codecs
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from cloudvista.schemas.base import Request, WorkRequest, narrow, parse
from cloudvista.schemas.maps import Subset
from cloudvista.schemas.summaries import GroupSubset
from cloudvista.schemas.transforms import parse_transform

DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "blanks": " "}

Format = Literal["parquet", "text", "jsonl", "arff", "excel", "arrow", "npy", "json", "fcs", "h5ad"]


def _of_its_kind(given: Any) -> Any:
    """A union would report a mistake in one kind as the lack of all the other's fields too."""
    if isinstance(given, GroupSubset) or (isinstance(given, dict) and "rule" in given):
        return GroupSubset.model_validate(given)
    return Subset.model_validate(given)


AnySubset = Annotated[Subset | GroupSubset, BeforeValidator(_of_its_kind)]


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
    keep_values: list[str] = Field(
        default=[], description="Values that never count as missing, such as the region NA."
    )
    malformed: Literal["refuse", "skip"] = Field(
        default="refuse", description="What to do with a row that cannot be parsed."
    )
    total: Literal["skip", "keep"] = Field(
        default="skip", description="What to do with a last row that is called Total."
    )
    sheet: str | None = Field(
        default=None, description="The sheet of a workbook, or the obsm matrix of an .h5ad file."
    )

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

    @field_validator("missing_values", "keep_values", mode="before")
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
        description="Keep only some rows, as in: month between 6 and 8 and (origin = JFK or "
        "dep_delay is missing).",
    )
    reduce: int | None = Field(
        default=None, ge=2, description="Show this many principal components instead of columns."
    )
    prepare: Literal["none", "auto"] = Field(
        default="none",
        description="auto transforms long tails, counts values such as -999 as missing, leaves out "
        "constant, copied and code columns, and reduces a long vector. It says what it did.",
    )
    transform: dict[str, str] = Field(
        default={},
        description="Some columns' curves: log, sqrt, asinh:SCALE, rank, clip:LOW:HIGH or none.",
    )
    within: list[AnySubset] = Field(
        default=[],
        max_length=32,
        description="Keep one cluster of a map, or one group of a rule. Give more to go deeper.",
    )

    @field_validator("column_bounds")
    @classmethod
    def _order_bounds(cls, given: dict[str, tuple[float, float]]) -> dict[str, tuple[float, float]]:
        for name, (lower, upper) in given.items():
            if lower >= upper:
                raise ValueError(f"the lower bound of {name!r} must be below its upper bound")
        return given

    @field_validator("transform")
    @classmethod
    def _know_transforms(cls, given: dict[str, str]) -> dict[str, str]:
        return {name: parse_transform(text).spelled for name, text in given.items()}

    @property
    def filters(self) -> bool:
        return bool(self.where or self.within)

    @property
    def reading(self) -> ReadOptions:
        return narrow(self, ReadOptions)


class DatasetRequest(WorkRequest, DatasetOptions):
    source: str = Field(min_length=1, max_length=4096, description="A file, folder or glob.")


class DrillRequest(WorkRequest, Subset):
    """A dataset of the rows of one cluster, with a sample and bounds of its own."""

    parent: str = Field(max_length=64, description="The id of the dataset that holds the rows.")


def drilled(options: DatasetOptions, subset: Subset | GroupSubset) -> DatasetOptions:
    """The options of a child dataset."""
    bare = narrow(subset, Subset) if isinstance(subset, Subset) else subset
    within = [*options.within, bare]
    inherited = dict(narrow(options, DatasetOptions))
    return parse(DatasetOptions, inherited | {"within": within, "column_bounds": {}})
