"""From the text of `where` to conditions.

    either     = both ("or" both)*
    both       = negation ("and" negation)*
    negation   = "not" negation | "(" either ")" | comparison
    comparison = NAME (SIGN VALUE | ["not"] "in" "(" VALUE ("," VALUE)* ")"
                 | ["not"] "between" VALUE "and" VALUE | ["not"] "contains" VALUE
                 | "is" ["not"] "missing")

A name needs no quotes even if it holds blanks, brackets or one of these words: the text before an
operator is a name if the table has such a column.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple, cast

from cloudvista.errors import InputError
from cloudvista.tables.limits import MAX_NESTING
from cloudvista.tables.names import fold, match
from cloudvista.tables.schema.cells import Cells
from cloudvista.tables.schema.columns import Column
from cloudvista.tables.text.numbers import MARKERS
from cloudvista.tables.where import literals
from cloudvista.tables.where.conditions import Comparing, Condition, Junction, Sign

Filter = Condition | Junction

_QUOTED = r"""'(?:[^']|'')*'|"(?:[^"]|"")*"|`[^`]*`"""
_BARE = r"""[^'"`<>=!,()\s]+"""
# A time of day may follow a date, and a unit a number.
_VALUE = rf"{_QUOTED}|{_BARE}(?:(?<=\d) +(?:\d\d?:\d\d{_BARE[:-1]}*|(?:{literals.UNIT})\b))?"
_OPERATOR = re.compile(
    r"""(?P<sign><=|>=|<>|!=|==|=|<|>)
      | (?<=[\s'"`]) (?: (?P<not>not\s+)? (?P<word>in(?=\s*\()|between\b|contains\b)
                       | is\s+ (?P<present>not\s+)? (?:missing|null)\b )""",
    re.VERBOSE | re.IGNORECASE,
)
_SIGNS = {"=": "in", "==": "in", "!=": "not in", "<>": "not in"}
_OPPOSITES: dict[Sign, Sign] = {
    "in": "not in",
    "<": ">=",
    ">": "<=",
    "contains": "lacks",
    "missing": "present",
}
_OPPOSITES |= {opposite: sign for sign, opposite in _OPPOSITES.items()}
_TIMES: dict[str, tuple[Callable[[str], object], str]] = {
    "time": (literals.read_time, "a date or time, as in 2024-01-31 or '2024-01-31 18:30'"),
    "clock": (literals.read_clock, "a time of day, as in 18:30"),
    "duration": (literals.read_duration, "a unit, as in 60s, 90min, 2h or 7d"),
}


class _Value(NamedTuple):
    text: str
    quoted: bool


def parse_conditions(
    text: str, columns: Sequence[Column], head: Sequence[Cells] = ()
) -> list[Filter]:
    """A row must pass them all. `head` has the table's first rows."""
    return [_Parser(text, columns, head).whole()] if text.strip() else []


