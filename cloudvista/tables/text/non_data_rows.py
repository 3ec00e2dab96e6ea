"""Rows that have the table's shape but are not its data: a repeated header, and a total."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from cloudvista.tables.text.numbers import trim

_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum|summe|gesamt|totale?|totaal|合计|合計", re.I)
_NOTE_ROWS = 8  # empty rows and notes that may follow a total


def repeated_headers(block: pa.Table, header: list[str]) -> list[int]:
    """The rows that say `header` again, as where files were joined end to end."""
    named = [(column, cell) for column, cell in zip(block.columns, header, strict=False) if cell]
    if not named:
        return []
    # A file joined to another keeps its byte-order mark, so the last name is the one to look for.
    column, cell = named[-1]
    rows = pc.indices_nonzero(pc.equal(column, cell))
    for column, cell in named[:-1] if len(rows) else ():
        rows = rows.filter(pc.equal(trim(column.take(rows).combine_chunks()), cell))
    return list(rows.to_pylist())


def total_row(block: pa.Table) -> tuple[int, str] | None:
    """The place and word of a total that ends `block`. A word that recurs is a class instead."""
    for place in reversed(range(max(1, len(block) - _NOTE_ROWS), len(block))):
        cells = [(column, column[place].as_py().strip()) for column in block.columns]
        filled = [(column, cell) for column, cell in cells if cell]
        if len(filled) > 1:
            column, word = filled[0]
            alone = _TOTAL.fullmatch(word) and pc.sum(pc.match_substring(column, word)).as_py() == 1
            return (place, word) if alone else None
    return None


def without_rows(block: pa.Table, places: list[int]) -> pa.Table:
    if not places:
        return block
    return block.filter(pc.invert(pc.is_in(pa.arange(0, len(block)), pa.array(places))))
