"""`cloudvista summarize` and `cloudvista bands`."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from cloudvista.cli.options import Command, model_options, request_from, table_command
from cloudvista.render.numbers import readable
from cloudvista.schemas import DatasetOptions, Request, parse
from cloudvista.schemas.summaries import BandOptions, BandSettings, GroupOptions

if TYPE_CHECKING:
    from cloudvista.clusters.bands.summary import BandSummary
    from cloudvista.clusters.groups.summary import GroupSummary
    from cloudvista.operations.kind import SummaryKind

_COMMON = ["picture", "columns", "exclude", "where", "overwrite"]


def _picture_options(command: Command) -> Command:
    picture = click.option("--picture", metavar="FILE", help="Draw it as .png or .svg.")
    overwrite = click.option("--overwrite", is_flag=True, help="Replace files that are there.")
    return picture(overwrite(command))


@table_command("flights.csv --picture groups.png", common=_COMMON, title="The groups")
@model_options(GroupOptions)
@click.option("--rule", metavar="FILE", help="Save the groups as .json, for --within FILE:GROUP.")
@_picture_options
def summarize(rule: str | None, **flags: Any) -> None:
    """Group every row around the density maxima.

    A row that lies far from all others is a group of its own: an outlier.
    """
    asked = request_from(GroupOptions, flags)
    from cloudvista.operations.groupings import GROUPINGS
    from cloudvista.store.files import check_file, write_file
    from cloudvista.store.summaries import rule_document

    document = check_file(rule, (".json",), overwrite=flags["overwrite"]) if rule else None
    found = _summarize(GROUPINGS, asked, flags, _group_lines)
    if document:
        write_file(document, rule_document(found.rule))


@table_command("flights.csv --components 4 --picture bands.png", common=_COMMON, title="The bands")
@model_options(BandOptions)
@click.option("--map", "file", metavar="FILE", help="Show this ClusterMap's clusters instead.")
@_picture_options
def bands(file: str | None, **flags: Any) -> None:
    """Summarize every row as quantile bands in parallel coordinates."""
    fit = request_from(BandOptions, flags)
    from cloudvista.library.maps import load_map
    from cloudvista.operations.bands import BANDS

    asked = parse(BandSettings, dict(fit, map=load_map(file) if file else None))
    _summarize(BANDS, asked, flags, _band_lines)


COMMANDS = [summarize, bands]


def _summarize(
    kind: "SummaryKind[Any, Any]",
    asked: Request,
    flags: dict[str, Any],
    lines: Callable[[Any], list[str]],
) -> Any:
    """Compute, draw and print a summary of any kind, and return the result."""
    from cloudvista.cli.working import working
    from cloudvista.operations.datasets import open_checked
    from cloudvista.render.charts import SUFFIXES
    from cloudvista.store.documents import as_json
    from cloudvista.store.files import check_file, write_file

    options, picture = request_from(DatasetOptions, flags), flags["picture"]
    image = check_file(picture, SUFFIXES, overwrite=flags["overwrite"]) if picture else None
    opened = open_checked(flags["source"], options)
    with working(flags) as run:
        dataset, rest = run.dataset(opened, options, 0.3)
        result = kind.compute(run.session, dataset, asked, rest)
    if image:
        write_file(image, kind.picture(result, dataset, image.suffix))
    summary = kind.summary(result)
    fields = as_json(summary)
    fields.pop("sample_groups", None)  # the command shows no sample to match them with
    run.reply([*dataset.description.profile.notices, *summary.notices], fields, lines(summary))
    return result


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
    from cloudvista.model.transforms import denormalized
    from cloudvista.tables.names import shorten

    middle = summary.levels.index(0.5)
    lines = [f"{'band':<24}" + "".join(f"{band.band:>11}" for band in summary.bands)]
    lines.append(f"{'weight':<24}" + "".join(f"{band.weight:>11.1%}" for band in summary.bands))
    for place, name in enumerate(summary.axes):
        lower, upper = summary.lower[place], summary.upper[place]
        found = [band.quantiles[place] for band in summary.bands]
        transform = summary.transforms.get(name)
        medians = [
            readable(denormalized(one[middle], lower, upper, transform), 3) if one else "-"
            for one in found
        ]
        lines.append(f"{shorten(name, 23):<24}" + "".join(f"{text:>11}" for text in medians))
    return [*lines, "Beside each axis is each band's median."]
