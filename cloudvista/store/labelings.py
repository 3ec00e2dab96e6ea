"""A labeling: Parquet files of labelled rows, the map that made them, and what they hold."""

import json
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from cloudvista.clusters.maps.findings import Anomaly, Trait
from cloudvista.clusters.maps.trees import as_map, check_cluster
from cloudvista.errors import ConflictError, InputError, NotFoundError
from cloudvista.model.frames import Frame
from cloudvista.schemas.maps import ClusterMap
from cloudvista.store.documents import read_document, write_document
from cloudvista.store.files import read_json
from cloudvista.store.frame_files import read_part, write_part
from cloudvista.store.label_files import LabelFile, read_labels
from cloudvista.tables.sources import storage

FORMAT_VERSION = 1
MANIFEST = "_labeling.json"
MAP = "_map.json"

OWN_FILES = re.compile(
    r"part-\d+-\d+-[0-9a-f]+\.parquet|_labeling\.json|_map\.json|_map-\d+\.png"
    r"|_snapshots-\d+\.(json|parquet)"
)


@dataclass(frozen=True)
class ClusterSize:
    cluster: int
    name: str | None
    rows: int


@dataclass(frozen=True)
class Summary:
    rows: int  # that have a cluster, be it 0
    dropped_rows: int  # whose cluster is null
    clusters: list[ClusterSize]  # from the outliers' 0 upwards
    traits: dict[int, list[Trait]]  # by cluster, the most telling first
    warnings: list[list[Anomaly]]  # by map, in the order in which they apply
    label: str | None
    error_rate: float | None  # of the clusters against the label, by their best matching
    adaptive: bool
    notices: list[str]


@dataclass(frozen=True)
class Manifest:
    summary: Summary
    request: dict[str, Any]
    parts: list[LabelFile]  # in the order of the rows


@dataclass(frozen=True)
class Snapshot:
    """One map, without its children, as it had grown on a random share of the rows."""

    share: float
    rows: int
    map: ClusterMap
    warnings: list[Anomaly]


@dataclass(frozen=True)
class Snapshots:
    items: list[Snapshot]


def write_snapshots(folder: str, node: int, items: list[Snapshot], frames: list[Frame]) -> None:
    write_part(f"{folder}/_snapshots-{node}.parquet", frames)
    write_document(f"{folder}/_snapshots-{node}.json", Snapshots(items), FORMAT_VERSION)


def finish_labeling(
    folder: str, manifest: Manifest, map: ClusterMap, pictures: Iterator[bytes]
) -> None:
    for node, picture in enumerate(pictures):
        with storage.publish(f"{folder}/_map-{node}.png") as file:
            file.write(picture)
    with storage.publish(f"{folder}/{MAP}") as file:
        file.write(json.dumps(map.document()).encode())
    write_document(f"{folder}/{MANIFEST}", manifest, FORMAT_VERSION)


class StoredLabeling:
    def __init__(self, folder: str) -> None:
        if not storage.is_file(f"{folder}/{MANIFEST}"):
            raise InputError(
                f"{folder} is not a complete labeling: it has no {MANIFEST}. Give a folder that "
                "`cloudvista label` or `cloudvista cluster` wrote."
            )
        self.folder = folder
        self.manifest = read_document(f"{folder}/{MANIFEST}", Manifest, FORMAT_VERSION)
        self.summary = self.manifest.summary

    def map(self) -> ClusterMap:
        """The tree that gave the labels: the grown one, if they are adaptive."""
        return as_map(read_json(f"{self.folder}/{MAP}", "map"))

    def check_cluster(self, cluster: int | None) -> None:
        known = [size.cluster for size in self.summary.clusters]
        if cluster is not None and cluster not in known:
            check_cluster(self.map(), cluster)

    def tables(self, cluster: int | None = None, *, bare: bool = False) -> Iterator[pa.Table]:
        """The rows in the order of the input, some at a time. There is at least one table.

        If `bare`, they have only `row` and `cluster`.
        """
        self.check_cluster(cluster)
        for part in self.manifest.parts:
            path = f"{self.folder}/{os.path.basename(part.name)}"
            try:
                yield from read_labels(path, part, cluster, ["row", "cluster"] if bare else None)
            except (OSError, pa.ArrowException) as error:
                raise ConflictError(f"{path} cannot be read ({error}). Label it again.") from None

    def picture(self, node: int) -> bytes:
        with storage.open_file(self._of(node, "_map-{}.png")) as file:
            return bytes(file.read())

    def snapshots(self, node: int) -> list[Snapshot]:
        if not self.summary.adaptive:
            raise ConflictError("Only a map that grows has snapshots. Set `adaptive`.")
        return read_document(self._of(node, "_snapshots-{}.json"), Snapshots, FORMAT_VERSION).items

    def snapshot_frames(self, node: int) -> list[Frame]:
        places = range(len(self.snapshots(node)))
        return list(read_part(self._of(node, "_snapshots-{}.parquet"), places))

    def _of(self, node: int, name: str) -> str:
        maps = len(self.summary.warnings)
        if not 0 <= node < maps:
            raise NotFoundError(f"There is no map {node}. The tree has maps 0 to {maps - 1}.")
        return f"{self.folder}/{name.format(node)}"
