"""A dataset in a Python program."""

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

from cloudvista.library.batch import Batch
from cloudvista.library.labeling import Labeling
from cloudvista.library.maps import MapLike, load_map
from cloudvista.library.summaries import Bands, Grouping
from cloudvista.library.views import check_columns, load_views
from cloudvista.schemas import parse
from cloudvista.schemas.maps import ClusterMap, Subset
from cloudvista.schemas.summaries import BandSettings, GroupOptions


class DatasetBacking(ABC):
    """Who does the work on a dataset."""

    @abstractmethod
    def batch(self, options: dict[str, Any]) -> Batch: ...

    @abstractmethod
    def ranking(self) -> list[dict[str, Any]]: ...

    @abstractmethod
    def labeling(self, map: ClusterMap | None, options: dict[str, Any]) -> Labeling: ...

    @abstractmethod
    def groups(self, options: GroupOptions) -> Grouping: ...

    @abstractmethod
    def bands(self, options: BandSettings) -> Bands: ...

    @abstractmethod
    def drill(self, subset: Subset) -> "Dataset": ...

    @abstractmethod
    def delete(self) -> None: ...


class Dataset:
    """A table that has been read and profiled.

    dataset.profile["skipped"]      # as `cloudvista inspect --json` gives it
    batch = dataset.batch(seed=3, frames=200)
    dataset.label(batch.map(42))
    """

    def __init__(self, backing: DatasetBacking, id: str, profile: dict[str, Any]) -> None:
        self.id = id
        self.profile = profile
        self.rows: int = profile["rows"]
        self.columns: list[str] = profile["columns"]
        self._backing = backing

    def __repr__(self) -> str:
        return f"<Dataset {self.id}: {self.rows:,} rows × {len(self.columns):,} columns>"

    def batch(self, **options: Any) -> Batch:
        """Count every row into the frames of a tour, with the options of `cloudvista frames`."""
        if isinstance(views := options.get("views"), Mapping | str | os.PathLike):
            check_columns(document := load_views(views), self.columns)
            options["views"] = document["views"]
        return self._backing.batch(options)

    def ranking(self) -> list[dict[str, Any]]:
        """Each dimension's `column`, `score` and whether it is `dominating`, the best first."""
        return self._backing.ranking()

    def label(self, map: MapLike, **options: Any) -> Labeling:
        """Label every row by a ClusterMap, with the options of `cloudvista label`."""
        return self._backing.labeling(load_map(map), options)

    def cluster(self, **options: Any) -> Labeling:
        """Search for clusters and label every row, with the options of `cloudvista cluster`."""
        return self._backing.labeling(None, options)

    def summarize(self, **options: Any) -> Grouping:
        """Group every row around the density maxima, with the options of `cloudvista summarize`."""
        return self._backing.groups(parse(GroupOptions, options))

    def bands(self, *, map: MapLike | None = None, **options: Any) -> Bands:
        """Fit bands with the options of `cloudvista bands`, or show a map's clusters as bands."""
        drawn = None if map is None else load_map(map)
        return self._backing.bands(parse(BandSettings, options | {"map": drawn}))

    def drill(self, map: MapLike, cluster: int) -> "Dataset":
        """The rows of one cluster, or with 0 the outliers, with their own sample and bounds."""
        return self._backing.drill(parse(Subset, {"map": load_map(map), "cluster": cluster}))

    def delete(self) -> None:
        """Delete what CloudVista keeps of the table, results too. Your files are not touched."""
        self._backing.delete()
