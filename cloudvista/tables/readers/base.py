"""What the reader of any format provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import pyarrow as pa

from cloudvista.schemas import ReadOptions
from cloudvista.tables.readers.issues import ReadIssues
from cloudvista.tables.schema.columns import Conventions
from cloudvista.tables.sources.files import SourceFile
from cloudvista.tables.text.dialect import Dialect
from cloudvista.tables.text.lines import Piece, TextFile
from cloudvista.tables.text.quotes import Quoting

READERS_VERSION = 2  # raise it whenever a reader's result changes, so that copies are made again

Guesses = dict[str, str | int | bool]


class Reader(ABC):
    """Reads one file. Making it looks at the file's start only, a workbook excepted."""

    untyped = True  # whether text may stand for numbers
    text: TextFile | None = None  # for formats that can be cut between lines
    quoting: Quoting | None = None  # where a quoted value can hold a line break
    dialect: Dialect | None = None
    declared_text: frozenset[str] = frozenset()  # columns that the file itself calls text
    literal = False  # whether the format tells text from a number and from a missing value
    conventions = Conventions()

    def __init__(self, file: SourceFile, options: ReadOptions, first: Dialect | None) -> None:
        """`first` is the dialect of the first file of the same table, if this is a later one."""
        self.file = file
        self.options = options
        self.guesses: Guesses = {}
        self.notices: list[str] = []
        self._inspect(first)

    @abstractmethod
    def _inspect(self, first: Dialect | None) -> None: ...

    @abstractmethod
    def blocks(self, piece: Piece, issues: ReadIssues, size: int) -> Iterator[pa.Table]:
        """The rows of `piece`, about `size` bytes at a time, with unique column names."""
