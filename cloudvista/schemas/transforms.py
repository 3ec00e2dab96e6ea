"""A column's transform: as a user writes it, and as maps, rules and manifests hold it."""

import math
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from cloudvista.schemas.base import Request

Curve = Literal["none", "log", "sqrt", "asinh", "rank", "clip"]

MAX_KNOTS = 1025
_MAX_MISSING = 16
_FORMS = "give log, sqrt, asinh, rank or none, or with numbers as in asinh:150 and clip:0:100"


def is_empty(value: Any) -> bool:
    """An empty field is left out of a document, so that its id and its version stay as they are."""
    return not value


class Transform(Request):
    """A rising curve that a column's values go through before they are normalized.

    With z = (x - center) / scale, `log` is sign(z) * log(1 + |z|), `sqrt` is sign(z) * sqrt(|z|)
    and `asinh` is asinh(z). `rank` and `clip` join `knots` to `levels` by straight lines, and are
    level beyond them.
    """

    kind: Curve = "none"
    scale: float = Field(default=1.0, ge=1e-300)
    center: float = 0.0
    knots: list[float] = Field(default=[], max_length=MAX_KNOTS)
    levels: list[float] = Field(default=[], max_length=MAX_KNOTS)
    missing: list[float] = Field(
        default=[], max_length=_MAX_MISSING, description="Values that count as missing."
    )

    @model_validator(mode="after")
    def _rises(self) -> Self:
        rising = all(a < b for points in (self.knots, self.levels) for a, b in pairwise(points))
        if self.piecewise and not (rising and len(self.knots) == len(self.levels) > 0):
            raise ValueError("a transform needs one rising level per rising knot. Save it again")
        return self

    @property
    def piecewise(self) -> bool:
        return self.kind in ("rank", "clip")

    @property
    def spelled(self) -> str:
        """The curve as the `transform` option takes it."""
        numbers = self.knots if self.kind == "clip" else [self.scale, self.center]
        if self.kind != "clip" and not self.center:
            numbers = [] if self.scale == 1 else [self.scale]
        return ":".join([self.kind, *map(spell_number, numbers)])


Transforms = Annotated[dict[str, Transform], Field(exclude_if=is_empty)]


def parse_transform(text: str) -> Transform:
    """From KIND, KIND:SCALE, KIND:SCALE:CENTER or clip:LOW:HIGH. `rank` is yet to be fitted."""
    kind, *written = (part.strip() for part in text.lower().split(":"))
    try:
        numbers = [float(part) for part in written]
    except ValueError:
        raise ValueError(_FORMS) from None
    if not all(map(math.isfinite, numbers)):
        raise ValueError(_FORMS)
    if kind == "none" and not numbers:
        return Transform()
    if kind == "rank" and not numbers:
        return Transform(kind="rank", knots=[0], levels=[0])
    if kind == "clip" and len(numbers) == 2:
        if numbers[0] >= numbers[1]:
            raise ValueError("in clip:LOW:HIGH, LOW must be below HIGH")
        return Transform(kind="clip", knots=numbers, levels=numbers)
    if kind in ("log", "sqrt", "asinh") and len(numbers) <= 2:
        if numbers and numbers[0] < 1e-300:
            raise ValueError(f"the scale in {kind}:SCALE must be above 0")
        return Transform.model_validate(
            {"kind": kind, **dict(zip(("scale", "center"), numbers, strict=False))}
        )
    raise ValueError(_FORMS)


def spell_number(value: float) -> str:
    """The shortest text that reads back as `value`."""
    return repr(float(value)).removesuffix(".0")
