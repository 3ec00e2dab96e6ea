"""`cloudvista label` and `cloudvista cluster`."""

from typing import TYPE_CHECKING, Any

import click

from cloudvista.cli.options import model_options, out_options, request_from, table_options
from cloudvista.cli.subsets import read_subset
from cloudvista.render.numbers import readable
from cloudvista.schemas import DatasetOptions, parse
from cloudvista.schemas.labelings import LabelingSettings, LabelOptions

if TYPE_CHECKING:
    from cloudvista.store.labelings import Summary

_TRAITS = 3
_TELLING = 0.5  # the least effect that is worth a mention


@click.command()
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
@table_options
def label(
    source: str,
    file: str,
    children: tuple[str, ...],
    out: str,
    overwrite: bool,
    as_json: bool,
    master: str | None,
    **flags: Any,
) -> None:
    """Label every row by the regions of a ClusterMap.

    --out gets the input's columns, `row` and `cluster` as Parquet. The map carries its own columns
    and bounds, so it labels new data too. With --label, the error rate is given.
    """
    options, asked = request_from(DatasetOptions, flags), request_from(LabelOptions, flags)
    from cloudvista.cli.working import working
    from cloudvista.clusters.maps.raster import check_drawn
    from cloudvista.clusters.maps.trees import with_child
    from cloudvista.library.maps import load_map
    from cloudvista.schemas.maps import Subset
    from cloudvista.spark.session import look_with
    from cloudvista.store.labelings import check_target

    map = load_map(file)
    for child in (parse(Subset, read_subset(text, "child")) for text in children):
        map = with_child(map, child.cluster, child.map)
    check_drawn(map)
    target = check_target(out, overwrite=overwrite)
    opened = look_with(source, options, map)
    with working(master, as_json, target) as (session, bar):
        summary = session.label(
            opened, options, map, asked, target, replace=overwrite, progress=bar
        )
    _report(summary, out, as_json)


@click.command()
@out_options("labeling")
@model_options(LabelingSettings)
@table_options
def cluster(
    source: str, out: str, overwrite: bool, as_json: bool, master: str | None, **flags: Any
) -> None:
    """Search for clusters, and label every row.

    Besides the labels, --out gets the tree of ClusterMaps as _map.json and a picture of each map.
    The search never sees --label, which only gives the error rate.
    """
    options, asked = request_from(DatasetOptions, flags), request_from(LabelingSettings, flags)
    from cloudvista.cli import terminal
    from cloudvista.cli.working import working
    from cloudvista.spark.labeling import label_dataset
    from cloudvista.spark.session import look_at
    from cloudvista.store.labelings import check_target

    target = check_target(out, overwrite=overwrite)
    opened = look_at(source, options)
    with working(master, as_json, target) as (session, bar):
        dataset = session.dataset(opened, options, bar.part("", 0, 0.3))
        reading = session.open(dataset, rest := bar.part("", 0.3, 1))
        summary = label_dataset(
            reading, dataset, None, asked, target=target, replace=overwrite, progress=rest
        )
    terminal.print_notices(dataset.description.profile.notices, as_json=as_json)
    _report(summary, out, as_json)


def _report(summary: "Summary", out: str, as_json: bool) -> None:
    from cloudvista.cli import terminal
    from cloudvista.store.documents import as_json as plain
    from cloudvista.tables.names import counted, shorten

    warnings = [
        f"Map {node}: " * bool(node) + anomaly.message
        for node, found in enumerate(summary.warnings)
        for anomaly in found[:3]
    ]
    terminal.print_notices([*summary.notices, *warnings], as_json=as_json)
    if as_json:
        terminal.print_json({"out": out} | plain(summary))
        return
    click.echo(f"{'cluster':<24}{'rows':>14}{'share':>8}  set apart by (mean, and the others')")
    for size in [*summary.clusters[1:], summary.clusters[0]]:
        name = f"{size.cluster} {size.name or ''}" if size.cluster else "0 (outliers)"
        traits = ", ".join(
            f"{shorten(trait.column, 24)} {readable(trait.mean, 4)} "
            f"({readable(trait.others_mean, 4)})"
            for trait in summary.traits[size.cluster][:_TRAITS]
            if abs(trait.effect) >= _TELLING and trait.others_mean is not None
        )
        line = f"{shorten(name, 23):<24}{size.rows:>14,}{size.rows / summary.rows:>8.1%}  {traits}"
        click.echo(terminal.printable(line.rstrip()))
    if summary.error_rate is not None:
        click.echo(terminal.printable(f"Error rate by {summary.label!r}: {summary.error_rate:.2%}"))
    written = counted(summary.rows + summary.dropped_rows, "row")
    click.echo(f"Wrote {written} to {terminal.printable(out)}")
