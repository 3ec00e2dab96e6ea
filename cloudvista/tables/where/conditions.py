"""Which rows of a block pass a filter. A missing value passes no comparison."""

import math
import operator
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from cloudvista.tables.schema.cells import Cells
from cloudvista.tables.schema.columns import Column
from cloudvista.tables.schema.values import is_text, plain
from cloudvista.tables.text.numbers import as_numbers, trim
from cloudvista.tables.where import literals

Passed = NDArray[np.bool_]
Sign = Literal["in", "not in", "<", "<=", ">", ">=", "contains", "lacks", "missing", "present"]
# None is from datasets of format 1, which keep their rows: they compare floats, or else text.
Comparing = Literal["text", "number", "time", "clock", "duration"] | None

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TEXT_ORDERS = {"<": "less", "<=": "less_equal", ">": "greater", ">=": "greater_equal"}
_TICKS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}


@dataclass(frozen=True)
class Condition:
    column: Column
    sign: Sign
    values: list[str]
    comparing: Comparing = None
    blanks: bool = False  # whether an empty text is a value

    def columns(self) -> Iterator[Column]:
        yield self.column

    def holds(self, cells: Cells) -> Passed:
        if self.sign in ("missing", "present"):
            return self._present(cells) == (self.sign == "present")
        if self.comparing in ("time", "clock", "duration"):
            return self._of_times(cells)
        if self.comparing == "text" or (not self.comparing and self.column.kind == "text"):
            named = cells.names(self.column, blanks=self.blanks)
            return self._of_texts(named.names)[named.codes]
        return self._of_numbers(cells)

    def _present(self, cells: Cells) -> Passed:
        if self.comparing == "number":
            return np.isfinite(cells.floats(self.column))
        if self.column.kind == "other":
            return _passed(cells.stored(self.column).is_valid())
        named = cells.names(self.column, blanks=self.blanks)
        return _passed(named.names.is_valid())[named.codes]

    def _of_texts(self, texts: pa.Array) -> Passed:
        if self.sign in _TEXT_ORDERS:
            return _passed(pc.call_function(_TEXT_ORDERS[self.sign], [texts, self.values[0]]))
        if self.sign in ("contains", "lacks"):
            found = pc.match_substring(texts, self.values[0])
        else:
            found = pc.is_in(texts, trim(pa.array(self.values)))  # as the names are
        wanted = self.sign in ("in", "contains")
        return _passed(found if wanted else pc.and_not(texts.is_valid(), found))

    def _of_numbers(self, cells: Cells) -> Passed:
        floats = cells.floats(self.column)
        stored = plain(cells.stored(self.column))
        with np.errstate(over="ignore"):
            # In the column's own precision, so that a stored float32 0.1 equals 0.1.
            rounded = np.array(as_numbers(self.values), float).astype(floats.dtype)
        passed = self._compare(floats, rounded)
        exact = is_text, pa.types.is_integer, pa.types.is_decimal
        if self.comparing and any(test(stored.type) for test in exact):
            # Rounding keeps the order, so only values that round to a wanted one are in doubt.
            tied = np.flatnonzero(np.isin(floats, rounded))
            if len(tied):
                stored = stored.cast(pa.string()) if is_text(stored.type) else stored
                passed[tied] = self._of_digits(stored.take(tied), floats[tied])
        return passed & np.isfinite(floats)

    def _of_digits(self, stored: pa.Array, floats: NDArray[np.floating]) -> Passed:
        """Compare every digit. Text that is no plain number, such as 7%, counts as its float."""
        wide = pa.types.is_decimal(stored.type)
        encoded = pc.dictionary_encode(stored.cast(pa.string()) if wide else stored)
        codes = encoded.indices.to_numpy()
        rounded = np.empty(len(encoded.dictionary))
        rounded[codes] = floats
        values = map(_digits, encoded.dictionary.to_pylist(), rounded.tolist())
        wanted = [literals.read_number(value) for value in self.values]
        return self._compare(np.array(list(values)), wanted)[codes]

    def _of_times(self, cells: Cells) -> Passed:
        stored, wanted = plain(cells.stored(self.column)), self._wanted_times()
        if not pa.types.is_temporal(stored.type):
            named = cells.names(self.column)
            if self.comparing == "clock":
                clocks = [literals.read_clock(text or "") for text in named.names.to_pylist()]
                times = pa.array(clocks, pa.duration("ns"))
            else:
                times = _parse_times(named.names, instants=any(time.zone for time in wanted))
            return self._of_ticks(times, wanted)[named.codes]
        return self._of_ticks(stored, wanted)

    def _wanted_times(self) -> list[Any]:
        readers = {"clock": literals.read_clock, "duration": literals.read_duration}
        return list(map(readers.get(self.comparing or "", literals.read_time), self.values))

    def _of_ticks(self, times: pa.Array, wanted: list[Any]) -> Passed:
        """A time without an offset is meant in the column's zone."""
        kind = times.type
        if self.comparing == "time":
            zone = literals.zone_named(getattr(kind, "tz", None))
            wanted = [time.since_epoch(time.zone or zone) for time in wanted]
        tick = literals.DAY if kind == pa.date32() else _TICKS[getattr(kind, "unit", "ms")]
        ticks = times.view(pa.int32() if kind.bit_width == 32 else pa.int64())
        ends = [Fraction(time, tick) for time in wanted]
        if self.sign in _ORDERS:
            whole = [(math.ceil if self.sign in ("<", ">=") else math.floor)(ends[0])]
        else:
            whole = [int(end) for end in ends if end.denominator == 1 and abs(end) < 2**63]
        return self._compare(ticks.fill_null(0).to_numpy(), whole) & _passed(times.is_valid())

    def _compare(self, values: NDArray[Any], wanted: Sequence[Any] | NDArray[Any]) -> Passed:
        if self.sign in _ORDERS:
            return np.asarray(_ORDERS[self.sign](values, wanted[0]), np.bool_)
        return np.isin(values, wanted, invert=self.sign == "not in")


@dataclass(frozen=True)
class Junction:
    joint: Literal["and", "or"]
    parts: "list[Condition | Junction]"

    def columns(self) -> Iterator[Column]:
        for part in self.parts:
            yield from part.columns()

    def holds(self, cells: Cells) -> Passed:
        join = np.logical_and if self.joint == "and" else np.logical_or
        passed = self.parts[0].holds(cells)
        for part in self.parts[1:]:
            passed = join(passed, part.holds(cells))
        return passed


def _digits(stored: str | int, rounded: float) -> Decimal:
    with suppress(InvalidOperation):
        if float(Decimal(stored)) == rounded:
            return Decimal(stored)
    return Decimal(repr(rounded))


def _passed(found: pa.Array) -> Passed:
    return np.array(found.fill_null(False).to_numpy(zero_copy_only=False), np.bool_)


def _parse_times(texts: pa.Array, *, instants: bool) -> pa.Array:
    """Null for what is no time. Unless `instants` are wanted, offsets are passed over."""
    if not instants:
        texts = pc.replace_substring_regex(texts, rf"(:\d\d(?:\.\d+)?) ?{literals.OFFSET}$", r"\1")
    for unit in ("us", "ns"):
        with suppress(pa.ArrowInvalid):
            return texts.cast(pa.timestamp(unit, "UTC" if instants else None))
    times = (text and literals.read_time(text) for text in texts.to_pylist())
    ticks = [time.since_epoch(time.zone) // _TICKS["us"] if time else None for time in times]
    return pa.array(ticks, pa.timestamp("us"))
