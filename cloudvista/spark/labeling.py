"""Making a labeling: search for the map or grow it if asked, label every row, and report."""

import dataclasses
import uuid
from functools import partial
from typing import Any

from threadpoolctl import threadpool_limits

from cloudvista.clusters.maps.raster import check_drawn
from cloudvista.clusters.maps.trees import as_map, blank_map
from cloudvista.errors import InputError
from cloudvista.schemas.labelings import ClusterOptions, LabelingSettings, LabelOptions
from cloudvista.schemas.maps import MAP_RESOLUTION, ClusterMap
from cloudvista.spark.densities import as_frame
from cloudvista.spark.growing import grow_node
from cloudvista.spark.labels import label_rows
from cloudvista.spark.progress import Progress
from cloudvista.spark.reading import Reading
from cloudvista.spark.reports import notices_of, pictures_of, summary_of
from cloudvista.store import folders
from cloudvista.store.datasets import StoredDataset, request_of
from cloudvista.store.labelings import (
    Manifest,
    Summary,
    finish_labeling,
    write_snapshots,
)
from cloudvista.tables.names import counted
from cloudvista.tables.scan.map_columns import BoundMap


def label_dataset(
    reading: Reading,
    dataset: StoredDataset,
    map: ClusterMap | None,
    options: LabelingSettings,
    *,
    target: str,
    replace: bool = False,
    progress: Progress,
) -> Summary:
    """Label a dataset's rows by `map`, or else by the one that a search of its sample finds."""
    described = dataset.description
    options.check_for(map)
    if map is None:
        map = _search(dataset, options, progress.part("", 0, 0.4))
        progress = progress.part("", 0.4, 1)
    return make_labeling(
        reading,
        described.mapped(map),
        options,
        request=request_of(described.listing, described.options, options),
        notices=[],
        target=target,
        replace=replace,
        progress=progress,
    )


def _search(dataset: StoredDataset, options: ClusterOptions, progress: Progress) -> ClusterMap:
    """The search sees the sample, and never its label."""
    from cloudvista.clusters.search.pipeline import find_clusters  # slow to import

    progress.part("Searching for clusters", 0, 1)
    described = dataset.description
    if options.clusters and options.clusters > described.profile.rows:
        raise InputError(
            f"`clusters` is {options.clusters}, and the table has only "
            f"{counted(described.profile.rows, 'row')}. Ask for fewer."
        )
    cloud = dataclasses.replace(dataset.normalized_sample(check=progress.check), codes=None)
    with threadpool_limits(1):  # a search magnifies the rounding that differs with the threads
        found = find_clusters(
            cloud,
            partial(blank_map, described.scale(), resolution=MAP_RESOLUTION),
            rows=described.profile.rows,
            clusters=options.clusters,
            seed=options.seed,
        )
    return as_map(found.document())


def make_labeling(
    reading: Reading,
    mapped: BoundMap,
    options: LabelOptions,
    *,
    request: dict[str, Any],
    notices: list[str],
    target: str,
    replace: bool = False,
    progress: Progress,
) -> Summary:
    """`request` and `notices` say what was asked for, and how the table was read."""
    check_drawn(mapped.map)
    nodes = len(list(mapped.map.walk())) if options.adaptive else 0
    with folders.draft_of(target, replace=replace) as draft:
        observed = []
        for node in range(nodes):
            part = progress.part("", 0.5 * node / nodes, 0.5 * (node + 1) / nodes)
            grown, items, densities = grow_node(reading, mapped, node, options.epsilon, part)
            mapped = BoundMap(grown, mapped.columns)
            observed.append((items, densities))
        labelling = progress.part("Labelling the rows", 0.5 * bool(nodes), 0.97)
        found, layout = label_rows(reading, mapped, draft, uuid.uuid4().hex[:12], labelling)
        if not found.sizes.any():
            raise InputError(
                "No row has a usable value and passes the filters, so the selection is empty. "
                "Check `where`, `within` and `missing`."
            )
        maps = list(mapped.map.walk())
        frames = [as_frame(node, map, found.densities.get(node)) for node, map in enumerate(maps)]
        notices = [*notices, *notices_of(reading, found, frames[0], layout.renamed)]
        summary = summary_of(reading, mapped.map, found, frames, options, notices)
        progress.check()
        folders.keep_only(draft, {file.name for file in found.files})
        for node, (items, densities) in enumerate(observed):
            write_snapshots(draft, node, items, densities)
        manifest = Manifest(summary, request, found.files)
        finish_labeling(draft, manifest, mapped.map, pictures_of(mapped.map, frames))
    return summary
