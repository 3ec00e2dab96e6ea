"""Delimited text. Arrow parses it; this module deals with the rows that Arrow rejects."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise

import pyarrow as pa
import pyarrow.csv as arrow_csv
from pyarrow.csv import InvalidRow

from cloudvista.tables.names import counted
from cloudvista.tables.readers.base import Reader
from cloudvista.tables.readers.issues import ReadIssues, Topic
from cloudvista.tables.text.dialect import BLANKS, Dialect, sniff, split_blanks, split_rows
from cloudvista.tables.text.head_rows import COMMENT
from cloudvista.tables.text.lines import Chunk, Piece, TextFile
from cloudvista.tables.text.non_data_rows import repeated_headers, total_row, without_rows


class DelimitedReader(Reader):
    text: TextFile
    dialect: Dialect

    def _inspect(self, first: Dialect | None) -> None:
        self.text = TextFile(self.file, self.options.encoding)
        self.dialect = sniff(self.text, self.options, first)
        quoting = self.dialect.quoting
        self.quoting = quoting if quoting.quote and quoting.delimiter != BLANKS else None
        self.guesses = {"encoding": self.text.encoding, **self.dialect.guesses}
        self.notices = self.dialect.layout.notices

    def blocks(self, piece: Piece, issues: ReadIssues, size: int) -> Iterator[pa.Table]:
        chunks = self.text.chunks(piece, issues, size, skip=self.dialect.layout.data_line - 1)
        if self.quoting:
            chunks = self.quoting.whole_rows(chunks, self.file.path)
        held: Chunk | None = None
        for chunk, following in pairwise(chain(chunks, [None])):
            assert chunk is not None
            if held:
                chunk, held = Chunk(held.data + chunk.data, held.first_line), None
            if following and len(following.data) < size // 2 and len(chunk.data) < 2 * size:
                held = chunk  # a short last chunk may hold only part of a footer
                continue
            block = self._parse(chunk, issues, last=not (following or piece.stop))
            if len(block):
                yield block

    def _parse(self, chunk: Chunk, issues: ReadIssues, *, last: bool) -> pa.Table:
        data = self._normalize(self._without_comments(chunk, issues))
        block, rejected = self._read(data)
        repaired = self._repair(data, rejected)
        if repaired:
            data = repaired
            block, rejected = self._read(data)
        self._report(Chunk(data, chunk.first_line), rejected, issues, last=last)
        if self.quoting and data.count(b"\n") > len(block):
            self._note_breaks(block, chunk, issues)
        repeats = repeated_headers(block, self.dialect.layout.written)
        if repeats:
            issues.note("header", self.file.path, 0, count=len(repeats))
        total = total_row(block) if last and self.options.total == "skip" else None
        if total:
            place, word = total
            line = chunk.first_line + data.count(b"\n", 0, data.rfind(word.encode()))
            issues.note("total", self.file.path, line, word)
            repeats.append(place)
        return without_rows(block, repeats)

    def _without_comments(self, chunk: Chunk, issues: ReadIssues) -> bytes:
        """Blank out unmistakable comments. Others are found later, among the rejected rows."""
        given, data = self.dialect.comment, chunk.data
        if given == "" or (given or "#").encode() not in data:
            return data
        start = re.escape(given.encode()) if given else b"#[ #]"
        kept, done = [], 0
        line, inside = chunk.first_line, False
        for found in re.finditer(rb"(?m)^ *" + start + rb".*", data):
            before = data[done : found.start()]
            kept.append(before)
            line += before.count(b"\n")
            done = found.start()
            if self.quoting and before:
                _, inside = self.quoting.scan(before, inside=inside)
            if not inside:
                issues.note("comment", self.file.path, line, found[0].decode().strip())
                done = found.end()
        return b"".join([*kept, data[done:]])

    def _normalize(self, data: bytes) -> bytes:
        """Rewrite blank-separated values and padded quotes for Arrow. Line numbers are kept."""
        quoting = self.dialect.quoting
        quote, mark = quoting.quote.encode(), quoting.delimiter.encode()
        if quoting.delimiter == BLANKS and quote and quote in data:
            lines = (split_blanks(line, quoting.quote) for line in data.decode().split("\n"))
            return "\n".join(map("\t".join, lines)).encode()
        if quoting.delimiter == BLANKS:
            return b"\n".join([b"\t".join(line.split()) for line in data.split(b"\n")])
        if quoting.padded:
            value = rb"(?m)(^|%s) *(%s[^%s]*(?:%s%s[^%s]*)*%s)" % (re.escape(mark), *[quote] * 6)
            return re.sub(value, rb"\1\2", data)
        return data

    def _read(self, data: bytes) -> tuple[pa.Table, list[InvalidRow]]:
        quoting, names = self.dialect.quoting, self.dialect.layout.names
        rejected = []

        def reject(row: InvalidRow) -> str:
            rejected.append(row)
            return "skip"

        block = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
            arrow_csv.ParseOptions(
                delimiter=self._mark,
                quote_char=quoting.quote or False,
                escape_char="\\" if quoting.backslash else False,
                newlines_in_values=self.quoting is not None,
                invalid_row_handler=reject,
            ),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )
        return block, rejected

    @property
    def _mark(self) -> str:
        return self.dialect.quoting.delimiter.replace(BLANKS, "\t")

    def _repair(self, data: bytes, rejected: list[InvalidRow]) -> bytes | None:
        """`data` with stray delimiters at the ends of lines put right, if there are any."""
        names = self.dialect.layout.names
        unnamed_last = self.dialect.layout.header and names[-1] == f"c{len(names)}"
        repaired = {}
        for row in rejected:
            extra = row.actual_columns - len(names)
            if extra > 0 and row.text.rstrip(" ").endswith(self._mark * extra):
                repaired[row.text.encode()] = row.text.rstrip(" ")[:-extra].encode()
            elif extra == -1 and unnamed_last:
                repaired[row.text.encode()] = (row.text + self._mark).encode()
        if not repaired:
            return None
        return b"\n".join([repaired.get(line.rstrip(b"\r"), line) for line in data.split(b"\n")])

    def _report(
        self, chunk: Chunk, rejected: list[InvalidRow], issues: ReadIssues, *, last: bool
    ) -> None:
        """Report each rejected row as a comment, a footer or malformed."""
        rejected = [row for row in rejected if row.text.strip(f" \t\x1a\u00a0{self._mark}")]
        footer = self._footer(chunk.data, rejected) if last else 0
        width, searched = len(self.dialect.layout.names), 0
        for index, row in enumerate(rejected):
            topic: Topic = "footer" if index >= len(rejected) - footer else "malformed"
            if self.dialect.comment is None and COMMENT.match(row.text):
                topic = "comment"
            line = 0
            if issues.wants_example(topic):
                whole = re.compile(rb"(?m)^" + re.escape(row.text.encode()) + rb"\r*$")
                found = whole.search(chunk.data, searched)
                if found:
                    searched = found.start() + 1
                line = chunk.first_line + chunk.data.count(b"\n", 0, searched)
            if topic == "malformed":
                values = counted(row.actual_columns, "value")
                fault = f"has {values} where the table has {width} columns"
                issues.malformed(self.file.path, line, row.text, fault)
            else:
                issues.note(topic, self.file.path, line, row.text)

    def _footer(self, data: bytes, rejected: list[InvalidRow]) -> int:
        """How many of the rejected rows are notes that end the file."""
        end = len(data)
        for count, row in enumerate(reversed(rejected)):
            while end and data[end - 1] in b" \t\r\n" + self._mark.encode():
                end -= 1
            text = row.text.rstrip(f" \t{self._mark}").encode()
            cells = split_rows([row.text], self.dialect.quoting)[0]
            kinds, blanks = cells.kinds, self.dialect.quoting.delimiter == BLANKS
            cut_short = "n" in kinds[:2] or ("n" in kinds and cells.is_list and not blanks)
            if not data.endswith(text, 0, end) or cut_short or 2 * kinds.count("n") >= len(kinds):
                return count
            end -= len(text)
        return len(rejected)

    def _note_breaks(self, block: pa.Table, chunk: Chunk, issues: ReadIssues) -> None:
        """A stray quote can swallow rows up to the next one, so joined lines are reported."""
        contents = (part.buffers()[2] for column in block.columns for part in column.chunks)
        breaks = sum(content.to_pybytes().count(b"\n") for content in contents if content)
        if breaks:
            line = chunk.first_line
            if self.quoting and issues.wants_example("breaks"):
                for text in chunk.data.splitlines(keepends=True):
                    if self.quoting.scan(text.rstrip(b"\r\n") + b"\n", inside=False)[1]:
                        break
                    line += 1
            issues.note("breaks", self.file.path, line, count=breaks)
