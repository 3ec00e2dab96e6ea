"""The stated limits on a table. docs/input.md repeats them."""

import pyarrow as pa

from cloudvista.errors import InputError

MAX_COLUMNS = 20_000
MAX_DIMENSIONS = 8_192
MAX_NESTING = 32  # lists and objects inside each other, the row itself included
MAX_LINE_BYTES = 4 * 2**20
# A compressed file may unpack to the larger of these: a size, and a multiple of its own size.
MAX_UNPACKED_BYTES = 2**30
MAX_UNPACKED_RATIO = 200
# These are read whole, in memory.
MAX_WORKBOOK_BYTES = 512 * 2**20
MAX_FCS_BYTES = 2**30

HEAD_ROWS = 1_000  # rows read before any long work, to guess from and to refuse early


def check_width(columns: int, path: str) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"{path} has {columns:,} columns, past the limit of {MAX_COLUMNS:,}. Save it with "
            "fewer, or transposed if its rows are the variables."
        )


def check_nesting(schema: pa.Schema, path: str) -> None:
    """Level by level, since a walk by recursion could itself run out of stack."""
    kinds = schema.types
    for _ in range(MAX_NESTING):
        bare = (getattr(kind, "storage_type", kind) for kind in kinds)
        kinds = [kind.field(place).type for kind in bare for place in range(kind.num_fields)]
    if kinds:
        raise too_deep(path)


def too_deep(place: str) -> InputError:
    return InputError(
        f"{place} has a value that is nested past the limit of {MAX_NESTING} levels. Flatten it, "
        "or leave it out."
    )
