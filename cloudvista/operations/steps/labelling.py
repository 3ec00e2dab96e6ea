"""Labelling an open table: growing the map if asked, the label pass, and the report."""

import operator
import uuid
from functools import partial
from typing import Any

from cloudvista.errors import InputError
from cloudvista.operations.steps.conversion import all_footers
from cloudvista.operations.steps.growth import grow_node
from cloudvista.operations.steps.labeling_report import (
    misfit_notices,
    notices_of,
    pictures_of,
    summary_of,
)
from cloudvista.operations.steps.reading import Reading
from cloudvista.passes.densities import as_frame
from cloudvista.passes.labels import Labelled, LabelPass
from cloudvista.passes.output_checks import check_share
from cloudvista.runners.progress import Progress
from cloudvista.schemas.labelings import LabelOptions
from cloudvista.store import folders
from cloudvista.store.label_files import SORTED_FROM_ROWS
from cloudvista.store.labelings import Manifest, finish_labeling, write_snapshots
from cloudvista.tables.output.checks import Checks, Doubt
from cloudvista.tables.output.layout import OutputLayout, plan_layout
from cloudvista.tables.scan.map_columns import BoundMap

_SECONDS_PER_VALUE = 4e-8
_SAMPLE_ROWS, _SAMPLE_VALUES = 20_000, 2**22  # that are held against the map's bounds


def write_labeling(
    reading: Reading,
    mapped: BoundMap,
    options: LabelOptions,
    folder: str,
    progress: Progress,
    *,
    request: dict[str, Any],
    notices: list[str],
) -> None:
    """`request` and `notices` say what was asked for, and how the table was read."""
    nodes = len(list(mapped.map.walk())) if options.adaptive else 0
    observed = []
    for node in range(nodes):
        part = progress.part("", 0.5 * node / nodes, 0.5 * (node + 1) / nodes)
        grown, items, densities = grow_node(reading, mapped, node, options.epsilon, part)
        mapped = BoundMap(grown, mapped.columns)
        observed.append((items, densities))
    labelling = progress.part("Labelling the rows", 0.5 if nodes else 0, 0.97)
    found, layout = _label_rows(reading, mapped, folder, labelling)
    if not found.sizes.any():
        raise InputError(
            "No row has a usable value and passes the filters, so the selection is empty. "
            "Check `where`, `within` and `missing`."
        )
    maps = list(mapped.map.walk())
    frames = [as_frame(node, map, found.densities.get(node)) for node, map in enumerate(maps)]
    misfits = misfit_notices(reading, mapped.map, found)
    notices = [*notices, *layout.notices, *misfits, *notices_of(reading, found, frames[0])]
    summary = summary_of(reading, mapped.map, found, frames, options, notices)
    progress.check()
    folders.keep_only(folder, {file.name for file in found.files})
    for node, (items, densities) in enumerate(observed):
        write_snapshots(folder, node, items, densities)
    manifest = Manifest(summary, request, found.files)
    finish_labeling(folder, manifest, mapped.map, pictures_of(mapped.map, frames))


def _label_rows(
    reading: Reading, mapped: BoundMap, folder: str, progress: Progress
) -> tuple[Labelled, OutputLayout]:
    table = reading.table
    files = [part.file for part in table.files]
    footers = all_footers(reading.engine, files, progress.part(progress.step, 0, 0))

    def check(checks: Checks) -> set[Doubt]:
        width = max(map(len, [*checks.casts.values(), *checks.int96.values()]))
        checking = progress.part("Checking the types", 0, 0)
        runner, shares = reading.divide(width * _SECONDS_PER_VALUE, checking)
        return runner.reduce(partial(check_share, checks), operator.or_, shares, checking)

    layout = plan_layout(table, footers, check)
    share = min(_SAMPLE_ROWS, _SAMPLE_VALUES // len(mapped.map.inputs)) / table.rows
    by_cluster = table.rows >= SORTED_FROM_ROWS
    work = LabelPass(reading.scan, mapped, layout, by_cluster, folder, uuid.uuid4().hex[:12], share)
    width = max(len(table.fields), len(reading.selection.dimensions))
    runner, shares = reading.divide(width * _SECONDS_PER_VALUE, progress)
    return runner.reduce(work.label, operator.add, list(enumerate(shares)), progress), layout
