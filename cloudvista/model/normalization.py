"""How a table's rows become points in the model's value range."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cloudvista.schemas.maps import Scaled
from cloudvista.schemas.views import MODEL_RANGES

# Values beyond the bounds are not clipped, except here, so that they stay finite in float32.
FARTHEST = 1e30


@dataclass(frozen=True)
class Normalization:
    """x' = (x / 2 - lower / 2) * scale + start. The halves keep a span of 2e308 finite.

    Each list has one item per axis of the star. With a `reduction`, the axes are its components.
    """

    lower: list[float]
    upper: list[float]
    fill: list[float]  # stands in for NaN and infinities
    value_range: tuple[float, float] = MODEL_RANGES["vista"]
    columns: list[str] = field(default_factory=list)
    reduction: "Reduction | None" = None

    @classmethod
    def of(cls, scaled: Scaled) -> "Normalization":
        """That of a ClusterMap or of a rule of groups."""
        fields = scaled.model_dump(include={*Scaled.model_fields, "value_range", "reduction"})
        return cls.from_document(fields)

    @classmethod
    def from_document(cls, fields: Mapping[str, Any]) -> "Normalization":
        lower, upper, reduction = fields["lower"], fields["upper"], fields.get("reduction")
        middles = [low / 2 + high / 2 for low, high in zip(lower, upper, strict=True)]
        low, high = fields.get("value_range", MODEL_RANGES["vista"])
        if reduction:
            inputs = cls.from_document(reduction)
            reduction = Reduction(inputs, reduction["weights"], reduction["explained"])
        return cls(
            lower, upper, fields["fill"] or middles, (low, high), fields["columns"], reduction
        )

    def document(self) -> dict[str, Any]:
        """The fields as maps, rules and manifests hold them."""
        reduction = self.reduction.document() if self.reduction else None
        return {**self.bounds_document(), "value_range": self.value_range, "reduction": reduction}

    def bounds_document(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in Scaled.model_fields}

    def for_model(self, model: str) -> "Normalization":
        return replace(self, value_range=MODEL_RANGES[model])

    def select(self, axes: Sequence[int]) -> "Normalization":
        """That of some axes, for values that are already reduced."""
        lists = self.bounds_document().items()
        chosen: dict[str, Any] = {name: [values[axis] for axis in axes] for name, values in lists}
        return Normalization(**chosen, value_range=self.value_range)

    @property
    def scale(self) -> NDArray[np.float64]:
        low, high = self.value_range
        lower, upper = np.array([self.lower, self.upper], np.float64)
        with np.errstate(divide="ignore", over="ignore"):
            scale = (high - low) / (upper / 2 - lower / 2)
        return np.where(upper > lower, np.minimum(scale, np.finfo(float).max), 0.0)

    @property
    def start(self) -> NDArray[np.float64]:
        low, high = self.value_range
        return np.where(np.greater(self.upper, self.lower), low, (low + high) / 2)

    def apply(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """Fill and normalize `values` of shape (rows, axes)."""
        points = np.where(np.isfinite(values), values, np.array(self.fill, np.float64))
        with np.errstate(over="ignore"):
            points /= 2
            points -= np.divide(self.lower, 2)
            points *= self.scale
            points += self.start
        np.clip(points, -FARTHEST, FARTHEST, out=points)
        return points


@dataclass(frozen=True)
class Reduction:
    """Component j is sum_i weights[i][j] * x'_i, where `inputs` normalizes x to x' in [-1, 1]."""

    inputs: Normalization
    weights: list[list[float]]  # (columns, components)
    explained: list[float]  # each component's share of the sample's variance

    @property
    def names(self) -> list[str]:
        return component_names(len(self.explained))

    def document(self) -> dict[str, Any]:
        return self.inputs.bounds_document() | {
            "weights": self.weights,
            "explained": self.explained,
        }


def component_names(count: int) -> list[str]:
    return [f"pc{number + 1}" for number in range(count)]