class _Parser:
    def __init__(self, text: str, columns: Sequence[Column], head: Sequence[Cells]) -> None:
        self._head = head
        self._text, self._at, self._depth = text, 0, 0
        self._columns = {column.name: column for column in columns}
        self._folded = set(map(fold, self._columns))

    def whole(self) -> Filter:
        found = self._either()
        self._expect(r"\Z")
        return found

    def _either(self) -> Filter:
        return self._joined("or", lambda: self._joined("and", self._negation))

    def _joined(self, joint: Literal["and", "or"], part: Callable[[], Filter]) -> Filter:
        parts = [part()]
        while self._take(rf"{joint}\b"):
            parts.append(part())
        return Junction(joint, parts) if len(parts) > 1 else parts[0]

    def _negation(self) -> Filter:
        self._take("")
        name, operator = self._next_name()
        if operator and (fold(name) in self._folded or not re.match(r"(?i)\(|not\b", name)):
            self._at = operator.end()
            column = self._columns[match(name, list(self._columns), "where")]
            return self._comparison(column, operator)
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise InputError(f"`where` nests past the limit of {MAX_NESTING} levels. Simplify it.")
        if self._take(r"not\b"):
            found = _negated(self._negation())
        else:
            self._expect(r"\(")
            found = self._either()
            self._expect(r"\)")
        self._depth -= 1
        return found

    def _next_name(self) -> tuple[str, re.Match[str] | None]:
        """The text before the first operator that follows a column's name, or else the first."""
        quoted = re.compile(rf"({_QUOTED})\s*").match(self._text, self._at)
        if quoted:
            return _unquoted(quoted[1]), _OPERATOR.match(self._text, quoted.end())
        found = []
        for operator in _OPERATOR.finditer(self._text, self._at + 1):
            found.append((self._text[self._at : operator.start()].strip(), operator))
            if fold(found[-1][0]) in self._folded:
                return found[-1]
            if operator["sign"] or len(found) > MAX_NESTING:
                break
        return found[0] if found else ("", None)

    def _comparison(self, column: Column, operator: re.Match[str]) -> Filter:
        word = (operator["word"] or "").lower()
        if operator["sign"]:
            sign = _SIGNS.get(operator["sign"], operator["sign"])
            return self._condition(column, cast("Sign", sign), [self._value()])
        if not word:
            return self._condition(column, "present" if operator["present"] else "missing", [])
        found: Filter
        if word == "contains":
            found = self._condition(column, "contains", [self._value()])
        elif word == "between":
            low = self._condition(column, ">=", [self._value()])
            self._expect(r"and\b")
            found = Junction("and", [low, self._condition(column, "<=", [self._value()])])
        else:
            self._expect(r"\(")
            values = [self._value()]
            while self._take(","):
                values.append(self._value())
            self._expect(r"\)")
            found = self._condition(column, "in", values)
        return _negated(found) if operator["not"] else found

    def _condition(self, column: Column, sign: Sign, values: list[_Value]) -> Condition:
        texts, blanks = [value.text for value in values], column.literal
        if column.codes:  # one that the table spells so is meant as it is spelled
            known = {name for cells in self._head for name in cells.names(column).names.to_pylist()}
            values = [_Value(text, quoted or text in known) for text, quoted in values]
        comparing = _comparing(column, sign, values)
        if comparing == "text" and any(text.lower() in MARKERS for text in texts if text):
            column = replace(column, literal=True)  # whoever asks for NA means those letters
        return Condition(column, sign, texts, comparing, blanks)

    def _value(self) -> _Value:
        written = self._expect(_VALUE)
        quoted = written[0] in "'\"`"
        return _Value(_unquoted(written) if quoted else written, quoted)

    def _take(self, pattern: str) -> str:
        found = re.compile(rf"\s*({pattern})", re.IGNORECASE).match(self._text, self._at)
        if not found:
            return ""
        self._at = found.end()
        return found[1] or " "

    def _expect(self, pattern: str) -> str:
        found = self._take(pattern)
        if not found:
            rest = self._text[self._at :].strip()[:60]
            fault = f"cannot be read from {rest!r} on" if rest else "ends too soon"
            raise InputError(
                f"`where` {fault}. Write comparisons joined by and or by or, as in: month between "
                "6 and 8 and (city in (Oslo, 'New York') or delay is missing)."
            )
        return found


def _unquoted(text: str) -> str:
    return text[1:-1].replace(text[0] * 2, text[0])


def _negated(found: Filter) -> Filter:
    """By De Morgan's laws, so that a missing value passes neither a test nor its opposite."""
    if isinstance(found, Condition):
        return replace(found, sign=_OPPOSITES[found.sign])
    return Junction("or" if found.joint == "and" else "and", list(map(_negated, found.parts)))


def _comparing(column: Column, sign: Sign, values: list[_Value]) -> Comparing:
    """How to compare. What cannot be compared so is refused."""
    if not values:
        return "number" if column.kind == "number" else "text"
    if column.kind == "other":
        raise InputError(f"`where` cannot compare {column.name!r}, which is {column.note}.")
    if sign == "contains":
        return "text"
    ordering = sign not in ("in", "not in")
    if column.kind == "number":
        if column.codes and not ordering and all(value.quoted for value in values):
            return "text"
        _check(column, "numeric", values, literals.read_number, "a number, with a decimal point")
        return "number"
    if column.holds in _TIMES:
        _check(column, column.holds, values, *_TIMES[column.holds])
        return cast("Comparing", column.holds)
    return _comparing_text(column, values, ordering=ordering)


def _comparing_text(column: Column, values: list[_Value], *, ordering: bool) -> Comparing:
    """In the order of the alphabet, 9 would come after 10, and 1 February before 15 January."""

    def are(read: Callable[[str], object]) -> bool:
        return all(read(value.text) is not None for value in values)

    if column.holds == "written time" and are(literals.read_time):
        return "time"
    if column.holds == "written clock" and are(literals.read_clock):
        return "clock"
    if are(literals.read_number):
        counted = ordering and column.some_numbers and not values[0].quoted
        return "number" if counted or column.kind == "empty" else "text"
    timed = are(literals.read_time) or are(literals.read_duration)
    local = column.holds == "local date"
    if column.kind != "empty" and ((ordering and (timed or local)) or (timed and local)):
        raise InputError(
            f"`where` cannot compare {column.name!r} with {values[0].text[:60]!r}: it is text, in "
            "another form than 2024-01-31 or 18:30. Save it in that form, or use contains."
        )
    return "text"


def _check(
    column: Column, kind: str, values: list[_Value], read: Callable[[str], object], wanted: str
) -> None:
    for value in values:
        if read(value.text) is None:
            raise InputError(
                f"`where` compares the {kind} column {column.name!r} with {value.text[:60]!r}. "
                f"Give {wanted}."
            )
