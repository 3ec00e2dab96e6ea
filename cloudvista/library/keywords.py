"""The keywords of the verbs, for editors and type checkers. The request models validate them."""

import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypedDict, TypeVar, get_args

import numpy as np
from numpy.typing import NDArray

from cloudvista.schemas import Format, Request
from cloudvista.schemas.pictures import Theme
from cloudvista.schemas.views import ModelName

Function = TypeVar("Function", bound=Callable[..., Any])

PathLike = str | os.PathLike[str]
Numbers = Sequence[float] | NDArray[np.floating]


class DatasetKeywords(TypedDict, total=False):
    label: str | None
    columns: Sequence[str] | None
    exclude: Sequence[str]
    where: str | None
    missing: Literal["mean", "drop"]
    bounds: Literal["auto", "minmax", "standard"]
    column_bounds: Mapping[str, tuple[float, float]]
    reduce: int | None
    prepare: Literal["none", "auto"]
    transform: Mapping[str, str]
    within: Sequence[Mapping[str, Any]]
    format: Format | None
    encoding: str | None
    delimiter: str | None
    quote: Literal["double", "single", "none"] | None
    escape: Literal["doubled", "backslash"] | None
    decimal: Literal["point", "comma"] | None
    header: bool | None
    skip_lines: int | None
    comment: str | None
    missing_values: Sequence[str | float]
    keep_values: Sequence[str | float]
    malformed: Literal["refuse", "skip"]
    total: Literal["skip", "keep"]
    sheet: str | None


class OutputKeywords(TypedDict, total=False):
    out: PathLike | None
    overwrite: bool


class BatchKeywords(OutputKeywords, total=False):
    frames: int
    seed: int
    resolution: int
    tour: str
    step: float
    alpha: Numbers | None
    theta: Numbers | None
    start_view: Literal["pca", "lda"] | None
    views: Sequence[Mapping[str, Any]] | Mapping[str, Any] | PathLike | None
    beta: float | None
    dimension: str | None
    index: Literal["classes", "clusters"] | None
    model: ModelName
    zoom: Literal["auto", "origin"] | float
    center: Numbers | None


class LabelingKeywords(OutputKeywords, total=False):
    clusters: int | None
    seed: int
    adaptive: bool
    epsilon: int


class GroupKeywords(TypedDict, total=False):
    cell_size: float | None
    components: int | None
    weights: Mapping[str, float]
    iterations: int


class BandKeywords(TypedDict, total=False):
    axes: Sequence[str] | None
    components: int
    window: int
    method: Literal["locality", "kmeans"]
    seed: int


class SaveKeywords(TypedDict, total=False):
    start: int
    stop: int | None
    resolution: int | None
    shading: Literal["equalized", "log", "linear"]
    color: Literal["density", "class"] | None
    theme: Theme
    fps: int
    clusters: int | None


def show_keywords(model: type[Request]) -> Callable[[Function], Function]:
    """Spell out `**options` with the defaults of `model`, for `help` and a notebook's Tab key."""
    defaults = {"overwrite": False} | {name: f.default for name, f in model.model_fields.items()}

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        *named, options = signature.parameters.values()
        (keywords,) = get_args(options.annotation)
        named += [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=defaults.get(name))
            for name in keywords.__annotations__
        ]
        function.__signature__ = signature.replace(parameters=named)  # type: ignore[attr-defined]
        return function

    return decorate
