"""Guessing how a delimited file is written: its delimiter, quotes and layout."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from cloudvista.schemas import DELIMITERS, ReadOptions
from cloudvista.tables.limits import MAX_LINE_BYTES, check_width
from cloudvista.tables.names import fold
from cloudvista.tables.text.head_rows import Row, usual_width
from cloudvista.tables.text.layout import Layout, find_layout
from cloudvista.tables.text.lines import TextFile
from cloudvista.tables.text.quotes import Quoting

BLANKS = " "
QUOTES = {"double": '"', "single": "'", "none": ""}

_ROWS = 200
_LINES = 2_000  # room for a long preamble
_BYTES = 2**19
_VECTOR = re.compile(r"[\[{(](?=\s*[-+.0-9])[-+.0-9eE, \n]{40,}(?:[\]})]|\Z)")
# The first wins a tie, so the comma, which is also a decimal mark, is last. Hive writes \x01.
_CANDIDATES = "\x01\t;|^,"


@dataclass(frozen=True)
class Dialect:
    quoting: Quoting
    layout: Layout
    comment: str | None  # what the user says that comment lines start with; "" for none

    @property
    def guesses(self) -> dict[str, str | int | bool]:
        """The dialect as the options that would give it."""
        quoting = self.quoting
        names = {mark: name for name, mark in (DELIMITERS | QUOTES).items()}
        return {
            "delimiter": names.get(quoting.delimiter, quoting.delimiter),
            "quote": names[quoting.quote],
            "escape": "backslash" if quoting.backslash else "doubled",
            "header": self.layout.header,
            "skip_lines": self.layout.skip_lines,
        }


def sniff(text: TextFile, options: ReadOptions, first: Dialect | None = None) -> Dialect:
    """The dialect of one file. In a folder, the `first` file settles what this one leaves open."""
    skip = options.skip_lines or 0
    lines = text.first_lines(skip + _LINES, _BYTES + 256 * skip)
    comment = "" if options.comment == "none" else options.comment
    lines = [
        "" if number < skip or (comment and line.lstrip().startswith(comment)) else line
        for number, line in enumerate(lines)
    ]
    # The many numbers of a vector in brackets would outvote the table's own delimiter.
    plain = _VECTOR.sub(lambda found: "v" + "\n" * found[0].count("\n"), "\n".join(lines))
    marks = [mark for mark in _CANDIDATES + BLANKS if mark in plain]
    if "\t" in marks and BLANKS not in marks:
        marks.append(BLANKS)
    declared = re.fullmatch(r'"?sep=([^\w"])"?\W*', lines[0] if lines else "", re.ASCII)
    if declared:
        lines[0], marks = "", [declared[1]]  # Excel's own hint
    if options.delimiter:
        marks = [DELIMITERS.get(options.delimiter, options.delimiter)]

    # Beyond a preamble, a couple of hundred rows tell as much as all of them.
    numeric = [
        at for at, line in enumerate(lines) if len(re.findall(r"\d[\s,;|\"]", line[:200])) > 1
    ]
    lines = lines[: (numeric[:_ROWS][-1] if len(numeric) > _ROWS else _LINES) + 1]
    voting = ["" if declared and not at else line for at, line in enumerate(plain.split("\n"))]
    voting = voting[: len(lines)]
    best = _best([_Trial(voting, _guess_quoting(voting, mark, options)) for mark in marks or ","])
    if voting != lines:
        best = _Trial(lines, _guess_quoting(lines, best.quoting.delimiter, options))
    check_width(best.width, text.file.path)
    layout = find_layout(best.rows, options, text.file.path)
    if first:
        layout = _later_layout(first.layout, layout, best.rows)
    return Dialect(best.quoting, layout, comment)


def split_blanks(line: str, quote: str) -> list[str]:
    """The values of a line in which runs of blanks separate them, quoted ones as written."""
    if not quote or quote not in line:
        return [value for value in line.replace("\t", " ").rstrip("\r").split(" ") if value]
    return re.findall(rf"{quote}(?:[^{quote}\t]|{quote}{quote})*{quote}(?=\s|$)|[^ \t\r]+", line)


def split_rows(lines: Sequence[str], quoting: Quoting) -> list[Row]:
    """The rows of some lines, without the blank ones."""
    quote = quoting.quote
    if quoting.delimiter == BLANKS:
        return [
            Row(number, [cell.strip(quote).strip() for cell in split_blanks(line, quote)], line)
            for number, line in enumerate(lines, start=1)
            if line.strip()
        ]
    csv.field_size_limit(max(csv.field_size_limit(), 2 * MAX_LINE_BYTES))
    reader = csv.reader(
        (line.replace("\r", " ") + "\n" for line in lines),
        delimiter=quoting.delimiter,
        quotechar=quote or None,
        quoting=csv.QUOTE_MINIMAL if quote else csv.QUOTE_NONE,
        escapechar="\\" if quoting.backslash and quoting.delimiter != "\\" else None,
        skipinitialspace=quoting.padded,
    )
    rows, done = [], 0
    for cells in reader:
        text = "\n".join(lines[done : reader.line_num])
        if text.strip(" "):
            rows.append(Row(done + 1, [cell.strip() for cell in cells], text))
        done = reader.line_num
    return rows


class _Trial:
    """How well one delimiter explains the first lines."""

    def __init__(self, lines: Sequence[str], quoting: Quoting) -> None:
        self.quoting = quoting
        self.rows = split_rows(lines, quoting)
        rows = [row for row in self.rows if row.filled and not row.commented] or self.rows
        self.width = usual_width(rows)
        full = [at for at, row in enumerate(rows) if len(row.cells) == self.width] or [0]
        self.regular = len(full) / (full[-1] - full[0] + 1)  # the share that have that width
        kinds = "".join(rows[at].kinds for at in full) if rows else ""
        self.numbers = kinds.count("n") / max(len(rows), 1)  # per row
        self.words = kinds.count("w") / max(len(rows), 1)
        self.headed = False
        if self.numbers >= 1 and self.regular > 0.9:
            top = rows[full[0]]
            # Commas also stand in titles and within names, where they make no header.
            listed = top.is_list and not re.search("[\t;|]", top.text)
            self.headed = "n" not in top.kinds and (listed or quoting.delimiter != ",")


def _best(trials: list[_Trial]) -> _Trial:
    blanks = next((trial for trial in trials if trial.quoting.delimiter == BLANKS), None)
    marked = [trial for trial in trials if trial is not blanks and trial.width > 1]
    if not marked:
        return blanks or trials[0]
    # A column of lists, such as 1|2|3, yields more numbers but does not explain the header.
    best = max(marked, key=lambda t: (t.headed, round(t.numbers * t.regular, 1), -t.words))
    if blanks and blanks.numbers >= max(best.numbers, 1):
        # Doubled tabs, or blanks beside tabs. But a tab beside a tab may be an empty value.
        tidier = blanks.regular > best.regular and best.quoting.delimiter == "\t"
        # Blanks also split prose, which then yields more words as well as more numbers.
        prose = blanks.words > best.words and (best.headed or not blanks.headed)
        richer = blanks.numbers > 1.4 * best.numbers and (not prose or best.numbers < 1)
        if tidier or (richer and blanks.regular >= 0.9 * best.regular):
            return blanks
    return best


def _guess_quoting(lines: Sequence[str], delimiter: str, options: ReadOptions) -> Quoting:
    text, mark = "\n".join(lines), re.escape(delimiter)
    quote = QUOTES[options.quote or "double"]
    if options.quote is None:
        single, double = (
            len(re.findall(rf"(?:^|{mark}) *{q}[^{q}\n]*{q} *(?={mark}|$)", text, re.MULTILINE))
            for q in "'\""
        )
        quote = "'" if single > 1 and not double else quote
    # Where quotes are doubled, a backslash and a quote can only end a value or precede a quote.
    escaped = quote and re.search(rf"[^\\]\\{quote}[^{mark}{quote}\n ]", text)
    backslash = options.escape == "backslash" or (options.escape is None and bool(escaped))
    padded = bool(quote) and delimiter != BLANKS and f"{delimiter} " in text and f" {quote}" in text
    return Quoting(delimiter, quote, backslash, padded)


def _later_layout(first: Layout, layout: Layout, rows: Sequence[Row]) -> Layout:
    """The layout of a later file, which may be too short to tell or be a part with no header."""
    known = {fold(name) for name in first.names}
    if layout.header and first.header and not known.isdisjoint(map(fold, layout.names)):
        return layout
    top = next(row for row in rows if row.line > layout.skip_lines)
    if len(top.cells) != len(first.names) or (layout.header and "n" not in top.kinds):
        return layout
    if first.header and sorted(map(fold, top.cells)) == sorted(known):
        return replace(
            layout, names=top.cells, written=top.cells, header=True, data_line=top.line + 1
        )
    return replace(layout, names=first.names, written=[], header=False, data_line=top.line)
