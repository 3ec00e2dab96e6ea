"""What the commands say: results on standard output, progress and notices on standard error."""

import json
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import click

from cloudvista.cli.options import with_flags
from cloudvista.runners.progress import Progress
from cloudvista.runners.spark.options import under_spark_submit


def printable(text: str) -> str:
    """Users' text with its control characters spelled out, so that none reaches the terminal."""
    return re.sub(r"[\0-\x1f\x7f-\x9f\ud800-\udfff]", lambda found: ascii(found[0])[1:-1], text)


def say(prefix: str, message: str, colour: str) -> None:
    click.echo(f"{click.style(prefix, fg=colour)} {printable(with_flags(message))}", err=True)


def print_lines(lines: Iterable[str]) -> None:
    for line in lines:
        click.echo(printable(line))


def print_json(fields: object) -> None:
    click.echo(json.dumps(fields, indent=2))


def print_notices(notices: Iterable[str], *, as_json: bool) -> None:
    if not _must_be_quiet(as_json):
        for notice in notices:
            say("Note:", notice, "yellow")


@contextmanager
def progress_bar(*, as_json: bool) -> Iterator[Progress]:
    """A bar on a terminal; elsewhere, one line per step."""
    if _must_be_quiet(as_json):
        yield Progress()
        return
    if not sys.stderr.isatty():
        steps = {""}

        def announce(step: str, fraction: float) -> None:
            if step not in steps:
                steps.add(step)
                click.echo(f"{step}…", err=True)

        yield Progress(announce)
        return
    from rich.console import Console  # slow to import

    from cloudvista.library.feedback import terminal_bar

    with terminal_bar(Console(stderr=True)) as listener:
        yield Progress(listener)


def _must_be_quiet(as_json: bool) -> bool:
    """spark-submit merges standard error into standard output, where only the JSON may go."""
    return as_json and under_spark_submit()
