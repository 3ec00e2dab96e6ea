"""What a labeling says of itself: its summary, notices and pictures."""

from collections.abc import Iterator

import numpy as np

from cloudvista.clusters.maps.misfit import find_misfits
from cloudvista.clusters.maps.observer import find_anomalies
from cloudvista.clusters.maps.raster import rasterize
from cloudvista.model.frames import Frame
from cloudvista.model.quality import error_rate
from cloudvista.operations.steps.reading import Reading
from cloudvista.passes.labels import Labelled
from cloudvista.render.maps import map_picture
from cloudvista.render.numbers import readable
from cloudvista.schemas.labelings import LabelOptions
from cloudvista.schemas.maps import ClusterMap
from cloudvista.store.labelings import ClusterSize, Summary
from cloudvista.tables.names import counted, listing

_MISFIT_NOTICES = 8


def summary_of(
    reading: Reading,
    map: ClusterMap,
    found: Labelled,
    frames: list[Frame],
    options: LabelOptions,
    notices: list[str],
) -> Summary:
    selection, rows = reading.selection, int(found.sizes.sum())
    names = [column.name for column in selection.dimensions]
    sizes = zip(map.clusters.items(), found.sizes.tolist(), strict=True)
    return Summary(
        rows=rows,
        dropped_rows=reading.table.rows - rows,
        clusters=[ClusterSize(id, name, count) for (id, name), count in sizes],
        traits={id: found.stats.traits(code, names) for code, id in enumerate(map.clusters)},
        warnings=[
            find_anomalies(member, frame.dense(), options.epsilon)
            for member, frame in zip(map.walk(), frames, strict=True)
        ],
        label=selection.label.name if selection.label else None,
        error_rate=error_rate(found.pairs) if found.pairs else None,
        adaptive=options.adaptive,
        notices=notices,
    )


def misfit_notices(reading: Reading, map: ClusterMap, found: Labelled) -> Iterator[str]:
    if not found.sample:
        return
    # In order, so that the sums do not depend on how the rows were divided.
    values = np.sort(np.concatenate(found.sample, axis=1), axis=1)
    selection = reading.selection
    moments = np.transpose(found.stats.of_all_rows()).tolist()
    misfits = find_misfits(
        map,
        dict(zip(map.inputs, values, strict=True)),
        moments={c.name: pair for c, pair in zip(selection.dimensions, moments, strict=True)},
        filtered=found.matching < 0.9 * reading.table.rows,
    )
    for misfit in misfits[:_MISFIT_NOTICES]:
        fault = f"is missing in {misfit.missing:.0%} of the rows here. Check the table"
        if misfit.range:
            here, there = (
                f"{readable(ends.lower, 4)} to {readable(ends.upper, 4)}"
                for ends in (misfit.range, misfit.bounds)
            )
            fault = f"runs from about {here} here, and from {there} in the map. Check its units"
        yield f"The map may not fit this table: {misfit.column!r} {fault}, or make a new map."
    others = [misfit.column for misfit in misfits[_MISFIT_NOTICES:]]
    if others:
        yield f"Also unlike the map: {listing(others, limit=100)}."


def notices_of(reading: Reading, found: Labelled, first: Frame) -> Iterator[str]:
    rows, selection = int(found.sizes.sum()), reading.selection
    left = reading.table.rows - found.matching
    if left:
        yield f"The cluster is null in {counted(left, 'row')} that the filters leave out."
    dropped = found.matching - rows
    if dropped:
        why = "a missing value" if selection.drop_incomplete else "no usable value"
        yield f"The cluster is null in {counted(dropped, 'row')} with {why}."
    missing = (rows - found.stats.count.sum(axis=1)).astype(int).tolist()
    filled = [c.name for c, count in zip(selection.dimensions, missing, strict=True) if count]
    if filled:
        yield (
            f"{counted(sum(missing), 'missing value')} in {listing(filled)} counted as the map's "
            "fill. The output keeps them as they were."
        )
    if not found.sizes[1:].any():
        yield "No row lies in any region: all are outliers. Check that the map fits this table."
    elif first.out_of_area > rows // 100:
        yield f"{counted(first.out_of_area, 'row')} lie beyond the map's display, as outliers."


def pictures_of(map: ClusterMap, frames: list[Frame]) -> Iterator[bytes]:
    parents = {id(child.map): child.cluster for each in map.walk() for child in each.children}
    for member, frame in zip(map.walk(), frames, strict=True):
        parent = parents.get(id(member))
        within = {None: "", 0: " that are outliers"}.get(parent, f" of cluster {parent}")
        grid = rasterize(member.regions, member.resolution)
        yield map_picture(frame, grid, f"{counted(frame.rows, 'row')}{within}")
