"""A labeling in a Python program."""

import json
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Any, cast

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from cloudvista.library.documents import LabelingDict, MapDict, SnapshotDict
from cloudvista.library.keywords import PathLike
from cloudvista.model.frames import Frame
from cloudvista.store.files import check_file, write_file
from cloudvista.tables.names import counted


class LabelingBacking(ABC):
    """Where a labeling's rows and documents come from."""

    @abstractmethod
    def map(self) -> dict[str, Any]: ...

    @abstractmethod
    def table(self, cluster: int | None, *, bare: bool) -> pa.Table: ...

    @abstractmethod
    def download(self, suffix: str, cluster: int | None) -> Iterator[bytes]: ...

    @abstractmethod
    def picture(self, node: int) -> bytes: ...

    @abstractmethod
    def snapshots(self, node: int) -> tuple[list[dict[str, Any]], list[Frame]]: ...

    @abstractmethod
    def delete(self) -> None: ...


class Labeling:
    """A cluster for every row of a table.

        labeling.sizes              # {0: outliers, 1: rows, …}
        labeling.table(cluster=2)   # an Arrow table of one cluster's rows
        labeling.save("labels.csv")
        labeling                    # as a notebook cell's last line: the picture of its map

    `summary` is what `cloudvista label --json` gives, with each cluster's `traits`.
    """

    def __init__(self, backing: LabelingBacking, id: str, summary: dict[str, Any]) -> None:
        self.id = id
        traits = {int(cluster): found for cluster, found in summary["traits"].items()}
        self.summary = cast("LabelingDict", summary | {"traits": traits})
        self.sizes: dict[int, int] = {one["cluster"]: one["rows"] for one in summary["clusters"]}
        self._backing = backing

    def __repr__(self) -> str:
        clusters = counted(len(self.sizes) - 1, "cluster")
        return f"<Labeling {self.id}: {clusters}, {counted(self.sizes[0], 'outlier')}>"

    @cached_property
    def map(self) -> MapDict:
        """The ClusterMap that gave the labels: as grown if adaptive, as found if automatic."""
        return cast("MapDict", self._backing.map())

    def labels(self) -> NDArray[np.int32]:
        """The cluster of each input row: 0 for an outlier, and -1 for a dropped row."""
        return self._backing.table(None, bare=True)["cluster"].fill_null(-1).to_numpy()

    def table(self, cluster: int | None = None) -> pa.Table:
        """The input's columns with `row` and `cluster`, in memory and in the input's order."""
        return self._backing.table(cluster, bare=False)

    def snapshots(self, node: int = 0) -> list[SnapshotDict]:
        """How an adaptive map grew: `share`, `rows`, `map`, `warnings`, `density`."""
        items, frames = self._backing.snapshots(node)
        found = [item | {"density": f.dense()} for item, f in zip(items, frames, strict=True)]
        return cast("list[SnapshotDict]", found)

    def save(
        self,
        path: PathLike,
        *,
        cluster: int | None = None,
        node: int = 0,
        overwrite: bool = False,
    ) -> None:
        """Write the rows as .csv or .parquet, the map as .json, or map number `node` as .png."""
        path = check_file(path, (".csv", ".parquet", ".json", ".png"), overwrite=overwrite)
        suffix = path.suffix.lower()
        if suffix == ".json":
            write_file(path, json.dumps(self.map).encode())
        elif suffix == ".png":
            write_file(path, self._backing.picture(node))
        else:
            write_file(path, self._backing.download(suffix, cluster))

    def delete(self) -> None:
        """Delete the labels from the service, or from the session's temporary folder."""
        self._backing.delete()

    def _repr_png_(self) -> bytes:
        return self._backing.picture(0)
