"""A profile as a readable table."""

import math

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from cloudvista.cli.options import flag
from cloudvista.cli.terminal import printable
from cloudvista.render.numbers import readable
from cloudvista.tables.names import counted, listing, shorten
from cloudvista.tables.profile.document import HISTOGRAM_BINS, ColumnProfile, Profile

_BARS = " ▁▂▃▄▅▆▇█"
_PIPE_WIDTH = 160
_ROOMY = 110


def print_profile(source: str, profile: Profile, dominating: list[str]) -> None:
    console = Console(highlight=False, markup=False, emoji=False)
    if not console.is_terminal:
        console.width = _PIPE_WIDTH
    bars = _BARS if console.encoding.startswith("utf") else " .:-=+*#@"
    size = f"{counted(profile.rows, 'row')}, {counted(len(profile.columns), 'dimension')}"
    console.print(Text.assemble((printable(source), "bold"), f": {size}"), soft_wrap=True)
    console.print(f"Read as: {_as_flags(profile)}", style="dim")

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    table.add_column("column", overflow="fold")
    table.add_column("role", no_wrap=True)
    for heading in ("min", "max", "missing"):
        table.add_column(heading, justify="right", no_wrap=True)
    table.add_column("histogram, notes", overflow="fold", min_width=HISTOGRAM_BINS)
    for column in profile.details:
        # Where there is little room, the note goes below the histogram and leaves the names theirs.
        cell = Text(_sparkline(column.histogram or [], bars))
        cell.stylize("cyan")
        note = printable(_note(column, profile))
        if note:
            gap = "\n" if console.width < _ROOMY else " "
            cell.append(gap + note if column.histogram else note)
        table.add_row(
            Text(printable(shorten(column.name, 40))),
            column.role,
            _number(column.min),
            _number(column.max),
            "" if column.missing is None else f"{column.missing:,}",
            cell,
            style="dim" if column.role == "skipped" else None,
        )
    console.print(table)

    if profile.sample_rows < profile.rows:
        console.print(f"Histograms show a sample of {profile.sample_rows:,} rows.", style="dim")
    if dominating:
        console.print(printable(f"Dominating, with several modes: {listing(dominating, limit=8)}"))
    if profile.classes:
        classes = [f"{shorten(name, 30)} ({rows:,})" for name, rows in profile.classes.items()]
        console.print(printable(f"Classes: {', '.join(classes[:12])}{', …' * (len(classes) > 12)}"))
    elif profile.label_candidates:
        console.print(
            printable(f"Could be the --label: {listing(profile.label_candidates, limit=8)}")
        )


def _as_flags(profile: Profile) -> str:
    """The guesses as the flags that would override them."""
    return printable(
        " ".join(
            flag(name if value else f"no_{name}")
            if isinstance(value, bool)
            else f"{flag(name)}={value}"
            for name, value in profile.read_as.items()
        )
    )


def _note(column: ColumnProfile, profile: Profile) -> str:
    if column.role == "label":
        return f"{len(profile.classes)} class{'es' * (len(profile.classes) != 1)}"
    notes = [column.reason] if column.reason else []
    if column.transform:
        notes.append(column.transform)
    if (column.lower, column.upper) != (column.min, column.max):
        bounds = f"{_number(column.lower)} to {_number(column.upper)}"
        notes.append(f"narrowed: {bounds}" if column.narrowed else f"bounds: {bounds}")
    elif column.min is not None and column.min == column.max:
        notes.append("constant")
    if column.distinct:
        notes.append(f"{column.distinct} values")
    return ", ".join(notes)


def _number(value: float | None) -> str:
    return "" if value is None else readable(value, 5)


def _sparkline(histogram: list[int], bars: str) -> str:
    top = max(histogram, default=0) or 1
    return "".join(bars[math.ceil((len(bars) - 1) * count / top)] for count in histogram)
