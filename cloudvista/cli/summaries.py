"""`cloudvista summarize` and `cloudvista bands`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from cloudvista.cli.options import Command, model_options, request_from, table_options
from cloudvista.render.numbers import readable
from cloudvista.schemas import DatasetOptions, parse
from cloudvista.schemas.summaries import BandOptions, BandSettings, GroupOptions

if TYPE_CHECKING:
    from cloudvista.clusters.bands.summary import BandSummary
    from cloudvista.clusters.groups.summary import GroupSummary
    from cloudvista.store.datasets import StoredDataset

Found = TypeVar("Found")


def _pictured(command: Command) -> Command:
    command = click.option("--overwrite", is_flag=True, help="Replace files that are there.")(
        command
    )
    return click.option("--picture", metavar="FILE", help="Draw it as .png or .svg.")(command)


@click.command()
@model_options(GroupOptions)
@click.option("--rule", metavar="FILE", help="Save the groups as .json, for --within FILE:GROUP.")
@_pictured
@table_options
def summarize(
    source: str,
    rule: str | None,
    picture: str | None,
    overwrite: bool,
    as_json: bool,
    master: str | None,
    **flags: Any,
) -> None:
    """Group every row around the density maxima.

    A row that lies far from all others is a group of its own: an outlier.
    """
    options, asked = request_from(DatasetOptions, flags), request_from(GroupOptions, flags)
    from cloudvista.render.glyphs import glyph_picture
    from cloudvista.spark.groups import group_dataset
    from cloudvista.store.files import check_file, write_file
    from cloudvista.store.summaries import rule_document

    image = _image(picture, overwrite)
    document = check_file(rule, (".json",), overwrite=overwrite) if rule else None
    dataset, found = _run(source, options, partial(group_dataset, options=asked), master, as_json)
    if document:
        write_file(document, rule_document(found.rule))
    if image:
        write_file(
            image, glyph_picture(found.summary, dataset.normalized_sample().values, image.suffix)
        )
    _report(found.summary, _group_lines(found.summary), as_json)


@click.command()
@model_options(BandOptions)
@click.option("--map", "file", metavar="FILE", help="Show this ClusterMap's clusters instead.")
@_pictured
@table_options
def bands(
    source: str,
    file: str | None,
    picture: str | None,
    overwrite: bool,
    as_json: bool,
    master: str | None,
    **flags: Any,
) -> None:
    """Summarize every row as quantile bands in parallel coordinates."""
    options, fit = request_from(DatasetOptions, flags), request_from(BandOptions, flags)
    from cloudvista.library.maps import load_map
    from cloudvista.render.bands import band_picture
    from cloudvista.spark.bands import band_dataset
    from cloudvista.store.files import write_file

    asked = parse(BandSettings, dict(fit, map=load_map(file) if file else None))
    image = _image(picture, overwrite)
    _, summary = _run(source, options, partial(band_dataset, options=asked), master, as_json)
    if image:
        write_file(image, band_picture(summary, image.suffix))
    _report(summary, _band_lines(summary), as_json)


def _image(name: str | None, overwrite: bool) -> Path | None:
    from cloudvista.render.charts import SUFFIXES
    from cloudvista.store.files import check_file

    return check_file(name, SUFFIXES, overwrite=overwrite) if name else None


def _run(
    source: str,
    options: DatasetOptions,
    work: Callable[..., Found],
    master: str | None,
    as_json: bool,
) -> tuple["StoredDataset", Found]:
    from cloudvista.cli import terminal
    from cloudvista.cli.working import working
    from cloudvista.spark.session import look_at

    opened = look_at(source, options)
    with working(master, as_json) as (session, bar):
        dataset = session.dataset(opened, options, bar.part("", 0, 0.3))
        rest = bar.part("", 0.3, 1)
        found = work(partial(session.open, dataset, rest), dataset, progress=rest)
    terminal.print_notices(dataset.description.profile.notices, as_json=as_json)
    return dataset, found


def _report(summary: "GroupSummary | BandSummary", lines: list[str], as_json: bool) -> None:
    from cloudvista.cli import terminal
    from cloudvista.store.documents import as_json as plain

    terminal.print_notices(summary.notices, as_json=as_json)
    if as_json:  # the command shows no sample that `sample_groups` could be matched with
        terminal.print_json({k: v for k, v in plain(summary).items() if k != "sample_groups"})
    else:
        click.echo("\n".join(map(terminal.printable, lines)))


def _group_lines(summary: "GroupSummary") -> list[str]:
    lines = [f"{'group':<6}{'rows':>14}{'spread':>11}{'density':>9}  nearest (distance)"]
    for group in summary.groups:
        near = ", ".join(f"{link.group} ({link.distance:.2g})" for link in group.links[:3])
        shape = f"{group.spread:>11.3g}{group.density:>9.1%}"
        shape = f"outlier, row {group.first_row}" if group.outlier else shape
        lines.append(f"{group.group:<6}{group.rows:>14,}  {shape.removeprefix('  '):>18}  {near}")
    return [
        *lines,
        "Density is relative: the group that is thinnest for its rows has 0%.",
        f"Cell size {summary.cell_size:g}; these options allow down to {summary.cell_sizes[-1]:g}. "
        f"Components: {summary.components}, with {summary.explained:.1%} of the variance.",
    ]


def _band_lines(summary: "BandSummary") -> list[str]:
    from cloudvista.tables.names import shorten

    middle = summary.levels.index(0.5)
    lines = [f"{'band':<24}" + "".join(f"{band.band:>11}" for band in summary.bands)]
    lines.append(f"{'weight':<24}" + "".join(f"{band.weight:>11.1%}" for band in summary.bands))
    for place, name in enumerate(summary.axes):
        lower, upper = summary.lower[place], summary.upper[place]
        found = [band.quantiles[place] for band in summary.bands]
        medians = [
            readable(lower + (one[middle] + 1) * (upper / 2 - lower / 2), 3) if one else "-"
            for one in found
        ]
        lines.append(f"{shorten(name, 23):<24}" + "".join(f"{text:>11}" for text in medians))
    return [*lines, "Beside each axis is each band's median."]
