"""`cloudvista evaluate`."""

import sys
from dataclasses import asdict
from typing import Any

import click

from cloudvista.cli.options import model_options, request_from, table_command
from cloudvista.errors import InputError
from cloudvista.schemas import DatasetOptions, EvaluationOptions

_MEASURES = {"coverage": "Coverage", "purity": "Purity", "out_of_area": "Out of area"}
_MODELS = {"vista": "VISTA", "kandogan": "Kandogan"}
_BAR = 32


@table_command(
    "wine.csv --label cultivar --picture ranges.png",
    common=["label", "picture", "columns", "exclude", "overwrite"],
    title="The experiment",
)
@click.option("--picture", metavar="FILE", help="Also draw the result, to a .png or .svg file.")
@click.option("--overwrite", is_flag=True, help="Replace the picture if it is already there.")
@model_options(EvaluationOptions)
def evaluate(source: str, picture: str | None, overwrite: bool, **flags: Any) -> None:
    """Compare the VISTA and Kandogan ranges on a labelled table.

    Each round is a RandGen tour, zoomed about the origin. Here --bounds defaults to minmax.
    """
    options = request_from(DatasetOptions, flags | {"bounds": flags["bounds"] or "minmax"})
    asked = request_from(EvaluationOptions, flags)
    if options.label is None:
        raise InputError("Purity needs classes. Name the column that holds them in `label`.")
    from cloudvista.cli import terminal
    from cloudvista.cli.working import working
    from cloudvista.operations.datasets import open_checked
    from cloudvista.operations.evaluation import column_error, evaluate_model
    from cloudvista.render import charts
    from cloudvista.store.files import check_file, write_file
    from cloudvista.tables.names import counted
    from cloudvista.tables.scan.selection import one_column

    target = check_file(picture, charts.SUFFIXES, overwrite=overwrite) if picture else None
    opened = open_checked(source, options)
    against = asked.against and one_column(asked.against, opened.schema.columns, "against")
    if against:
        options = options.model_copy(update={"exclude": [*options.exclude, against.name]})
    with working(flags) as run:
        dataset, bar = run.dataset(opened, options, 0.1)
        reading = run.session.open(dataset.description, bar)
        scores = {
            "vista": evaluate_model(
                reading, dataset, "vista", asked, bar.part("Touring with VISTA", 0, 0.5)
            ),
            "kandogan": evaluate_model(
                reading, dataset, "kandogan", asked, bar.part("Touring with Kandogan", 0.5, 1)
            ),
        }
        error = column_error(reading, against, bar.part("Matching", 1, 1)) if against else None

    profile, found = dataset.description.profile, {m: asdict(s) for m, s in scores.items()}
    panels = {
        title: {
            name: (100 * found[model][measure], 100 * found[model]["deviation"][measure])
            for model, name in _MODELS.items()
        }
        for measure, title in _MEASURES.items()
    }
    method = (
        f"{profile.rows:,} rows × {len(profile.columns):,} columns, "
        f"{counted(asked.rounds, 'round')} of {counted(asked.steps, 'step')}; "
        "per cent ± the deviation between rounds"
    )
    if target:
        write_file(target, charts.bar_panels(panels, method, target.suffix))
    about = {"rows": profile.rows, "columns": profile.columns, "error_rate": error}
    run.reply(profile.notices, found | about | asked.model_dump(), [f"{source}: {method}", ""])
    if not run.as_json:
        _print_bars(panels)
        if error is not None:
            terminal.print_lines([f"Error rate of {asked.against!r}: {error:.2%}"])


def _print_bars(panels: dict[str, dict[str, tuple[float, float]]]) -> None:
    block = "█" if (sys.stdout.encoding or "").startswith("utf") else "#"
    for title, bars in panels.items():
        top = max(mean for mean, _ in bars.values()) or 1
        for place, (name, (mean, deviation)) in enumerate(bars.items()):
            bar = click.style(block * round(_BAR * mean / top), fg=("cyan", "yellow")[place])
            click.echo(
                f"{'' if place else title:<12} {name:<9}{mean:7.3f} ± {deviation:<6.3f} {bar}"
            )
        click.echo()
