"""The normalization and reduction that a map or a rule of groups carries."""

import numpy as np

from cloudvista.model.normalization import Normalization
from cloudvista.model.reduction import Reduction
from cloudvista.schemas.maps import Components, Scaled


def normalization_of(scaled: Scaled, value_range: tuple[float, float]) -> Normalization:
    lower, upper, fill = np.array([scaled.lower, scaled.upper, scaled.fills])
    return Normalization(lower, upper, fill, value_range)


def reduction_of(made: Components | None) -> Reduction | None:
    if made is None:
        return None
    return Reduction(made.lower, made.upper, made.fills, made.weights, made.explained)
