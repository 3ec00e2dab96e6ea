"""A dataset: a source, what was chosen of it, its bounds and its sample."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from cloudvista.clusters.maps.trees import Scale
from cloudvista.model.normalization import Normalization
from cloudvista.model.pursuit.multimodality import Rank, rank_columns
from cloudvista.model.pursuit.normalized_sample import NormalizedSample
from cloudvista.model.sampling import Sample
from cloudvista.model.tours.planning import Tour, check_size, plan_tour
from cloudvista.schemas import MODEL_RANGES, BatchOptions, DatasetOptions, Request
from cloudvista.schemas.maps import ClusterMap
from cloudvista.store.documents import read_document, write_document
from cloudvista.store.folders import draft_of
from cloudvista.tables.names import match
from cloudvista.tables.profile.document import Profile
from cloudvista.tables.readers.source import open_source
from cloudvista.tables.scan.map_columns import BoundMap, map_columns
from cloudvista.tables.scan.selection import Selection
from cloudvista.tables.scan.table import Table
from cloudvista.tables.sources import storage
from cloudvista.tables.sources.files import Listing

FORMAT_VERSION = 1
_DESCRIPTION = "_dataset.json"
_SAMPLE = "sample.parquet"


@dataclass(frozen=True)
class Description:
    listing: Listing
    options: DatasetOptions
    selection: Selection
    lower: list[float]
    upper: list[float]
    fill: list[float]
    profile: Profile
    table: Table | None  # if the source is read in place, so that no footer is read twice

    def scale(self, model: str = "vista") -> Scale:
        names = [column.name for column in self.selection.dimensions]
        reduction = self.selection.reduction
        return Scale(
            self.profile.columns,
            self.lower,
            self.upper,
            self.fill,
            MODEL_RANGES[model],
            {"columns": names, **asdict(reduction)} if reduction else None,
        )

    def normalization(self, model: str) -> Normalization:
        lower, upper, fill = np.array([self.lower, self.upper, self.fill])
        return Normalization(lower, upper, fill, MODEL_RANGES[model])

    def place(self, name: str, option: str) -> int:
        """The number of the axis that the user names in `option`."""
        columns = self.profile.columns
        return columns.index(match(name, columns, option, noun="dimension"))

    def mapped(self, map: ClusterMap) -> BoundMap:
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
        scaled = self.description.normalization(model)
        return NormalizedSample(
            scaled.apply(self.sample.values), scaled.value_range, self.codes, check
        )

    def plan(
        self,
        options: BatchOptions,
        after: Tour | None = None,
        check: Callable[[], None] = lambda: None,
    ) -> Tour:
        profile, cloud = self.description.profile, self.normalized_sample(options.model, check)
        check_batch(options, profile)
        return plan_tour(options, cloud, columns=profile.columns, rows=profile.rows, after=after)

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
                pq.write_table(sample, file, compression="zstd", use_dictionary=False)
            write_document(f"{draft}/{_DESCRIPTION}", self.description, FORMAT_VERSION)


def check_batch(options: BatchOptions, profile: Profile) -> None:
    options.check_table(profile.columns, labelled=bool(profile.label))
    check_size(
        options, rows=profile.rows, columns=len(profile.columns), classes=len(profile.classes)
    )


def load_description(folder: str) -> Description:
    return read_document(f"{folder}/{_DESCRIPTION}", Description, FORMAT_VERSION)


def load_dataset(folder: str) -> StoredDataset:
    description = load_description(folder)
    with storage.open_file(f"{folder}/{_SAMPLE}") as file:
        stored = pq.ParquetFile(file).read()
    values = stored["values"].combine_chunks().flatten().to_numpy().reshape(len(stored), -1)
    codes = stored["class"].to_numpy() if description.profile.label else None
    sample = Sample(values, description.profile.rows)
    return StoredDataset(description, sample, stored["row"].to_numpy(), codes)


def request_of(listing: Listing, *options: Request) -> dict[str, Any]:
    """What a manifest records of how its folder was made."""
    fields = [some.model_dump(mode="json").items() for some in options]
    return {"source": listing.upload or listing.source, **dict(chain(*fields))}
