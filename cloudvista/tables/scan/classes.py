"""Class names and their codes, which are the same in every task."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from cloudvista.model.frames import MAX_CLASSES
from cloudvista.tables.names import natural_order
from cloudvista.tables.schema.cells import Names

MISSING = "(missing)"
OTHER = "other"


def filled(named: Names) -> pa.Array:
    return named.names.fill_null(MISSING)


def count_names(named: Names) -> Counter[str]:
    found = Counter[str]()
    rows = np.bincount(named.codes, minlength=len(named.names)).tolist()
    for name, count in zip(filled(named).to_pylist(), rows, strict=True):
        if count:
            found[name] += count
    return found


def count_pairs(one: Names, other: Names) -> Counter[tuple[str, str]]:
    found, width = Counter[tuple[str, str]](), len(other.names)
    firsts, seconds = filled(one).to_pylist(), filled(other).to_pylist()
    pairs, rows = np.unique(one.codes.astype(np.int64) * width + other.codes, return_counts=True)
    for pair, count in zip(pairs.tolist(), rows.tolist(), strict=True):
        found[firsts[pair // width], seconds[pair % width]] += count
    return found


def choose_classes(counts: Mapping[str, int], rows: int) -> dict[str, int]:
    """Rows per class, in the order of the codes. Past 63 classes, the rarest become "other".

    `counts` may lack rare classes; what it leaves of `rows` joins "other" too.
    """
    names = sorted(counts, key=_order)
    if len(names) < MAX_CLASSES and sum(counts.values()) == rows:
        return {name: counts[name] for name in names}
    commonest = sorted((name for name in names if name != OTHER), key=lambda name: -counts[name])
    kept = {name: counts[name] for name in sorted(commonest[: MAX_CLASSES - 1], key=_order)}
    return kept | {OTHER: rows - sum(kept.values())}


def class_codes(named: Names, classes: Sequence[str]) -> NDArray[np.int16]:
    """Each row's code. A name that is not among `classes` gets the last, which is "other"."""
    codes = pc.index_in(filled(named), pa.array(classes, pa.string())).fill_null(len(classes) - 1)
    return codes.to_numpy().astype(np.int16).take(named.codes)


def _order(name: str) -> tuple[int, float, object]:
    """Numbers by value, then words, and last the missing."""
    with suppress(ValueError):
        if np.isfinite(float(name)):
            return 0, float(name), name
    return (2 if name == MISSING else 1), 0, (natural_order(name.casefold()), name)
