"""Making labelings."""

from typing import Any

from cloudvista.clusters.maps.raster import check_drawn
from cloudvista.schemas import narrow
from cloudvista.schemas.labelings import LabelingRequest, LabelingSettings
from cloudvista.service.datasets import Datasets
from cloudvista.service.derived import Derived
from cloudvista.service.records import LabelingRecord
from cloudvista.service.resources import Labeling
from cloudvista.service.works import Submitted, identity
from cloudvista.spark.labeling import label_dataset
from cloudvista.spark.progress import Progress
from cloudvista.store.labelings import MANIFEST, StoredLabeling
from cloudvista.tables.readers.source import open_source
from cloudvista.tables.scan.map_columns import map_columns
from cloudvista.tables.sources import storage

_SEARCH_SECONDS = 10.0


class Labelings(Derived[LabelingRecord]):
    def __init__(self, datasets: Datasets) -> None:
        super().__init__(datasets, datasets.workspace.labelings)

    def submit(self, request: LabelingRequest) -> Submitted[LabelingRecord]:
        """Queue the labeling, unless the same one is already there. Bad input is refused now."""
        dataset = self._datasets.records.usable(request.dataset)
        files = self._datasets.check_source(dataset)
        id = identity("labeling", request.model_dump(mode="json"))
        if known := self._known(id):
            return known
        request.check_for(request.map)
        if request.map:
            check_drawn(request.map)
            source = open_source(files, dataset.resource.request.reading)
            map_columns(request.map, source.schema.columns, whole=False)
        passes = 1 + request.adaptive * (len(list(request.map.walk())) if request.map else 1)
        resource = Labeling(
            id=id,
            name=dataset.resource.name,
            dataset=request.dataset,
            automatic=request.map is None,
            request=narrow(request, LabelingSettings),
        )
        seconds = passes * dataset.seconds + _SEARCH_SECONDS * resource.automatic
        return self._admit(LabelingRecord(resource=resource, map=request.map, seconds=seconds))

    def stored(self, id: str) -> StoredLabeling:
        return StoredLabeling(self.folder(id))

    def _make(self, record: LabelingRecord, progress: Progress) -> dict[str, Any]:
        labeling, target = record.resource, self.records.result(record.resource.id)
        dataset = self._datasets.stored(labeling.dataset)
        if not storage.is_file(f"{target}/{MANIFEST}"):  # or it was published just before a crash
            reading = self._datasets.open(labeling.dataset, progress)
            label_dataset(
                reading, dataset, record.map, labeling.request, target=target, progress=progress
            )
        summary = StoredLabeling(target).summary
        names = ("rows", "dropped_rows", "clusters", "label")
        columns = dataset.description.profile.columns
        return {name: getattr(summary, name) for name in names} | {"columns": columns}
