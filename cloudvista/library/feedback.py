"""Progress and notices for a person at a prompt or in a notebook."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from rich import progress as bars
from rich.console import Console

Listener = Callable[[str, float], None]  # is told the step in hand, and the fraction that is done

_QUIET_SECONDS = 0.3  # quicker work shows no line
_REDRAW_SECONDS = 0.1
_BAR_WIDTH = 30


def progress_bar(shown: bool) -> AbstractContextManager[Listener]:
    if not shown:
        return nullcontext(lambda step, fraction: None)
    console = Console(stderr=True)
    return terminal_bar(console) if console.is_terminal and not console.is_jupyter else _text_line()


@contextmanager
def terminal_bar(console: Console) -> Iterator[Listener]:
    with bars.Progress(
        bars.SpinnerColumn(),
        bars.TextColumn("{task.description:<22}"),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    ) as bar:
        task = bar.add_task("", total=1.0)
        yield lambda step, fraction: bar.update(task, description=step, completed=fraction)


@contextmanager
def _text_line() -> Iterator[Listener]:
    """One line that overwrites itself. In a notebook, rich's bar would need a widget extension."""
    line, due = "", time.monotonic() + _QUIET_SECONDS

    def report(step: str, fraction: float) -> None:
        nonlocal line, due
        if time.monotonic() >= due:
            due = time.monotonic() + _REDRAW_SECONDS
            bar = "#" * round(fraction * _BAR_WIDTH)
            line = f"{step:<22} {fraction:4.0%} |{bar:<{_BAR_WIDTH}}|"
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        if line:
            print(f"\r{' ' * len(line)}\r", end="", file=sys.stderr, flush=True)


def print_notices(notices: Iterable[str]) -> None:
    """These are printed even without a progress bar: no row is changed or dropped unreported."""
    for notice in notices:
        print(f"Note: {notice}", file=sys.stderr)
