"""Weka's ARFF: declared attributes, then comma-separated rows, dense or sparse."""

import re
from dataclasses import dataclass

from cloudvista.errors import InputError
from cloudvista.tables.limits import MAX_COLUMNS, check_width
from cloudvista.tables.names import unique_names
from cloudvista.tables.readers.delimited import DelimitedReader
from cloudvista.tables.text.dialect import BLANKS, Dialect
from cloudvista.tables.text.layout import Layout
from cloudvista.tables.text.lines import TextFile
from cloudvista.tables.text.quotes import Quoting

_QUOTED = r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*\""""
_ATTRIBUTE = re.compile(rf"\s*@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)
_SPARSE_ENTRY = re.compile(rf"(\d+)\s+({_QUOTED}|[^,}}]+)")
_FIRST_VALUE = re.compile(rf"\{{\s*({_QUOTED}|[^,}}]*)")
_HEADER_BYTES = 2**22


@dataclass(frozen=True)
class _Attribute:
    name: str
    kind: str

    @property
    def numeric(self) -> bool:
        return self.kind.lower().startswith(("numeric", "real", "integer"))

    @property
    def zero(self) -> str:
        """What a sparse row means by leaving the attribute out."""
        if self.numeric:
            return "0"
        nominal = _FIRST_VALUE.match(self.kind)
        return nominal[1] if nominal else "?"


class ArffReader(DelimitedReader):
    def _inspect(self, first: Dialect | None) -> None:
        self.text = TextFile(self.file, self.options.encoding)
        lines = self.text.first_lines(3 * MAX_COLUMNS, _HEADER_BYTES)
        starts = [at for at, line in enumerate(lines) if line.strip().lower().startswith("@data")]
        declared = map(_ATTRIBUTE.match, lines[: starts[0]] if starts else [])
        self._attributes = [_Attribute(_unquote(found[1]), found[2]) for found in declared if found]
        if not self._attributes:
            raise InputError(
                f"{self.file.path} has no @attribute lines followed by @data. Mend it, or set "
                "`format` to text."
            )
        check_width(len(self._attributes), self.file.path)
        names = unique_names([attribute.name for attribute in self._attributes])
        self.declared_text = frozenset(
            name for name, held in zip(names, self._attributes, strict=True) if not held.numeric
        )

        rows = [line for line in lines[starts[0] + 1 :] if line.strip()[:1] not in ("", "%")]
        commas = not rows or any("," in row or "{" in row for row in rows)
        mark = re.search("['\"]", "".join(rows))
        quoting = Quoting("," if commas else BLANKS, mark[0] if mark else "'", True, padded=commas)
        self.dialect = Dialect(quoting, Layout(names, False, 0, starts[0] + 2, []), comment="%")
        self.guesses = {"encoding": self.text.encoding}

    def _normalize(self, data: bytes) -> bytes:
        if b"{" in data:
            data = re.sub(r"(?m)^\s*?\{[^\n]*", self._dense, data.decode()).encode()
        return super()._normalize(data)

    def _dense(self, sparse: re.Match[str]) -> str:
        values = [attribute.zero for attribute in self._attributes]
        for place, value in _SPARSE_ENTRY.findall(sparse[0]):
            if int(place) >= len(values):
                return sparse[0] + "," * len(values) + "?"  # left for the parser to reject
            values[int(place)] = value.strip()
        return "\n" * sparse[0].count("\n") + ",".join(values)


def _unquote(name: str) -> str:
    return re.sub(r"\\(.)", r"\1", name[1:-1]) if name[0] in "'\"" else name
