"""`cloudvista label` and `cloudvista cluster`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from cloudvista.cli.options import (
    model_options,
    out_options,
    read_subset,
    request_from,
    table_command,
)
from cloudvista.render.numbers import readable
from cloudvista.schemas import DatasetOptions, parse
from cloudvista.schemas.labelings import LabelingOptions, LabelingSettings, LabelOptions

if TYPE_CHECKING:
    from cloudvista.cli.working import Run
    from cloudvista.store.labelings import Summary

_TRAITS = 3
_TELLING = 0.5  # the least effect that is worth a mention


@table_command(
    "flights.csv --map map.json --out labels",
    common=["file", "out", "where", "label", "overwrite"],
    title="The map",
)
@click.option("--map", "file", required=True, metavar="FILE", help="A ClusterMap.")
@click.option(
    "--child",
    "children",
    multiple=True,
    metavar="FILE:CLUSTER",
    help="A map that subdivides one cluster, or with 0 the outliers; repeat for more.",
)
@out_options("labeling")
@model_options(LabelOptions)
def label(
    source: str, file: str, children: tuple[str, ...], out: str, overwrite: bool, **flags: Any
) -> None:
    """Label every row by the regions of a ClusterMap.

    --out gets the input's columns, `row` and `cluster` as Parquet. The map carries its own columns
    and bounds, so it labels new data too. With --label, the error rate is given.
    """
    options, asked = request_from(DatasetOptions, flags), request_from(LabelOptions, flags)
    from cloudvista.cli.working import working
    from cloudvista.clusters.maps.trees import with_child
    from cloudvista.library.maps import load_map
    from cloudvista.operations.labelings import LABELINGS, label_source
    from cloudvista.schemas.maps import Subset
    from cloudvista.tables.readers.source import open_source
    from cloudvista.tables.sources.files import list_files

    map = load_map(file)
    for child in (parse(Subset, read_subset(text, "child")) for text in children):
        map = with_child(map, child.cluster, child.map)
    target = LABELINGS.target(out, overwrite=overwrite)
    opened = open_source(list_files(source), options.reading)
    with working(flags, target.folder) as run:
        made = label_source(run.session, opened, options, map, asked, target, run.progress)
    _reply(run, made.summary, [], out)


@table_command(
    "flights.csv --clusters 5 --out labels",
    common=["out", "prepare", "clusters", "columns", "exclude", "where", "label", "overwrite"],
    title="The search",
)
@out_options("labeling")
@model_options(LabelingSettings)
def cluster(source: str, out: str, overwrite: bool, **flags: Any) -> None:
    """Search for clusters, and label every row.

    Besides the labels, --out gets the tree of ClusterMaps as _map.json and a picture of each map.
    The search never sees --label, which only gives the error rate.
    """
    options, asked = request_from(DatasetOptions, flags), request_from(LabelingSettings, flags)
    from cloudvista.cli.working import working
    from cloudvista.operations.datasets import open_checked
    from cloudvista.operations.labelings import LABELINGS

    target = LABELINGS.target(out, overwrite=overwrite)
    opened = open_checked(source, options)
    with working(flags, target.folder) as run:
        dataset, rest = run.dataset(opened, options, 0.3)
        made = LABELINGS.run(run.session, dataset, LabelingOptions(**dict(asked)), target, rest)
    _reply(run, made.summary, dataset.description.profile.notices, out)


def _reply(run: "Run", summary: "Summary", notices: list[str], out: str) -> None:
    from cloudvista.store.documents import as_json

    warnings = [
        f"Map {node}: {anomaly.message}" if node else anomaly.message
        for node, found in enumerate(summary.warnings)
        for anomaly in found[:3]
    ]
    notices = [*notices, *summary.notices, *warnings]
    run.reply(notices, {"out": out} | as_json(summary), list(_lines(summary, out)))


def _lines(summary: "Summary", out: str) -> Iterator[str]:
    from cloudvista.tables.names import counted, shorten

    yield f"{'cluster':<24}{'rows':>14}{'share':>8}  set apart by (mean, and the others')"
    for size in [*summary.clusters[1:], summary.clusters[0]]:
        name = f"{size.cluster} {size.name or ''}" if size.cluster else "0 (outliers)"
        traits = ", ".join(
            f"{shorten(trait.column, 24)} {readable(trait.mean, 4)} "
            f"({readable(trait.others_mean, 4)})"
            for trait in summary.traits[size.cluster][:_TRAITS]
            if abs(trait.effect) >= _TELLING and trait.others_mean is not None
        )
        line = f"{shorten(name, 23):<24}{size.rows:>14,}{size.rows / summary.rows:>8.1%}  {traits}"
        yield line.rstrip()
    if summary.error_rate is not None:
        yield f"Error rate by {summary.label!r}: {summary.error_rate:.2%}"
    yield f"Wrote {counted(summary.rows + summary.dropped_rows, 'row')} to {out}"
