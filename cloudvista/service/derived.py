"""Work on a dataset, whose result is a folder."""

from typing import Any, TypeVar

from cloudvista.service.datasets import Datasets
from cloudvista.service.records import Records, ResultRecord
from cloudvista.service.works import Works

Kept = TypeVar("Kept", bound=ResultRecord)


class Derived(Works[Kept]):
    def __init__(self, datasets: Datasets, records: Records[Kept]) -> None:
        super().__init__(records, datasets.queue)
        self._datasets = datasets

    def folder(self, id: str) -> str:
        """Where the result lies. The work must be done."""
        return self.records.result(self.records.done(id).resource.id)

    def deletable(self, id: str) -> Kept:
        return self.records.get(id)

    def _needs(self, record: Kept) -> list[tuple[Records[Any], str]]:
        return [(self._datasets.records, record.resource.dataset or "")]
