"""Groups and bands in a Python program."""

import json
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from cloudvista.render.charts import SUFFIXES
from cloudvista.store.files import check_file, write_file
from cloudvista.store.summaries import FORMAT_VERSION
from cloudvista.tables.names import counted

if TYPE_CHECKING:
    from cloudvista.library.dataset import Dataset


@dataclass(frozen=True)
class SummaryBacking:
    """Who draws a summary, given a file's suffix, and who deletes it."""

    picture: Callable[[str], bytes]
    delete: Callable[[], None] = lambda: None


class _Summary:
    def __init__(self, backing: SummaryBacking, id: str, summary: dict[str, Any]) -> None:
        self.id = id
        self.summary = summary
        self._backing = backing

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the picture as .png or .svg, or the summary as .json."""
        path = check_file(path, (*SUFFIXES, ".json"), overwrite=overwrite)
        if (suffix := path.suffix.lower()) == ".json":
            write_file(path, json.dumps({"format_version": FORMAT_VERSION} | self.summary).encode())
        else:
            write_file(path, self._backing.picture(suffix))

    def delete(self) -> None:
        """Delete it from the service. Without a service, nothing of it is kept on disk."""
        self._backing.delete()

    def _repr_png_(self) -> bytes:
        return self._backing.picture(".png")


class Grouping(_Summary):
    """A table's rows in groups around its density maxima.

    grouping.summary["groups"]   # as `cloudvista summarize --json` gives them
    grouping.drill(2)            # a dataset of the rows of group 2
    grouping                     # as a notebook cell's last line: the glyphs
    """

    def __init__(
        self,
        backing: SummaryBacking,
        id: str,
        summary: dict[str, Any],
        drill: "Callable[[int], Dataset]",
    ) -> None:
        super().__init__(backing, id, summary)
        self._drill = drill

    def __repr__(self) -> str:
        groups = self.summary["groups"]
        outliers = sum(group["outlier"] for group in groups)
        return f"<Grouping {self.id}: {counted(len(groups), 'group')}, {outliers} of one row>"

    def drill(self, group: int) -> "Dataset":
        """The rows of one group, with their own sample and bounds. It outlives the grouping."""
        return self._drill(group)


class Bands(_Summary):
    """A table's rows as quantile bands in parallel coordinates.

    bands.summary["bands"]   # as `cloudvista bands --json` gives them
    bands                    # as a notebook cell's last line: the plot
    """

    def __repr__(self) -> str:
        bands, axes = len(self.summary["bands"]), len(self.summary["axes"])
        return f"<Bands {self.id}: {counted(bands, 'band')} on {axes} axes>"
