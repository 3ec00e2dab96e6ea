"""The first rows of a file or sheet, from which its layout is guessed."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from cloudvista.tables.text.numbers import NUMBER_MARKERS, is_number

COMMENT = re.compile(r"\s*(#(?!N/A|NA\b|[A-Z/0]+[!?])|%|//|;;+ )")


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
    may_comment: bool = True  # False once the user has said what a comment is

    @cached_property
    def kinds(self) -> str:
        return "".join(map(kind_of, self.cells))

    @cached_property
    def filled(self) -> int:
        return sum(map(bool, self.cells))

    @property
    def next_line(self) -> int:
        return self.line + self.text.count("\n") + 1

    @property
    def commented(self) -> bool:
        return self.may_comment and bool(COMMENT.match(self.text))

    @property
    def is_rule(self) -> bool:
        """Whether it is a line of dashes, as SQL clients and Markdown draw."""
        return bool(re.fullmatch(r"[-=+|:,;\s]*", self.text) and re.search("[-=]{3}", self.text))

    @property
    def is_list(self) -> bool:
        """Whether it is delimited values. In prose, a blank follows each comma."""
        return self.filled > 1 and bool(re.search(r"[,;\t|]\S", self.text))


def usual_width(rows: Sequence[Row]) -> int:
    """The number of cells in the rows that hold most of the numbers."""
    votes = Counter[int]()
    for row in rows:
        votes[len(row.cells)] += 1 + 3 * row.kinds.count("n")
    return max(votes, key=lambda width: (votes[width], width), default=0)
