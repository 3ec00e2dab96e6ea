"""A dataset: a source, what was chosen of it, its bounds and its sample."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from cloudvista.model.normalization import Normalization
from cloudvista.model.pursuit.multimodality import Rank, rank_columns
from cloudvista.model.pursuit.normalized_sample import NormalizedSample
from cloudvista.model.sampling import Sample
from cloudvista.model.tours.planning import Tour, check_size, plan_tour
from cloudvista.schemas import BatchOptions, DatasetOptions, Request
from cloudvista.schemas.maps import ClusterMap
from cloudvista.store.documents import as_json, identity, read_document, write_document
from cloudvista.store.folders import draft_of
from cloudvista.tables.names import match
from cloudvista.tables.profile.document import Profile
from cloudvista.tables.readers.base import READERS_VERSION
from cloudvista.tables.readers.source import open_source
from cloudvista.tables.scan.map_columns import BoundMap, map_columns
from cloudvista.tables.scan.selection import Selection
from cloudvista.tables.scan.table import Table
from cloudvista.tables.sources import storage
from cloudvista.tables.sources.files import Listing

FORMAT_VERSION = 2
_DESCRIPTION = "_dataset.json"
_SAMPLE = "sample.parquet"


@dataclass(frozen=True)
class Description:
    listing: Listing
    options: DatasetOptions
    selection: Selection
    normalization: Normalization
    profile: Profile
    table: Table | None  # if the source is read in place, so that no footer is read twice
    outliers: int = 0  # rows far outside the bounds, if they had to be counted
    copy_version: int = READERS_VERSION  # of the readers that converted its source

    @property
    def id(self) -> str:
        return dataset_id(self.listing, self.options)

    def place(self, name: str, option: str) -> int:
        """The number of the axis that the user names in `option`."""
        columns = self.profile.columns
        return columns.index(match(name, columns, option, noun="dimension"))

    def bind_map(self, map: ClusterMap) -> BoundMap:
        """`map` with the source's columns that it reads, which need not be dimensions."""
        known = self.selection.dimensions
        if not {name for each in map.walk() for name in each.inputs} <= {c.name for c in known}:
            first_rows = open_source(self.listing, self.options.reading).schema.columns
            known = list({column.name: column for column in [*first_rows, *known]}.values())
        return BoundMap(map, map_columns(map, known))


@dataclass(frozen=True, eq=False)
class StoredDataset:
    description: Description
    sample: Sample
    positions: NDArray[np.int64]  # (sample rows,), in the input
    codes: NDArray[np.int16] | None  # (sample rows,), of the classes

    def normalized_sample(
        self, model: str = "vista", check: Callable[[], None] = lambda: None
    ) -> NormalizedSample:
        scaled = self.description.normalization.for_model(model)
        return NormalizedSample(
            scaled.apply(self.sample.values), scaled.value_range, self.codes, check
        )

    def plan(
        self,
        options: BatchOptions,
        after: Tour | None = None,
        check: Callable[[], None] = lambda: None,
    ) -> Tour:
        profile = self.description.profile
        check_batch(options, profile)
        sample = self.normalized_sample(options.model, check)
        rows, outliers = profile.rows, self.description.outliers
        return plan_tour(
            options, sample, columns=profile.columns, rows=rows, outliers=outliers, after=after
        )

    def ranking(self) -> list[Rank]:
        return rank_columns(self.normalized_sample(), self.description.profile.columns)

    def save(self, folder: str) -> None:
        rows, columns = self.sample.values.shape
        sample = pa.table(
            {
                "row": self.positions,
                "class": pa.nulls(rows, pa.int16()) if self.codes is None else self.codes,
                "values": pa.FixedSizeListArray.from_arrays(self.sample.values.ravel(), columns),
            }
        )
        with draft_of(folder, replace=True) as draft:
            with storage.publish(f"{draft}/{_SAMPLE}") as file:
                pq.write_table(
                    sample, file, compression="zstd", compression_level=-5, use_dictionary=False
                )
            write_document(f"{draft}/{_DESCRIPTION}", _flatten(self.description), FORMAT_VERSION)


def dataset_id(listing: Listing, options: DatasetOptions) -> str:
    # The source counts too: a folder and its only file list the same today, but may not tomorrow.
    source = listing.upload or listing.source
    chosen = options.model_dump(exclude_defaults=True)
    return identity("dataset", source, listing.fingerprint, chosen)


def check_batch(options: BatchOptions, profile: Profile) -> None:
    options.check_table(profile.columns, labelled=bool(profile.label))
    check_size(
        options, rows=profile.rows, columns=len(profile.columns), classes=len(profile.classes)
    )


def load_description(folder: str) -> Description:
    return read_document(f"{folder}/{_DESCRIPTION}", Description, FORMAT_VERSION, _nest)


def load_dataset(folder: str) -> StoredDataset:
    description = load_description(folder)
    with storage.open_file(f"{folder}/{_SAMPLE}") as file:
        stored = pq.ParquetFile(file).read()
    values = stored["values"].combine_chunks().flatten().to_numpy().reshape(len(stored), -1)
    codes = stored["class"].to_numpy() if description.profile.label else None
    sample = Sample(np.asfortranarray(values), description.profile.rows)
    return StoredDataset(description, sample, stored["row"].to_numpy(), codes)


def _flatten(description: Description) -> dict[str, Any]:
    """The file has the bounds beside the other fields, and the reduction in the selection."""
    fields = as_json(description) | description.normalization.bounds_document()
    fields["selection"]["reduction"] = description.normalization.document()["reduction"]
    del fields["normalization"], fields["columns"]
    return fields


def _nest(fields: dict[str, Any]) -> dict[str, Any]:
    selection = fields["selection"]
    reduction = selection.get("reduction")
    if reduction:
        reduced = selection["dimensions"][len(reduction.get("kept", [])) :]
        reduction["columns"] = [column["name"] for column in reduced]
    normalization = Normalization.from_document(
        fields | {"columns": fields["profile"]["columns"], "reduction": reduction}
    )
    selection["reduction"] = normalization.reduction
    return {"copy_version": 1} | fields | {"normalization": normalization}


def request_of(listing: Listing, *options: Request) -> dict[str, Any]:
    """What a manifest records of how its folder was made."""
    fields = [some.model_dump(mode="json").items() for some in options]
    return {"source": listing.upload or listing.source, **dict(chain(*fields))}
