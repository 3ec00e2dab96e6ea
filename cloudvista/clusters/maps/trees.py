"""Making ClusterMaps, and joining them into trees."""

from collections.abc import Mapping
from typing import Any

from cloudvista.errors import InputError
from cloudvista.model.normalization import Normalization
from cloudvista.model.views import View
from cloudvista.schemas.base import parse
from cloudvista.schemas.maps import ClusterMap, Subset


def blank_map(normalization: Normalization, view: View, resolution: int) -> ClusterMap:
    drawn = {"view": view.plain(), "resolution": resolution, "regions": []}
    version = {"format_version": normalization.format_version}
    return as_map(version | normalization.document() | drawn)


def as_map(document: Any) -> ClusterMap:
    """`document`, with a user's mistake as an InputError."""
    return parse(Subset, {"cluster": 0, "map": document}).map


def with_child(parent: ClusterMap, cluster: int, child: ClusterMap) -> ClusterMap:
    """`parent`, with `cluster` refined by `child`, whose clusters take the next free numbers."""
    check_cluster(parent, cluster)
    first = max(parent.clusters)
    numbers = {old: first + place if old else 0 for place, old in enumerate(child.clusters)}
    added = {"cluster": cluster, "map": _renumbered(child, numbers)}
    version = max(parent.format_version, child.format_version)
    return as_map(dict(parent) | {"format_version": version, "children": [*parent.children, added]})


def check_cluster(map: ClusterMap, cluster: int) -> None:
    if cluster not in map.clusters:
        known = ", ".join(str(id) for id in list(map.clusters)[:30])
        raise InputError(f"The map has no cluster {cluster}. Give one of {known}.")


def replace_member(map: ClusterMap, old: ClusterMap, new: ClusterMap) -> ClusterMap:
    """The tree of `map`, with its very member `old` exchanged for `new`."""
    if map is old:
        return new
    children = [c.model_copy(update={"map": replace_member(c.map, old, new)}) for c in map.children]
    return map.model_copy(update={"children": children})


def _renumbered(map: ClusterMap, numbers: Mapping[int, int]) -> ClusterMap:
    regions = [r.model_copy(update={"cluster": numbers[r.cluster]}) for r in map.regions]
    children = [
        Subset(cluster=numbers[c.cluster], map=_renumbered(c.map, numbers)) for c in map.children
    ]
    return map.model_copy(update={"regions": regions, "children": children})
