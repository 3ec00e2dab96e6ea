"""What the commands that take INPUT share: a session, its progress bar, and the reply."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from cloudvista.cli import terminal
from cloudvista.errors import InputError
from cloudvista.operations.datasets import make_dataset
from cloudvista.operations.session import LocalSession
from cloudvista.runners.progress import Progress
from cloudvista.schemas import DatasetOptions
from cloudvista.settings import load_settings
from cloudvista.store.datasets import StoredDataset
from cloudvista.tables.readers.source import Source


@dataclass(frozen=True)
class Run:
    session: LocalSession
    progress: Progress
    as_json: bool

    def dataset(
        self, source: Source, options: DatasetOptions, share: float
    ) -> tuple[StoredDataset, Progress]:
        """The dataset, made in that `share` of the progress, and the progress of the rest."""
        dataset = make_dataset(self.session, source, options, self.progress.part("", 0, share))
        return dataset, self.progress.part("", share, 1)

    def reply(
        self, notices: Sequence[str], fields: Mapping[str, Any], lines: Sequence[str]
    ) -> None:
        """The notices, and then the `fields` if JSON was asked for, or else the `lines`."""
        terminal.print_notices(notices, as_json=self.as_json)
        if self.as_json:
            terminal.print_json({**fields, "engine": self.session.engine.name})
        else:
            terminal.print_lines(lines)


@contextmanager
def working(flags: Mapping[str, Any], output: str | None = None, **settings: Any) -> Iterator[Run]:
    master, engine = flags["master"], flags["engine"]
    if master and engine == "embedded":
        raise InputError("`master` is for Spark, and `engine` is embedded. Leave one out.")
    if master:
        engine = "spark"  # a flag outranks CLOUDVISTA_ENGINE
    session = LocalSession(load_settings(master=master, engine=engine, **settings), output=output)
    with session, terminal.progress_bar(as_json=flags["as_json"]) as progress:
        yield Run(session, progress, flags["as_json"])
