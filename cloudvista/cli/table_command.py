"""The class of the commands that take INPUT: a quick start, and help in sections."""

from collections.abc import Sequence
from contextlib import nullcontext
from importlib import import_module
from typing import Any

import click

from cloudvista.schemas import DatasetOptions, ReadOptions
from cloudvista.startup import keep_freed_memory, lasting_objects, load_arrow_without_pandas

_COMMON = "Common options"
_TABLE = "Rows, columns and scaling"
_READING = "Reading the file (all guessed; `inspect` shows the guesses)"
_RUNNING = "Running"


class TableCommand(click.Command):
    """A command that takes INPUT. Its own options that are not `common` come under `title`."""

    def __init__(
        self, *, example: str, common: Sequence[str], title: str = "", **more: Any
    ) -> None:
        super().__init__(**more)
        self._example, self._common, self._title = example, list(common), title or _COMMON

    def invoke(self, ctx: click.Context) -> Any:
        keep_freed_memory()
        with lasting_objects():
            from cloudvista.cli.compile_ahead import compiling_kernel
        with compiling_kernel() if self.name == "frames" else nullcontext():
            with lasting_objects():
                load_arrow_without_pandas()
                import_module("cloudvista.cli.working")
            return super().invoke(ctx)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Example"):
            formatter.write(f"  cloudvista {self.name} {self._example}\n")
        options = {option.name or "": option for option in self.params}
        options["help"] = self.get_params(ctx)[-1]
        sections: dict[str, list[tuple[str, str]]] = {
            title: [] for title in (_COMMON, self._title, _TABLE, _READING, _RUNNING)
        }
        for name in dict.fromkeys([*self._common, *options]):
            row = options[name].get_help_record(ctx)
            if row and isinstance(options[name], click.Option):
                sections[self._section(name)].append(row)
        for title, rows in sections.items():
            with formatter.section(title):
                formatter.write_dl(rows)

    def _section(self, name: str) -> str:
        if name in self._common:
            return _COMMON
        if name in DatasetOptions.model_fields:
            return _READING if name in ReadOptions.model_fields else _TABLE
        return _RUNNING if name in ("engine", "master", "as_json", "help") else self._title
