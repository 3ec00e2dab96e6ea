"""The stated limits on a table. docs/input.md repeats them."""

from cloudvista.errors import InputError

MAX_COLUMNS = 20_000
MAX_DIMENSIONS = 3_000
MAX_LINE_BYTES = 4 * 2**20
# A compressed file may unpack to the larger of these: a size, and a multiple of its own size.
MAX_UNPACKED_BYTES = 2**30
MAX_UNPACKED_RATIO = 200
# A workbook is read whole, in memory.
MAX_WORKBOOK_BYTES = 512 * 2**20

HEAD_ROWS = 1_000  # rows read before any long work, to guess from and to refuse early


def check_width(columns: int, path: str) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"{path} has {columns:,} columns, past the limit of {MAX_COLUMNS:,}. Save it with "
            "fewer, or transposed if its rows are the variables."
        )
