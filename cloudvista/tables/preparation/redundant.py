"""Finding columns that add nothing to a picture, or only smear it."""

import re
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.exact_sums import Moments
from cloudvista.model.sample_values import are_whole
from cloudvista.model.sampling import row_hashes
from cloudvista.tables.schema import ids

CONSTANT = "constant"
CODES = "codes, not amounts"
DATE_PART = "part of a date"

_CODE_NAME = re.compile(r"(.*[ _.-])?(id|key|code|zip|zipcode|postcode|fips|phone)|.+[ _.-](no|nr)")
_DATE_PART = re.compile(r"year|yr|month|mo|day|dayofmonth|hour|hr|minute|second")
_DATE_PARTS = 3  # one or two, such as the hour alone, are rather meant as measurements
_MANY_CODES = 200
_FEW_ROWS = 100
_CODE_ROWS = 20_000
_MAX_COMPARED = 32  # other columns that a column of whole numbers is held against
_MAX_CODED_COLUMNS = 200  # a wider table is of pixels or counts


def find_redundant(
    samples: Mapping[str, NDArray[np.float64]], moments: Mapping[str, Moments]
) -> dict[str, str]:
    """The reason to leave out each such column."""
    found: dict[str, str] = {}
    alike: dict[tuple[int, int], list[str]] = {}
    for name, values in samples.items():
        whole = moments[name]
        if whole.lowest >= whole.highest:
            found[name] = CODES if 2**53 < whole.lowest < 2**65 else CONSTANT  # ids, as floats
            continue
        # A copy, in any unit, rises and falls with its original.
        earlier = alike.setdefault((whole.count, hash((values[1:] > values[:-1]).tobytes())), [])
        copied = (o for o in earlier[:8] if _is_copy(values, whole, samples[o], moments[o]))
        original = next(copied, None)
        if original is None:
            earlier.append(name)
        else:
            found[name] = f"a copy of {original!r}"
    parts = [name for name, values in samples.items() if _is_date_part(name, values)]
    if len(parts) >= _DATE_PARTS:
        found = dict.fromkeys(parts, DATE_PART) | found
    rest = {name: values for name, values in samples.items() if name not in found}
    if len(rest) <= _MAX_CODED_COLUMNS:
        found |= {name: CODES for name in rest if _holds_codes(name, rest)}
    return {name: found[name] for name in samples if name in found}


def _is_date_part(name: str, values: NDArray[np.float64]) -> bool:
    return bool(_DATE_PART.fullmatch(name.casefold())) and are_whole(values[np.isfinite(values)])


def _is_copy(
    values: NDArray[np.float64], whole: Moments, original: NDArray[np.float64], of_original: Moments
) -> bool:
    """Whether both would be normalized alike: in the sample, and in their means over all rows."""
    if len(values) < _FEW_ROWS and whole != of_original:
        return False  # a few rows can be in proportion by chance

    def normalized(sample: NDArray[np.float64], ends: Moments) -> NDArray[np.float64]:
        sample = np.append(sample, ends.mean)
        return (sample / 2 - ends.lowest / 2) / (ends.highest / 2 - ends.lowest / 2)

    with np.errstate(all="ignore"):
        one, other = normalized(values, whole), normalized(original, of_original)
    present = one[np.isfinite(one)]
    spread = float(np.ptp(np.quantile(present, [0.1, 0.9]))) if len(present) else 0.0
    return bool(np.allclose(one, other, rtol=0, atol=1e-5 * spread, equal_nan=True))


def _holds_codes(name: str, samples: Mapping[str, NDArray[np.float64]]) -> bool:
    """Whether the column's whole numbers are names, as flight and store numbers are."""
    values = samples[name]
    rows = np.flatnonzero(np.isfinite(values))
    if not are_whole(values[rows]):
        return False
    if ids.named_as_id(name) or _CODE_NAME.fullmatch(name.casefold()):
        return len(np.unique(values[rows])) > 2
    rows = rows[np.argsort(row_hashes(rows), kind="stable")[:_CODE_ROWS]]
    rows = rows[np.argsort(values[rows], kind="stable")]
    changes = np.diff(values[rows]) > 0
    distinct = int(changes.sum()) + 1
    if distinct < _MANY_CODES or len(rows) < 3 * distinct:
        return False
    if values[rows[-1]] - values[rows[0]] > 10 * distinct:
        return False  # codes are given out close together
    others = [other[rows] for own, other in samples.items() if own != name][:_MAX_COMPARED]
    gaps = [_neighbor_gaps(other, changes) for other in others]
    # Rows with one code are alike, and those with the next code are not. With an amount, rows of
    # near values are alike too, in at least one other column.
    named = any(same < 0.5 and near > 2 * same + 0.1 for same, near in gaps)
    return named and all(near > 0.25 for _, near in gaps)


def _neighbor_gaps(values: NDArray[np.float64], changes: NDArray[np.bool_]) -> tuple[float, float]:
    """The mean squared step between consecutive `values`, just before each of the `changes` and
    at it, as a share of that between any two."""
    present = values[np.isfinite(values)]
    if len(present) < len(values) // 2:
        return 1.0, 1.0
    with np.errstate(all="ignore"):
        values = values.clip(*np.quantile(present, [0.05, 0.95]))
        steps = np.diff(values) ** 2 / (2 * np.nanvar(values))
    before, at = steps[:-1], steps[1:]
    paired = ~changes[:-1] & changes[1:] & np.isfinite(before + at)
    if paired.sum() < _FEW_ROWS:
        return 1.0, 1.0
    return float(before[paired].mean()), float(at[paired].mean())
