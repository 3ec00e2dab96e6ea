"""How a table's rows become points in the model's value range."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.columns import Columns
from cloudvista.model.curves import curved, transform_columns, transformed
from cloudvista.schemas.maps import Scaled
from cloudvista.schemas.transforms import Transform
from cloudvista.schemas.views import MODEL_RANGES

# Values beyond the bounds are not clipped, except here, so that they stay finite in float32.
FARTHEST = 1e30
_PER_AXIS = ("columns", "lower", "upper", "fill")


@dataclass(frozen=True)
class Normalization:
    """x' = (x / 2 - lower / 2) * scale + start. The halves keep a span of 2e308 finite.

    Each list has one item per axis of the star, in the column's own units. Where a column has a
    transform, x, its bounds and its fill all go through that first. With a `reduction`, the last
    axes are its components.
    """

    lower: list[float]
    upper: list[float]
    fill: list[float]  # stands in for NaN and infinities
    value_range: tuple[float, float] = MODEL_RANGES["vista"]
    columns: list[str] = field(default_factory=list)
    reduction: "Reduction | None" = None
    transforms: dict[str, Transform] = field(default_factory=dict)
    missing: dict[str, float] = field(default_factory=dict)  # shares, of the often missing columns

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
            inputs, kept = cls.from_document(reduction), reduction.get("kept", [])
            reduction = Reduction(inputs, reduction["weights"], reduction["explained"], kept)
        transforms = fields.get("transforms", {})
        return cls(
            lower,
            upper,
            fields["fill"] or middles,
            (low, high),
            fields["columns"],
            reduction,
            {name: Transform.model_validate(one) for name, one in transforms.items()},
            fields.get("missing", {}),
        )

    def document(self) -> dict[str, Any]:
        """The fields as maps, rules and manifests hold them."""
        reduction = self.reduction.document() if self.reduction else None
        return {**self.bounds_document(), "value_range": self.value_range, "reduction": reduction}

    def bounds_document(self) -> dict[str, Any]:
        transforms = {
            name: transform.model_dump(exclude_defaults=True)
            for name, transform in self.transforms.items()
        }
        optional = {"transforms": transforms, "missing": self.missing}
        lists = {name: getattr(self, name) for name in _PER_AXIS}
        return lists | {name: value for name, value in optional.items() if value}

    @property
    def format_version(self) -> int:
        """The oldest version of maps, rules and manifests that can hold it."""
        reduction = self.reduction
        newer = reduction and (reduction.kept or reduction.inputs.format_version > 1)
        return 2 if newer or self.transforms or self.missing else 1

    def without_missing_shares(self) -> "Normalization":
        reduction = self.reduction
        if reduction:
            reduction = replace(reduction, inputs=reduction.inputs.without_missing_shares())
        return replace(self, missing={}, reduction=reduction)

    def for_model(self, model: str) -> "Normalization":
        return replace(self, value_range=MODEL_RANGES[model])

    def select(self, axes: Sequence[int]) -> "Normalization":
        """That of some axes, for values that are already reduced."""
        lists = {name: getattr(self, name) for name in _PER_AXIS}
        chosen: dict[str, Any] = {name: [lists[name][axis] for axis in axes] for name in lists}
        names = set(chosen["columns"])
        transforms = {name: one for name, one in self.transforms.items() if name in names}
        missing = {name: share for name, share in self.missing.items() if name in names}
        return replace(self, **chosen, reduction=None, transforms=transforms, missing=missing)

    def rules(self) -> NDArray[np.float64]:
        """Each axis's lower / 2, scale, start and fill, for values that are already transformed."""
        ends = np.array([self.lower, self.upper, self.fill], np.float64)
        for place, transform in self._placed_transforms():
            ends[:, place] = curved(transform, ends[:, place])
        lower, upper, fill = ends
        low, high = self.value_range
        with np.errstate(divide="ignore", over="ignore"):
            scale = (high - low) / (upper / 2 - lower / 2)
        scale = np.where(upper > lower, np.minimum(scale, np.finfo(float).max), 0.0)
        start = np.where(upper > lower, low, (low + high) / 2)
        return np.column_stack([lower / 2, scale, start, fill])

    def curved(self, columns: Columns) -> Columns:
        """The axes' values after their transforms, which is what `rules` is for."""
        return transform_columns(self.transforms, self.columns, columns)

    def apply(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """Transform, fill and normalize `values` of shape (rows, axes)."""
        half_lower, scale, start, fill = self.rules().T
        points = np.where(np.isfinite(values), values, fill)
        for place, transform in self._placed_transforms():
            levels = transformed(transform, values[:, place])
            points[:, place] = np.where(np.isfinite(levels), levels, fill[place])
        with np.errstate(over="ignore"):
            points /= 2
            points -= half_lower
            points *= scale
            points += start
        np.clip(points, -FARTHEST, FARTHEST, out=points)
        return points

    def _placed_transforms(self) -> list[tuple[int, Transform]]:
        names = enumerate(self.columns if self.transforms else ())
        return [(place, self.transforms[name]) for place, name in names if name in self.transforms]


@dataclass(frozen=True)
class Reduction:
    """Component j is sum_i weights[i][j] * x'_i, where `inputs` normalizes x to x' in [-1, 1]."""

    inputs: Normalization
    weights: list[list[float]]  # (columns, components)
    explained: list[float]  # each component's share of the sample's variance
    kept: list[str] = field(default_factory=list)  # columns that stay axes, before the components

    @property
    def names(self) -> list[str]:
        """Of all axes."""
        components = component_names(len(self.explained))
        while not set(self.kept).isdisjoint(components):
            components = [f"_{name}" for name in components]
        return self.kept + components

    def document(self) -> dict[str, Any]:
        fields = {"weights": self.weights, "explained": self.explained}
        return self.inputs.bounds_document() | fields | ({"kept": self.kept} if self.kept else {})


def component_names(count: int) -> list[str]:
    return [f"pc{number + 1}" for number in range(count)]
