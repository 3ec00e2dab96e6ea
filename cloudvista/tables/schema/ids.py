"""Recognising row ids, which would only smear the picture."""

import re

import numpy as np
from numpy.typing import NDArray

from cloudvista.tables.names import fold

REASON = "a row id"
CLUSTER_REASON = "the clusters of a labeling"

_ID_NAME = re.compile(
    r"(.*[ _.-])?id|id[ _.-].*|(case|row|record|sample|obs|line)[ _.-]?(id|no|nr|num|number)\.?"
    r"|index|idx|row|rownames?|no\.?|#"
)
_INDEX_NAME = re.compile(r"unnamed: ?0(\.\d+)?|__index_level_\d+__")
_CAMEL_ID = re.compile(r".*[a-z]I[dD]")
_COUNTER_ROWS = 20
_HINT_ROWS = 100


def mostly_distinct(values: NDArray[np.floating]) -> bool:
    """Whether the values are whole numbers, nine in ten of them different."""
    values = values[np.isfinite(values)]
    whole = len(values) > 0 and bool((values == np.rint(values)).all())
    return whole and len(np.unique(values)) >= 0.9 * len(values)


def like_index(values: NDArray[np.floating]) -> bool:
    """A pandas index is mostly distinct, or counts up in runs where DataFrames were joined."""
    values = values[np.isfinite(values)]
    return mostly_distinct(values) or 2 * int((np.diff(values) == 1).sum()) > len(values)


def named_as_index(name: str) -> bool:
    """Whether pandas made the name up."""
    return bool(_INDEX_NAME.fullmatch(fold(name)))


def named_as_id(name: str) -> bool:
    return bool(_ID_NAME.fullmatch(fold(name)) or _CAMEL_ID.fullmatch(name))


def counts_rows(values: NDArray[np.floating]) -> bool:
    """Whether the values run 0, 1, 2, … or 1, 2, 3, … for too long to be chance."""
    values = values[np.isfinite(values)]
    started = len(values) >= _COUNTER_ROWS and values[0] in (0, 1)
    return started and bool((np.diff(values) == 1).all())


def may_be_id(values: NDArray[np.floating]) -> bool:
    """Worth a hint but not a decision, since an income or a count can look the same."""
    return len(values) >= _HINT_ROWS and mostly_distinct(values)
