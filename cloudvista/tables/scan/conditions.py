"""The row filter: comparisons joined by `and`. It is parsed here and never evaluated as code."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from cloudvista.errors import InputError
from cloudvista.tables.names import match
from cloudvista.tables.schema.cells import Cells
from cloudvista.tables.schema.columns import Column
from cloudvista.tables.schema.values import to_floats
from cloudvista.tables.text.numbers import parse_numbers

_QUOTED = r"""'[^']*'|"[^"]*"|`[^`]*`"""
_NAME = rf"""{_QUOTED}|[^'"`<>=!\s][^<>=!]*?"""
_VALUE = rf"""{_QUOTED}|[^'"`<>=!,()\s]+"""
_CONDITION = re.compile(
    rf"""\s*(?P<name>{_NAME})
    (?: \s*(?P<sign><=|>=|<>|!=|==|=|<|>)\s*(?P<value>{_VALUE})
      | \s+(?P<not>not\s+)?in\s*\(\s*(?P<values>(?:{_VALUE})(?:\s*,\s*(?:{_VALUE}))*)\s*\) )
    (?:\s+and\s+(?=\S)|\s*$)""",
    re.VERBOSE | re.IGNORECASE,
)
_ORDERS = {"<": "less", "<=": "less_equal", ">": "greater", ">=": "greater_equal"}


@dataclass(frozen=True)
class Condition:
    """A row passes if its value compares so with `values`. A missing value never passes."""

    column: Column
    sign: str  # "in", "not in", or an order
    values: list[str]

    def holds(self, cells: Cells) -> NDArray[np.bool_]:
        if self.column.kind == "text":
            named = cells.names(self.column)
            return self._compare(named.names, pa.array(self.values))[named.codes]
        values = cells.floats(self.column)
        with np.errstate(over="ignore"):
            # In the column's own precision, so that a stored float32 0.1 equals 0.1.
            wanted = _numbers(self.values).astype(values.dtype)
        # Adding 0 turns -0.0 into 0.0, which Arrow's sets would tell apart.
        known = pa.array(values + 0.0, mask=~np.isfinite(values))
        return self._compare(known, pa.array(wanted + 0.0))

    def _compare(self, values: pa.Array, wanted: pa.Array) -> NDArray[np.bool_]:
        if self.sign in _ORDERS:
            passes = pc.call_function(_ORDERS[self.sign], [values, wanted[0]]).fill_null(False)
        else:
            found = pc.is_in(values, wanted)
            passes = found if self.sign == "in" else pc.and_not(values.is_valid(), found)
        return np.asarray(passes.to_numpy(zero_copy_only=False), np.bool_)


def parse_conditions(text: str, columns: Sequence[Column]) -> Iterator[Condition]:
    by_name = {column.name: column for column in columns}
    position = 0
    while text[position:].strip():
        found = _CONDITION.match(text, position)
        if not found:
            raise InputError(
                f"`where` cannot be read from {text[position : position + 60]!r} on. Write "
                "comparisons joined by and, as in: month >= 6 and city in (Oslo, 'New York'). "
                "There is no or."
            )
        position = found.end()
        column = by_name[match(_unquote(found["name"]), list(by_name), "where")]
        written = found["values"] or found["value"]
        values = [_unquote(value) for value in re.findall(_VALUE, written)]
        sign = found["sign"]
        if sign not in _ORDERS:
            sign = "not in" if found["not"] or sign in ("!=", "<>") else "in"
        if column.kind == "other":
            raise InputError(f"`where` cannot compare {column.name!r}, which is {column.note}.")
        if column.kind == "number" and not np.isfinite(_numbers(values)).all():
            raise InputError(
                f"`where` compares the numeric column {column.name!r} with "
                f"{written}. Give a number, with a decimal point."
            )
        yield Condition(column, sign, values)


def _unquote(text: str) -> str:
    return text[1:-1] if re.fullmatch(_QUOTED, text) else text.strip()


def _numbers(texts: list[str]) -> NDArray[np.floating]:
    return to_floats(parse_numbers(pa.array(texts), comma=False).values)
