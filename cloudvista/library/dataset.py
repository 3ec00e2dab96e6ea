"""A dataset in a Python program, and the grouping that leads to further datasets."""

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Unpack, overload

from cloudvista.library.batch import Batch
from cloudvista.library.documents import GroupingDict, ProfileDict, RankDict
from cloudvista.library.job import Job, outcome
from cloudvista.library.keywords import (
    BandKeywords,
    BatchKeywords,
    GroupKeywords,
    LabelingKeywords,
    PathLike,
    show_keywords,
)
from cloudvista.library.labeling import Labeling
from cloudvista.library.maps import MapLike, load_map
from cloudvista.library.summary import Bands, Summary
from cloudvista.library.views import check_columns, load_views
from cloudvista.schemas import BatchOptions, Request, parse
from cloudvista.schemas.labelings import LabelingOptions, LabelingSettings
from cloudvista.schemas.maps import ClusterMap, Subset
from cloudvista.schemas.summaries import BandOptions, BandSettings, GroupOptions
from cloudvista.tables.names import counted


@dataclass(frozen=True)
class Output:
    """A folder of the user's own, for a result."""

    folder: PathLike
    overwrite: bool


class DatasetBacking(ABC):
    """Who does the work on a dataset. With `wait`, it may do so before it returns."""

    @abstractmethod
    def start(
        self, kind: str, options: Request, wait: bool, output: Output | None = None
    ) -> Job[Any]: ...

    @abstractmethod
    def drill(self, subset: Subset, wait: bool) -> "Job[Dataset]": ...

    @abstractmethod
    def ranking(self) -> list[RankDict]: ...

    @abstractmethod
    def delete(self) -> None: ...


