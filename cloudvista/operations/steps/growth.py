"""Adaptive labelling's first pass: count every row, then grow the map."""

from cloudvista.clusters.maps.growth import grow_map
from cloudvista.clusters.maps.observer import find_anomalies
from cloudvista.clusters.maps.trees import as_map, replace_member
from cloudvista.model.frames import Frame
from cloudvista.operations.steps.reading import Reading
from cloudvista.passes.densities import SHARES, as_frame, density_pass
from cloudvista.runners.progress import Progress
from cloudvista.schemas.maps import ClusterMap
from cloudvista.store.labelings import Snapshot
from cloudvista.tables.scan.map_columns import BoundMap


def grow_node(
    reading: Reading, mapped: BoundMap, node: int, epsilon: int, progress: Progress
) -> tuple[ClusterMap, list[Snapshot], list[Frame]]:
    """The tree with its map number `node` grown, and that map's snapshots with their densities.

    Each snapshot grows the drawn map afresh, so the last depends on the total counts alone.
    """
    drawn = list(mapped.map.walk())[node]
    counted = reading.run(density_pass(mapped, node), progress.part("Counting the cells", 0, 0.7))
    grown, snapshots, frames, total = drawn, [], list[Frame](), None
    for place, share in enumerate(SHARES):
        progress.part("Growing the regions", 0.7 + 0.3 * place / len(SHARES), 1)
        if place in counted:
            total = total + counted[place] if total else counted[place]
        frame = as_frame(place, drawn, total)
        frames.append(frame)
        density = frame.dense()
        grown = grow_map(drawn, density, epsilon)
        alone = as_map(dict(grown, children=[]))
        warnings = find_anomalies(alone, density, epsilon)
        snapshots.append(Snapshot(share, frame.rows, alone, warnings))
    return as_map(replace_member(mapped.map, drawn, grown).document()), snapshots, frames
