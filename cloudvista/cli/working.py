"""A command's Spark session, with its progress bar."""

from collections.abc import Iterator
from contextlib import contextmanager

from cloudvista.cli.terminal import progress_bar
from cloudvista.settings import load_settings
from cloudvista.spark.progress import Progress
from cloudvista.spark.session import Session


@contextmanager
def working(
    master: str | None, as_json: bool, output: str | None = None, **settings: object
) -> Iterator[tuple[Session, Progress]]:
    session = Session(load_settings(master=master, **settings), output=output)
    with session, progress_bar(as_json=as_json) as bar:
        yield session, bar
