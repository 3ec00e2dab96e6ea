"""Finding, before a labeling is written, the values that its types could not hold."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from cloudvista.tables.output.joining import cast_exactly
from cloudvista.tables.scan.splits import Split
from cloudvista.tables.scan.table import read_fields
from cloudvista.tables.schema.values import leaves

_LAST_MICROSECOND = 2**63 // 1000  # that a count of nanoseconds can reach


@dataclass(frozen=True)
class Checks:
    """What is in doubt, by the path of the file that holds it."""

    fields: list[str]
    casts: Mapping[str, Mapping[str, pa.DataType]]  # fields, with the types that they are to get
    int96: Mapping[str, list[str]]  # fields of times that may have nanoseconds, or any year


@dataclass(frozen=True, order=True)
class Doubt:
    """A field of a file with values that do not fit a type, need nanoseconds, or exceed them."""

    problem: str  # "cast", "fine" or "far"
    field: str
    path: str


def check_split(checks: Checks, split: Split) -> Iterator[Doubt]:
    path = split.part.file.path
    casts, times = checks.casts.get(path, {}), checks.int96.get(path, [])
    for block in _read(checks, split, list(casts), "us"):
        for name, kind in casts.items():
            try:
                cast_exactly(block[name].combine_chunks(), kind)
            except pa.ArrowException:
                yield Doubt("cast", name, path)
    readings = (_read(checks, split, times, unit) for unit in ("us", "ns"))
    for coarse, fine in zip(*readings, strict=True):
        for name in times:
            pairs = (leaves(block[name].combine_chunks()) for block in (coarse, fine))
            for micro, nano in zip(*pairs, strict=True):
                if micro.type != nano.type:
                    micro, nano = (a.drop_null().view(pa.int64()).to_numpy() for a in (micro, nano))
                    if (micro * 1000 != nano).any():  # past the range, both overflow alike
                        yield Doubt("fine", name, path)
                    if (np.abs(micro) > _LAST_MICROSECOND).any():
                        yield Doubt("far", name, path)


def _read(checks: Checks, split: Split, names: list[str], unit: str) -> Iterable[pa.Table]:
    part = replace(split.part, int96_unit=unit)
    return read_fields(part, checks.fields, names, split.rows) if names else ()
