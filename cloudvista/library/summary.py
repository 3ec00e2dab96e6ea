"""A summary in a Python program: a small document with a picture."""

import json
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, Generic, TypeVar

from cloudvista.library.documents import BandsDict
from cloudvista.library.job import Job
from cloudvista.library.keywords import PathLike
from cloudvista.render.charts import SUFFIXES
from cloudvista.store.files import check_file, write_file
from cloudvista.store.summaries import version_of
from cloudvista.tables.names import counted

Document = TypeVar("Document", bound=Mapping[str, Any])


class SummaryBacking(ABC):
    @abstractmethod
    def picture(self, suffix: str) -> bytes: ...

    @abstractmethod
    def drill(self, group: int, wait: bool) -> Job[Any]:
        """Only for a summary that has groups."""

    @abstractmethod
    def delete(self) -> None: ...


class Summary(Generic[Document]):
    def __init__(self, backing: SummaryBacking, id: str, summary: Document) -> None:
        self.id = id
        self.summary = summary
        self._backing = backing

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write the picture as .png or .svg, or the summary as .json."""
        path = check_file(path, (*SUFFIXES, ".json"), overwrite=overwrite)
        suffix = path.suffix.lower()
        if suffix == ".json":
            document = {"format_version": version_of(self.summary), **self.summary}
            write_file(path, json.dumps(document).encode())
        else:
            write_file(path, self._backing.picture(suffix))

    def delete(self) -> None:
        """Delete it from the service, or from the session's temporary folder."""
        self._backing.delete()

    def _repr_png_(self) -> bytes:
        return self._backing.picture(".png")


class Bands(Summary[BandsDict]):
    """A table's rows as quantile bands in parallel coordinates.

    bands.summary["bands"]   # as `cloudvista bands --json` gives them
    bands                    # as a notebook cell's last line: the plot
    """

    def __repr__(self) -> str:
        bands, axes = len(self.summary["bands"]), len(self.summary["axes"])
        return f"<Bands {self.id}: {counted(bands, 'band')} on {axes} axes>"
