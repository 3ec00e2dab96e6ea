"""ClusterMaps in a Python program, where they are dicts, or the paths of JSON files."""

import os
from collections.abc import Mapping
from typing import Any, cast

from cloudvista.clusters.maps.trees import as_map, with_child
from cloudvista.errors import InputError
from cloudvista.library.documents import MapDict
from cloudvista.schemas.maps import ClusterMap
from cloudvista.schemas.summaries import is_rule
from cloudvista.store.files import read_json

MapLike = Mapping[str, Any] | str | os.PathLike[str]


def load_map(map: MapLike) -> ClusterMap:
    document = read_json(map, "map") if isinstance(map, str | os.PathLike) else map
    if is_rule(document):
        raise InputError("`map` is a rule of groups, and no ClusterMap. A rule is for `within`.")
    return as_map(document)


def refine_map(parent: MapLike, cluster: int, child: MapLike) -> MapDict:
    """One map from two: `child` was drawn on the rows of `cluster`, and subdivides it.

    The child's clusters take the next free numbers. Rows in none of them keep `cluster`.
    """
    return cast("MapDict", with_child(load_map(parent), cluster, load_map(child)).document())
