"""Making groupings and bands."""

from functools import partial
from typing import Any

from cloudvista.clusters.bands.summary import BandSummary
from cloudvista.clusters.groups.summary import GroupSummary
from cloudvista.render.bands import band_picture
from cloudvista.render.glyphs import glyph_picture
from cloudvista.schemas import narrow, parse
from cloudvista.schemas.summaries import (
    BandOptions,
    BandSettings,
    BandsRequest,
    GroupDrillRequest,
    GroupingRequest,
    GroupOptions,
    GroupSubset,
)
from cloudvista.service import resources
from cloudvista.service.datasets import Datasets
from cloudvista.service.derived import Derived
from cloudvista.service.records import BandsRecord, DatasetRecord, GroupingRecord
from cloudvista.service.works import Submitted, identity
from cloudvista.spark.bands import band_dataset, plan_bands
from cloudvista.spark.groups import group_dataset, plan_groups
from cloudvista.spark.progress import Progress
from cloudvista.store.summaries import load_bands, load_groups, load_rule, save_summary


class Groupings(Derived[GroupingRecord]):
    def __init__(self, datasets: Datasets) -> None:
        super().__init__(datasets, datasets.workspace.groupings)

    def submit(self, request: GroupingRequest) -> Submitted[GroupingRecord]:
        """Queue the work, unless it is there. If the dataset is done, bad input is refused now."""
        dataset = self._datasets.usable(request.dataset)
        id = identity("grouping", request.model_dump(mode="json"))
        if known := self._known(id):
            return known
        options = narrow(request, GroupOptions)
        if dataset.resource.status == "done" and options != GroupOptions():
            plan_groups(self._datasets.stored(request.dataset), options)
        resource = resources.Grouping(
            id=id, name=dataset.resource.name, dataset=request.dataset, request=options
        )
        seconds = (options.iterations + 2) * dataset.seconds
        return self._admit(GroupingRecord(resource=resource, seconds=seconds))

    def summary(self, id: str) -> GroupSummary:
        return load_groups(self.folder(id))

    def picture(self, id: str, suffix: str) -> bytes:
        sample = (
            self._datasets.stored(self.records.done(id).resource.dataset).normalized_sample().values
        )
        return glyph_picture(self.summary(id), sample, suffix)

    def drill(self, request: GroupDrillRequest) -> Submitted[DatasetRecord]:
        grouping = self.records.done(request.grouping).resource
        rule = load_rule(self.records.result(grouping.id))
        subset = parse(GroupSubset, {"rule": rule, "group": request.group})
        return self._datasets.drill(grouping.dataset, subset)

    def _make(self, record: GroupingRecord, progress: Progress) -> dict[str, Any]:
        grouping = record.resource
        open = partial(self._datasets.open, grouping.dataset, progress)
        dataset = self._datasets.stored(grouping.dataset)
        found = group_dataset(open, dataset, grouping.request, progress)
        progress.check()
        save_summary(self.records.result(grouping.id), summary := found.summary, found.rule)
        names = ("rows", "columns", "cell_size", "components")
        return {name: getattr(summary, name) for name in names} | {"groups": len(summary.groups)}


class Bandings(Derived[BandsRecord]):
    def __init__(self, datasets: Datasets) -> None:
        super().__init__(datasets, datasets.workspace.bands)

    def submit(self, request: BandsRequest) -> Submitted[BandsRecord]:
        """Queue the work, unless it is there. If the dataset is done, bad input is refused now."""
        dataset = self._datasets.usable(request.dataset)
        id = identity("bands", request.model_dump(mode="json"))
        if known := self._known(id):
            return known
        if dataset.resource.status == "done":
            plan_bands(self._datasets.stored(request.dataset).description, request)
        resource = resources.Bands(
            id=id,
            name=dataset.resource.name,
            dataset=request.dataset,
            mapped=request.map is not None,
            request=narrow(request, BandOptions),
        )
        return self._admit(BandsRecord(resource=resource, map=request.map, seconds=dataset.seconds))

    def summary(self, id: str) -> BandSummary:
        return load_bands(self.folder(id))

    def picture(self, id: str, suffix: str) -> bytes:
        return band_picture(self.summary(id), suffix)

    def _make(self, record: BandsRecord, progress: Progress) -> dict[str, Any]:
        bands = record.resource
        open = partial(self._datasets.open, bands.dataset, progress)
        options = BandSettings(**dict(bands.request), map=record.map)
        summary = band_dataset(open, self._datasets.stored(bands.dataset), options, progress)
        progress.check()
        save_summary(self.records.result(bands.id), summary)
        return {"rows": summary.rows, "columns": summary.axes, "bands": len(summary.bands)}
