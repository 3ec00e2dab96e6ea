"""Finding the table among the first rows of a file or sheet: titles, header, first row of data."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from statistics import median

from cloudvista.errors import InputError
from cloudvista.requests import ReadOptions
from cloudvista.tables.names import counted, listing, unique_names
from cloudvista.tables.numbers import NUMBER_MARKERS, is_number

COMMENT = re.compile(r"\s*(#(?!N/A|NA\b|[A-Z/0]+[!?])|%|//|;;+ )")
_YEARS = range(1800, 2200)
_UNIT_ROWS = 2


@lru_cache(maxsize=2**16)
def kind_of(cell: str) -> str:
    """'n' for a number, '-' for a missing value, 'w' for a word."""
    if cell.lower() in NUMBER_MARKERS:
        return "-"
    return "n" if is_number(cell) or cell.lower() in ("true", "false") else "w"


@dataclass(frozen=True)
class Row:
    line: int  # where it starts, from 1
    cells: list[str]  # trimmed
    text: str  # as written

    @cached_property
    def kinds(self) -> str:
        return "".join(map(kind_of, self.cells))

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))

    @property
    def commented(self) -> bool:
        return bool(COMMENT.match(self.text))


@dataclass(frozen=True)
class Layout:
    names: list[str]
    header: bool
    skip_lines: int  # above the header, or above the first row if there is none
    data_line: int  # where the rows of data start
    notices: list[str]


def usual_width(rows: Sequence[Row]) -> int:
    """The number of cells in the rows that hold most of the numbers."""
    votes = Counter[int]()
    for row in rows:
        votes[len(row.cells)] += 1 + 3 * row.kinds.count("n")
    return max(votes, key=lambda width: (votes[width], width), default=0)


def find_layout(rows: Sequence[Row], options: ReadOptions, path: str) -> Layout:
    """The layout of `rows`, which are the first of a file that are not blank."""
    rows = [row for row in rows if row.line > (options.skip_lines or 0)]
    if not any(row.filled for row in rows):
        raise empty_table(path)
    grid = _Grid(rows, options.missing_values)
    first = grid.first_data()
    header, start = grid.find_header(first, path, doubt=options.header is None)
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
    notices = []
    if passed := [row.text for at, row in enumerate(rows[:start]) if at != header and row.filled]:
        notices.append(
            f"Skipped {counted(len(passed), 'line')} above the data: {listing(passed, most=2)}. "
            "If that is wrong, set `skip_lines` and `header`."
        )
    if header is not None and options.header is None and grid.holds_numbers(rows[header]):
        notices.append(
            f"Line {rows[header].line} is read as the header, though its names are numbers. If it "
            "is a row of data, switch `header` off."
        )
    # A header of one row only is followed by nothing; its own line breaks are not data either.
    after = rows[-1].line + rows[-1].text.count("\n") + 1
    return Layout(
        names=unique_names(names),
        header=header is not None,
        skip_lines=rows[top].line - 1,
        data_line=rows[start].line if start < len(rows) else after,
        notices=notices,
    )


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
        columns = [
            "".join(kinds) for kinds in zip(*(row.kinds for row in self._later), strict=True)
        ]
        self._numeric = [
            place
            for place, kinds in enumerate(columns)
            if "n" in kinds and 2 * kinds.count("n") >= kinds.count("w")
        ]
        self._usual_fill = median(row.filled for row in self._later)

    def first_data(self) -> int:
        """The first row that surely is data, or is a header made of numbers."""
        for index, row in enumerate(self.rows):
            if len(row.cells) == self.width and row.filled >= 0.6 * self._usual_fill:
                if not self._numeric:
                    return index + 1
                remark = row.commented and row.text.lstrip()[1:2] in (" ", "#")
                if self.holds_numbers(row) and not remark:
                    return index
        return len(self.rows)

    def find_header(self, first: int, path: str, *, doubt: bool) -> tuple[int | None, int]:
        """The header's index, if there is one, and the index of the first row of data."""
        if first < len(self.rows) and self._numeric and self._names_in_numbers(first):
            return first, first + 1
        candidates: list[int] = []
        for index in reversed(range(first)):
            row = self.rows[index]
            if candidates and self.rows[index + 1].line > row.line + row.text.count("\n") + 1:
                break  # a blank line sets a title apart
            if self._could_be_header(row):
                candidates.insert(0, index)
            elif candidates:
                break
        if not candidates:
            return None, self._start_without_header(first, path, doubt=doubt)

        def merit(index: int) -> tuple[bool, int, int]:
            row = self.rows[index]
            return not row.commented, len(set(row.cells) - {""}), -index

        header = max(candidates, key=merit)
        # Between the header and the data may stand units, a rule or comments.
        start = candidates[-1] + 1 if candidates[-1] - header <= _UNIT_ROWS else header + 1
        while start < first and (self.rows[start].commented or _is_rule(self.rows[start])):
            start += 1
        return header, start

    def holds_numbers(self, row: Row) -> bool:
        kinds = self._numeric_kinds(row)
        return kinds.count("n") > kinds.count("w")

    def names(self, row: Row) -> list[str] | None:
        """One name per column, or None if the row cannot give that."""
        cells = list(row.cells)
        if (
            row.commented
            and cells[0].startswith("#")
            and not row.text.startswith(("#,", "#;", "#\t"))
        ):
            cells[0] = cells[0].lstrip("#").strip()
            cells = cells[1:] if not cells[0] and len(cells) > self.width else cells
        while len(cells) > self.width and not cells[-1]:
            cells.pop()
        used = max(place for later in self._later for place, cell in enumerate(later.cells) if cell)
        if used < len(cells) <= self.width:
            return cells + [""] * (self.width - len(cells))
        # R and some UCI files leave the first column, which holds row names, without a name.
        if len(cells) == self.width - 1 >= 2 and self._has_row_names():
            return ["", *cells]
        return None

    def _has_row_names(self) -> bool:
        firsts = [row.cells[0] for row in self._later]
        return 0 not in self._numeric or (
            all(map(str.isdigit, firsts)) and len(set(firsts)) == len(firsts)
        )

    def _numeric_kinds(self, row: Row, cells: Sequence[str] | None = None) -> str:
        cells = row.cells if cells is None else cells
        return "".join(
            "-" if cells[place].lower() in self._markers else kind_of(cells[place])
            for place in self._numeric
            if place < len(cells)
        )

    def _could_be_header(self, row: Row) -> bool:
        names = self.names(row) if row.filled and not _is_rule(row) else None
        if names is None or row.filled < min(max(2, self._usual_fill / 2), self.width):
            return False
        kinds = self._numeric_kinds(row, names)
        return not self._numeric or kinds.count("w") >= max(kinds.count("n"), 1)

    def _start_without_header(self, first: int, path: str, *, doubt: bool) -> int:
        """Rows above the first sure one are data too if they are mostly numbers or markers."""
        start = min(first, len(self.rows) - 1)
        while start:
            row = self.rows[start - 1]
            if row.commented or row.filled < 2 or "w" in self._numeric_kinds(row):
                break
            start -= 1
        if start and doubt:
            row = self.rows[start - 1]
            adjacent = row.line + 1 == self.rows[start].line and len(row.cells) != self.width
            # The commas of a sentence have blanks after them, and those of a header have not.
            listed = row.filled > 1 and re.search(r"[,;\t|]\S", row.text) and "n" not in row.kinds
            if adjacent and listed and not row.commented:
                raise _mismatch(row, self.width, path)
        return start

    def _names_in_numbers(self, index: int) -> bool:
        """Whether a row of numbers is a header: years, wavelengths, or pandas' 0, 1, 2."""
        row = self.rows[index]
        places = [
            place for place in self._numeric if re.fullmatch(r"\d+(\.\d+)?", row.cells[place])
        ]
        below = [other for other in self.rows[index + 1 :] if len(other.cells) == self.width]
        values = [float(row.cells[place]) for place in places]
        if len(values) < 2 or not below or not _monotone(values):
            return False
        if any(map(self._could_be_header, self.rows[max(index - 1, 0) : index])):
            return False
        digits = all(row.cells[place].isdigit() for place in places)
        years = digits and all(value in _YEARS for value in values)
        positions = (
            digits and values[0] <= 1 + places[0] and {b - a for a, b in pairwise(values)} == {1}
        )
        named = "w" in self._numeric_kinds(row)
        if not (years or positions or (len(below) >= 5 and (named or len(values) >= 8))):
            return False
        foreign = sum(
            _stands_out(row.cells[at], [other.cells[at] for other in below]) for at in places
        )
        alike = sum(_monotone(_floats([other.cells[at] for at in places])) for other in below)
        return foreign >= 0.75 * len(places) and (years or 2 * alike < len(below))


def _floats(cells: Sequence[str]) -> list[float]:
    plain = (cell.replace(",", ".") for cell in cells)
    return [float(cell) for cell in plain if re.fullmatch(r"-?\d*\.?\d+([eE][-+]?\d+)?", cell)]


def _stands_out(cell: str, below: Sequence[str]) -> bool:
    """Whether a number is far from the column's others, or is its only one without a fraction."""
    others = _floats(below)
    if not others:
        return True
    reach = (max(others) - min(others)) / 2
    far = not min(others) - reach <= float(cell) <= max(others) + reach
    return far or (cell.isdigit() and not any(other.lstrip("-").isdigit() for other in below))


def _monotone(values: Sequence[float]) -> bool:
    return all(a < b for a, b in pairwise(values)) or all(a > b for a, b in pairwise(values))


def _is_rule(row: Row) -> bool:
    return bool(re.fullmatch(r"[-=+|:,;\s]*[-=]{3}[-=+|:,;\s]*", row.text))
