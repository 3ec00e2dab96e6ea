"""Workbooks: .xlsx, and also .xls, .xlsb and .ods."""

import datetime
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import pyarrow as pa
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from cloudvista.errors import InputError
from cloudvista.tables.limits import MAX_WORKBOOK_BYTES, check_width
from cloudvista.tables.names import listing, match
from cloudvista.tables.readers.base import Reader
from cloudvista.tables.readers.issues import ReadIssues
from cloudvista.tables.sources import storage
from cloudvista.tables.sources.compression import compression_of, zip_members
from cloudvista.tables.text.dialect import Dialect
from cloudvista.tables.text.head_rows import Row
from cloudvista.tables.text.layout import empty_table, find_layout
from cloudvista.tables.text.lines import Piece
from cloudvista.tables.text.non_data_rows import repeated_headers, total_row, without_rows

_LAYOUT_ROWS = 200
_CELL_BYTES = 16
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


class ExcelReader(Reader):
    """Cells are turned into text, so that a sheet is understood by the same rules as a CSV file."""

    def _inspect(self, first: Dialect | None) -> None:
        zipped = compression_of(self.file) == "zip"
        size = sum(part.file_size for part in zip_members(self.file)) if zipped else self.file.size
        if size > MAX_WORKBOOK_BYTES:
            raise InputError(
                f"{self.file.path} unpacks to {size // 2**20:,} MiB, past the limit of "
                f"{MAX_WORKBOOK_BYTES // 2**20} MiB for a workbook. Save the sheet as CSV."
            )
        try:
            with storage.open_file(self.file.path) as raw:
                self._sheet = self._choose_sheet(CalamineWorkbook.from_filelike(raw))
        except CalamineError as error:
            raise InputError(
                f"{self.file.path} cannot be read as a workbook ({error}). Remove any password, "
                "or save the sheet as CSV."
            ) from None
        check_width(self._sheet.width, self.file.path)
        self._layout = find_layout(self._first_rows(self._sheet), self.options, self.file.path)
        self.notices += self._layout.notices
        self.guesses = {
            "sheet": self._sheet.name,
            "header": self._layout.header,
            "skip_lines": self._layout.skip_lines,
        }

    def blocks(self, piece: Piece, issues: ReadIssues, size: int) -> Iterator[pa.Table]:
        names, line = self._layout.names, self._layout.data_line
        rows = islice(self._sheet.iter_rows(), line - 1, None)
        step = max(_LAYOUT_ROWS, size // (_CELL_BYTES * len(names)))
        some = list(islice(rows, step))
        while some:
            following = list(islice(rows, step))
            if len(following) < step:  # a short last block may hold only the notes below a total
                some, following = some + following, []
            columns = [
                pa.array(map(self._text, cells), pa.string()) for cells in zip(*some, strict=True)
            ]
            block = pa.table(columns, names=names)
            skipped = repeated_headers(block, self._layout.written)
            for place in skipped:
                issues.note("header", self.file.path, line + place)
            total = total_row(block) if not following and self.options.total == "skip" else None
            if total:
                issues.note("total", self.file.path, line + total[0], total[1])
                skipped.append(total[0])
            block = without_rows(block, skipped)
            if len(block):
                yield block
            line, some = line + len(some), following

    def _choose_sheet(self, book: CalamineWorkbook) -> CalamineSheet:
        """The sheet asked for, or the first visible one that has a table of numbers."""
        if self.options.sheet is not None:
            name = match(self.options.sheet, book.sheet_names, "sheet", noun="sheet")
            return book.get_sheet_by_name(name)
        visible = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        chosen = None
        for sheet in map(book.get_sheet_by_name, visible):
            if sum(row.kinds.count("n") > 1 for row in self._first_rows(sheet)) > 1:
                chosen = sheet
                break
            if chosen is None and sheet.height:
                chosen = sheet
        if chosen is None:
            raise empty_table(self.file.path)
        others = [name for name in visible if name != chosen.name]
        if others:
            self.notices.append(
                f"Only sheet {chosen.name!r} is read, not {listing(others)}. See `sheet`."
            )
        return chosen

    def _first_rows(self, sheet: CalamineSheet) -> list[Row]:
        count = (self.options.skip_lines or 0) + (sheet.start or (0, 0))[0] + _LAYOUT_ROWS
        rows = islice(sheet.iter_rows(), count) if sheet.height else ()
        texts = ([self._text(cell).strip() for cell in row] for row in rows)
        return [
            Row(line, cells, " ".join(filter(None, cells)).replace("\n", " "))
            for line, cells in enumerate(texts, start=1)
            if any(cells)
        ]

    def _text(self, cell: Any) -> str:
        if isinstance(cell, float):
            text = str(int(cell)) if cell.is_integer() and abs(cell) < 2**53 else repr(cell)
            if _LIKE_THOUSANDS.fullmatch(text):
                text += "0"  # so that no decimal comma in a text cell can make 1.234 mean 1234
            return text.replace(".", ",") if self.options.decimal == "comma" else text
        return cell.isoformat() if isinstance(cell, datetime.date | datetime.time) else str(cell)