class Dataset:
    """A table that has been read and profiled.

        dataset.profile["skipped"]      # as `cloudvista inspect --json` gives it
        batch = dataset.batch(seed=3, frames=200)
        dataset.label(batch.map(42))

    With `wait=False`, a verb returns a `Job` at once. On `Local`, `batch`, `label` and `cluster`
    write to the folder `out`, if it is given.
    """

    def __init__(self, backing: DatasetBacking, id: str, name: str, profile: ProfileDict) -> None:
        self.id = id
        self.name = name
        self.profile = profile
        self.rows = profile["rows"]
        self.columns = profile["columns"]
        self._backing = backing

    def __repr__(self) -> str:
        return f"<Dataset {self.id}: {self.rows:,} rows × {len(self.columns):,} columns>"

    @overload
    def batch(self, *, wait: Literal[True] = True, **options: Unpack[BatchKeywords]) -> Batch: ...
    @overload
    def batch(self, *, wait: Literal[False], **options: Unpack[BatchKeywords]) -> Job[Batch]: ...
    @show_keywords(BatchOptions)
    def batch(self, *, wait: bool = True, **options: Unpack[BatchKeywords]) -> Any:
        """Count every row into the frames of a tour, with the options of `cloudvista frames`."""
        fields, output = _split_output(options)
        if isinstance(fields.get("views"), Mapping | str | os.PathLike):
            document = load_views(fields["views"])
            check_columns(document, self.columns)
            fields["views"] = document["views"]
        return self._make("batches", parse(BatchOptions, fields), wait, output)

    @overload
    def label(
        self, map: MapLike, *, wait: Literal[True] = True, **options: Unpack[LabelingKeywords]
    ) -> Labeling: ...
    @overload
    def label(
        self, map: MapLike, *, wait: Literal[False], **options: Unpack[LabelingKeywords]
    ) -> Job[Labeling]: ...
    @show_keywords(LabelingSettings)
    def label(self, map: MapLike, *, wait: bool = True, **options: Unpack[LabelingKeywords]) -> Any:
        """Label every row by a ClusterMap, with the options of `cloudvista label`."""
        return self._label(load_map(map), options, wait)

    @overload
    def cluster(
        self, *, wait: Literal[True] = True, **options: Unpack[LabelingKeywords]
    ) -> Labeling: ...
    @overload
    def cluster(
        self, *, wait: Literal[False], **options: Unpack[LabelingKeywords]
    ) -> Job[Labeling]: ...
    @show_keywords(LabelingSettings)
    def cluster(self, *, wait: bool = True, **options: Unpack[LabelingKeywords]) -> Any:
        """Search for clusters and label every row, with the options of `cloudvista cluster`."""
        return self._label(None, options, wait)

    @overload
    def summarize(
        self, *, wait: Literal[True] = True, **options: Unpack[GroupKeywords]
    ) -> "Grouping": ...
    @overload
    def summarize(
        self, *, wait: Literal[False], **options: Unpack[GroupKeywords]
    ) -> "Job[Grouping]": ...
    @show_keywords(GroupOptions)
    def summarize(self, *, wait: bool = True, **options: Unpack[GroupKeywords]) -> Any:
        """Group every row around the density maxima, with the options of `cloudvista summarize`."""
        return self._make("groupings", parse(GroupOptions, options), wait)

    @overload
    def bands(
        self,
        *,
        map: MapLike | None = None,
        wait: Literal[True] = True,
        **options: Unpack[BandKeywords],
    ) -> Bands: ...
    @overload
    def bands(
        self, *, map: MapLike | None = None, wait: Literal[False], **options: Unpack[BandKeywords]
    ) -> Job[Bands]: ...
    @show_keywords(BandOptions)
    def bands(
        self, *, map: MapLike | None = None, wait: bool = True, **options: Unpack[BandKeywords]
    ) -> Any:
        """Fit bands with the options of `cloudvista bands`, or show a map's clusters as bands."""
        drawn = None if map is None else load_map(map)
        return self._make("bands", parse(BandSettings, dict(options, map=drawn)), wait)

    @overload
    def drill(self, map: MapLike, cluster: int, *, wait: Literal[True] = True) -> "Dataset": ...
    @overload
    def drill(self, map: MapLike, cluster: int, *, wait: Literal[False]) -> "Job[Dataset]": ...
    def drill(self, map: MapLike, cluster: int, *, wait: bool = True) -> Any:
        """The rows of one cluster, or with 0 the outliers, with their own sample and bounds."""
        subset = parse(Subset, {"map": load_map(map), "cluster": cluster})
        return outcome(self._backing.drill(subset, wait), wait)

    def ranking(self) -> list[RankDict]:
        """Each dimension's `column`, `score` and whether it is `dominating`, the best first."""
        return self._backing.ranking()

    def delete(self) -> None:
        """Delete what CloudVista keeps of the table, results too.

        Your files, and the datasets that were drilled from this one, are not touched.
        """
        self._backing.delete()

    def _label(self, map: ClusterMap | None, options: Mapping[str, Any], wait: bool) -> Any:
        fields, output = _split_output(options)
        asked = LabelingOptions(**dict(parse(LabelingSettings, fields)), map=map)
        return self._make("labelings", asked, wait, output)

    def _make(self, kind: str, options: Request, wait: bool, output: Output | None = None) -> Any:
        return outcome(self._backing.start(kind, options, wait, output), wait)


class Grouping(Summary[GroupingDict]):
    """A table's rows in groups around its density maxima.

    grouping.summary["groups"]   # as `cloudvista summarize --json` gives them
    grouping.drill(2)            # a dataset of the rows of group 2
    grouping                     # as a notebook cell's last line: the glyphs
    """

    def __repr__(self) -> str:
        groups = self.summary["groups"]
        outliers = sum(group["outlier"] for group in groups)
        return f"<Grouping {self.id}: {counted(len(groups), 'group')}, {outliers} of one row>"

    @overload
    def drill(self, group: int, *, wait: Literal[True] = True) -> Dataset: ...
    @overload
    def drill(self, group: int, *, wait: Literal[False]) -> Job[Dataset]: ...
    def drill(self, group: int, *, wait: bool = True) -> Any:
        """The rows of one group, with their own sample and bounds. It outlives the grouping."""
        return outcome(self._backing.drill(group, wait), wait)


# The class for each kind of summary, by the name of its route.
SUMMARIES: dict[str, type[Summary[Any]]] = {"groupings": Grouping, "bands": Bands}


def _split_output(options: Mapping[str, Any]) -> tuple[dict[str, Any], Output | None]:
    fields = dict(options)
    out, overwrite = fields.pop("out", None), fields.pop("overwrite", False)
    return fields, Output(out, overwrite) if out else None
