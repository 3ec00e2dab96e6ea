"""Finding the table among the first rows of a file or sheet: titles, header, first row of data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from statistics import median

from cloudvista.errors import InputError
from cloudvista.schemas import ReadOptions
from cloudvista.tables.names import counted, listing, unique_names
from cloudvista.tables.text.head_rows import Row, kind_of, usual_width
from cloudvista.tables.text.numeric_headers import is_numeric_header
from cloudvista.tables.text.stacked_headers import stacked_names

_UNIT_ROWS = 2


@dataclass(frozen=True)
class Layout:
    names: list[str]
    header: bool
    skip_lines: int  # above the header, or above the first row if there is none
    data_line: int  # where the rows of data start
    notices: list[str]
    written: list[str] = field(default_factory=list)  # the header's cells, one per column


def find_layout(rows: Sequence[Row], options: ReadOptions, path: str) -> Layout:
    """The layout of `rows`, which are the first of a file that are not blank."""
    rows = [row for row in rows if row.line > (options.skip_lines or 0)]
    if options.comment is not None:
        rows = [replace(row, may_comment=False) for row in rows]
    if not any(row.filled for row in rows):
        raise empty_table(path)
    grid = _Grid(rows, options.missing_values)
    first = grid.first_data()
    header, start = grid.find_header(first, path, guessing=options.header is None)
    if options.skip_lines is not None:
        top = next(index for index, row in enumerate(rows) if row.filled)
        if options.header or (options.header is None and header is not None):
            start = start if header == top else top + 1
            header = top
        else:
            header, start = None, 0
    elif options.header and header is None:
        header, start = start, start + 1
    elif options.header is False and header is not None:
        start = header
        header = None

    top = start if header is None else header
    names = [""] * grid.width if header is None else grid.names(rows[header])
    if names is None:
        raise _mismatch(rows[top], grid.width, path)
    notices, written, used = [], names, [header]
    stacked = None if options.header is False else _stacked(rows, header, start)
    if stacked:
        top, names = stacked
        header, written = top, rows[top].cells
        used, start = [top, top + 1], max(start, top + 2)
        if start < len(rows) and rows[start].filled == 1 and not names[0] and rows[start].cells[0]:
            names[0] = rows[start].cells[0]  # pandas gives the name of its index a row of its own
            used, start = [*used, start], start + 1
        notices.append(
            f"Lines {rows[top].line} and {rows[top + 1].line} are both read as the header, which "
            f"gives names such as {listing(names[-2:])}."
        )
    above = (row for at, row in enumerate(rows[:start]) if at not in used)
    passed = [row.text for row in above if row.filled and not row.is_rule]
    if passed:
        notices.append(
            f"Skipped {counted(len(passed), 'line')} above the data: {listing(passed, limit=2)}. "
            "If that is wrong, set `skip_lines` and `header`."
        )
    if (
        header is not None
        and options.header is None
        and not stacked
        and grid.has_number(rows[header])
    ):
        notices.append(
            f"Line {rows[header].line} is read as the header, though it holds numbers. If it "
            "is a row of data, switch `header` off."
        )
    if header is not None and len(rows[header].cells) < grid.width and not names[0]:
        notices.append(
            f"The header in line {rows[header].line} is one name short, so the first column is "
            "read as the rows' names."
        )
    return Layout(
        names=unique_names(names),
        header=header is not None,
        skip_lines=rows[top].line - 1,
        data_line=rows[start].line if start < len(rows) else rows[-1].next_line,
        notices=notices,
        written=written,
    )


def _stacked(rows: Sequence[Row], header: int | None, start: int) -> tuple[int, list[str]] | None:
    """The first row and the names of a header of two rows, one of which is at `header`."""
    if header is None:  # years above words look like a row of data, and one of bad values
        worded = len(rows) > start + 2 and set(rows[start + 1].kinds) == {"w"}
        names = worded and stacked_names(rows[start], rows[start + 1], rows[start + 2 :])
        return (start, names) if names and "n" in rows[start + 2].kinds else None
    for top in (header, header - 1):
        if top >= 0 and top + 2 < len(rows):
            lower = rows[top + 1]
            in_data = top + 1 >= start
            names = stacked_names(rows[top], lower, rows[max(start, top + 2) :])
            if names and (not in_data or "n" in lower.kinds):
                return top, names
    return None


class EmptyTableError(InputError):
    """A file has no rows, which is no fault if other files of the source have."""


def empty_table(path: str) -> EmptyTableError:
    return EmptyTableError(
        f"The table is empty: {path} has no rows. Check that it is the right file."
    )


def _mismatch(row: Row, width: int, path: str) -> InputError:
    return InputError(
        f"{path} line {row.line} looks like a header of {len(row.cells)} names, but the rows below "
        f"have {width} values. If it is a title, set `skip_lines` to {row.line}. Otherwise mend "
        "the header, or set `delimiter`; decimal commas need quotes or another delimiter."
    )


class _Grid:
    """The first rows, with what most of them agree on: their width and the numeric columns."""

    def __init__(self, rows: Sequence[Row], markers: Sequence[str]) -> None:
        self.rows = rows
        self.width = usual_width([row for row in rows if row.filled])
        self._markers = {marker.strip().lower() for marker in markers}
        full = [row for row in rows if len(row.cells) == self.width and row.filled]
        self._later = full[len(full) // 2 :]
        columns = map("".join, zip(*(row.kinds for row in self._later), strict=True))
        self._numeric = [
            place
            for place, kinds in enumerate(columns)
            if "n" in kinds and 2 * kinds.count("n") >= kinds.count("w")
        ]
        self._usual_fill = median(row.filled for row in self._later)
        self._last_used = max(
            at for row in self._later for at, cell in enumerate(row.cells) if cell
        )

    def first_data(self) -> int:
        """The first row that surely is data, or is a header made of numbers."""
        for index, row in enumerate(self.rows):
            if len(row.cells) == self.width and row.filled >= 0.6 * self._usual_fill:
                if not self._numeric:
                    return index + 1
                comment = row.commented and row.text.lstrip()[1:2] in (" ", "#")
                kinds = self._numeric_kinds(row)
                if kinds.count("n") > kinds.count("w") and not comment:
                    return index
        return len(self.rows)

    def find_header(self, first: int, path: str, *, guessing: bool) -> tuple[int | None, int]:
        """The header's index, if there is one, and the index of the first row of data."""
        if first < len(self.rows) and self._numeric and self._is_numeric_header(first):
            return first, first + 1
        candidates: list[int] = []
        for index in reversed(range(first)):
            row = self.rows[index]
            if candidates and self.rows[index + 1].line > row.next_line:
                break  # a blank line sets a title apart
            if self._could_be_header(row):
                candidates.insert(0, index)
            elif candidates:
                break
        if not candidates:
            return None, self._start_without_header(first, path, guessing=guessing)

        def score(index: int) -> tuple[bool, int, int]:
            row = self.rows[index]
            return not row.commented, len(set(row.cells) - {""}), -index

        header = max(candidates, key=score)
        # Between the header and the data may stand units, a rule or comments.
        start, units = header + 1, 0
        while start < first:
            row = self.rows[start]
            if not (row.commented or row.is_rule):
                if units == _UNIT_ROWS or start not in candidates or not self._holds_units(start):
                    break
                units += 1
            start += 1
        return header, start

    def has_number(self, row: Row) -> bool:
        return "n" in self._numeric_kinds(row)

    def names(self, row: Row) -> list[str] | None:
        """One name per column, or None if the row cannot give that."""
        cells = list(row.cells)
        hash_is_name = row.text.startswith(("#,", "#;", "#\t"))
        if row.commented and cells[0].startswith("#") and not hash_is_name:
            cells[0] = cells[0].lstrip("#").strip()
            if not cells[0] and len(cells) > self.width:
                del cells[0]
        if len(cells) > self.width and cells == row.text.split():
            cells = re.split(r"\s{2,}|\t", row.text.strip())  # aligned names with blanks in them
        while len(cells) > self.width and not cells[-1]:
            cells.pop()
        if self._last_used < len(cells) <= self.width:
            return cells + [""] * (self.width - len(cells))
        # R and some UCI files leave the first column, which holds row names, without a name.
        if len(cells) == self.width - 1 >= 2 and self._has_row_names():
            return ["", *cells]
        return None

    def _has_row_names(self) -> bool:
        """Whether the first column holds words, or numbers that are quoted or count up by one."""
        firsts = [row.cells[0] for row in self._later]
        if 0 not in self._numeric or all(row.text.startswith('"') for row in self._later):
            return True
        counts = [int(cell) for cell in firsts if cell.isascii() and cell.isdigit()]
        return len(counts) > 1 and counts == list(range(counts[0], counts[0] + len(firsts)))

    def _holds_units(self, index: int) -> bool:
        """Whether a row of words is no row of data: it has no number, and no word that recurs."""
        row = self.rows[index]
        words = [(at, cell) for at, cell in enumerate(row.cells) if row.kinds[at] == "w"]
        recurs = any(
            later.cells[at : at + 1] == [cell] for later in self._later for at, cell in words
        )
        return not recurs and not self.has_number(row)

    def _numeric_kinds(self, row: Row, cells: Sequence[str] | None = None) -> str:
        cells = row.cells if cells is None else cells
        return "".join(
            "-" if cells[place].lower() in self._markers else kind_of(cells[place])
            for place in self._numeric
            if place < len(cells)
        )

    def _could_be_header(self, row: Row) -> bool:
        names = self.names(row) if row.filled and not row.is_rule else None
        if names is None or row.filled < min(max(2, self._usual_fill / 2), self.width):
            return False
        kinds = self._numeric_kinds(row, names)
        # A name may be a whole number, but beside a fraction a word is more likely bad data.
        fraction = any(re.fullmatch(r"-?\d*[.,]\d+", names[place]) for place in self._numeric)
        return not self._numeric or kinds.count("w") >= max(kinds.count("n") + int(fraction), 1)

    def _start_without_header(self, first: int, path: str, *, guessing: bool) -> int:
        """Rows above the first sure one are data too if they are mostly numbers or markers."""
        start = min(first, len(self.rows) - 1)
        while start:
            row = self.rows[start - 1]
            kinds = self._numeric_kinds(row)
            fits = len(row.cells) == self.width and row.next_line == self.rows[start].line
            partial = fits and "n" in kinds and kinds.count("n") >= kinds.count("w")
            if row.commented or not (partial or (row.filled > 1 and "w" not in kinds)):
                break
            start -= 1
        if start and guessing:
            row = self.rows[start - 1]
            adjacent = row.next_line == self.rows[start].line and len(row.cells) != self.width
            if adjacent and row.is_list and "n" not in row.kinds and not row.commented:
                raise _mismatch(row, self.width, path)
        return start

    def _is_numeric_header(self, index: int) -> bool:
        row = self.rows[index]
        if index and self._could_be_header(self.rows[index - 1]):
            return False
        places = [place for place in self._numeric if row.kinds[place] == "n"]
        below = [other for other in self.rows[index + 1 :] if len(other.cells) == self.width]
        # pandas leaves the name of its index blank.
        index_name = not row.cells[0] and all(other.cells[0] for other in below)
        return is_numeric_header(
            [row.cells[place] for place in places],
            [[other.cells[place] for place in places] for other in below],
            named=index_name or "w" in self._numeric_kinds(row),
        )
