"""Reading the values that a filter compares with. Each reader gives None for any other text."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from zoneinfo import ZoneInfo

import pyarrow as pa

from cloudvista.tables.text.numbers import parse_numbers

SECOND = 10**9  # in nanoseconds, as all times here are
DAY = 86_400 * SECOND

OFFSET = r"(?:Z|UTC|[-+]\d\d(?::?\d\d)?)"
_CLOCK = r"(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.(?P<digits>\d{1,9}))?)?)?"
_TIME = re.compile(
    rf"(?P<year>\d{{4}})(?:-(?P<month>\d\d?)(?:-(?P<day>\d\d?)"
    rf"(?:[T ]{_CLOCK}\s?(?P<offset>{OFFSET})?)?)?)?",
    re.ASCII | re.IGNORECASE,
)
_UNITS = {
    **dict.fromkeys(["ns", "nanosecond"], 1),
    **dict.fromkeys(["us", "µs", "μs", "microsecond"], 10**3),
    **dict.fromkeys(["ms", "millisecond"], 10**6),
    **dict.fromkeys(["s", "sec", "second"], SECOND),
    **dict.fromkeys(["m", "min", "minute"], 60 * SECOND),
    **dict.fromkeys(["h", "hr", "hour"], 3600 * SECOND),
    **dict.fromkeys(["d", "day"], DAY),
    **dict.fromkeys(["w", "week"], 7 * DAY),
}
_UNITS |= {f"{name}s": size for name, size in _UNITS.items() if len(name) > 2}
UNIT = "|".join(sorted(_UNITS, key=len, reverse=True))
_AMOUNT = rf"([0-9]{{1,30}}(?:\.[0-9]{{0,30}})?|\.[0-9]{{1,30}})\s*({UNIT})\s*"


@dataclass(frozen=True)
class Time:
    clock: datetime  # to the second, with no zone
    nanoseconds: int
    zone: tzinfo | None

    def since_epoch(self, zone: tzinfo | None) -> int:
        """Where the clock shows this time in `zone`."""
        elapsed = self.clock.replace(tzinfo=zone or UTC) - datetime(1970, 1, 1, tzinfo=UTC)
        return elapsed // timedelta(seconds=1) * SECOND + self.nanoseconds


def read_number(text: str) -> Decimal | None:
    """Exactly as it is written. It may have any form that a table's numbers may."""
    value = parse_numbers(pa.array([text]), comma=False).values[0].as_py()
    if value is None or abs(value) == float("inf"):
        return None
    try:
        return Decimal(text)
    except InvalidOperation:
        return Decimal(repr(value + 0))


def read_time(text: str) -> Time | None:
    """In ISO 8601. A date, a month or a year stands for its first moment."""
    found = _TIME.fullmatch(text.strip())
    if not found:
        return None
    year, month, day = (int(found[part] or 1) for part in ("year", "month", "day"))
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    try:
        clock = datetime(year, month, day, hour, minute, second)
        return Time(clock, _nanoseconds(found), zone_named(found["offset"]))
    except ValueError:
        return None


def read_clock(text: str) -> int | None:
    """A time of day."""
    found = re.fullmatch(_CLOCK, text.strip(), re.ASCII)
    if not found or not found["minute"]:
        return None
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if hour > 24 or max(minute, second) > 59:
        return None
    return (3600 * hour + 60 * minute + second) * SECOND + _nanoseconds(found)


def read_duration(text: str) -> Fraction | None:
    """Amounts with units, as in 90s or 1h 30min. Only 0 needs none."""
    text = text.strip().lower()
    if not re.fullmatch(rf"[-+]?(?:{_AMOUNT})+|0", text):
        return None
    amounts = (Fraction(amount) * _UNITS[unit] for amount, unit in re.findall(_AMOUNT, text))
    return sum(amounts, Fraction()) * (-1 if text.startswith("-") else 1)


def zone_named(name: str | None) -> tzinfo | None:
    if not name:
        return None
    if name.upper() in ("Z", "UTC"):
        return UTC
    if name[0] not in "+-":
        return ZoneInfo(name)
    digits = name[1:].replace(":", "")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:4] or 0))
    return timezone(-offset if name[0] == "-" else offset)


def _nanoseconds(found: re.Match[str]) -> int:
    return int((found["digits"] or "").ljust(9, "0"))
