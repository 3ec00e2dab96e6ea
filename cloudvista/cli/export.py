"""`cloudvista export`."""

from typing import Any

import click

from cloudvista.cli.options import model_options, request_from
from cloudvista.errors import InputError
from cloudvista.schemas import AnimationOptions


@click.command()
@click.argument("folder", metavar="DIR")
@click.option("--out", required=True, metavar="FILE", help="Its suffix says what to write.")
@click.option("--overwrite", is_flag=True, help="Replace the file if it is already there.")
@model_options(AnimationOptions)
@click.option("--clusters", type=int, metavar="N", help="How many regions a batch's .json has.")
@click.option("--cluster", type=int, metavar="N", help="Only this cluster of a labeling.")
@click.option("--node", type=int, metavar="N", help="Which map a labeling's .png shows.")
def export(folder: str, out: str, overwrite: bool, **flags: Any) -> None:
    """Save a batch or a labeling as one file.

    \b
    A batch:     .gif, .webp  an animation
                 .html        the player, with its frames inside
                 .png         the frame at --start
                 .json        a ClusterMap of that frame, with suggested regions
    A labeling:  .csv, .parquet  its rows
                 .json, .png     its map
    """
    request_from(AnimationOptions, flags)
    from cloudvista.cli.terminal import printable
    from cloudvista.library.backends.folder import open_batch, open_labeling
    from cloudvista.store.labelings import MANIFEST
    from cloudvista.tables.sources import storage

    given = {name: value for name, value in flags.items() if value is not None}
    labeling = storage.is_file(f"{storage.absolute(folder)}/{MANIFEST}")
    made = open_labeling(folder) if labeling else open_batch(folder)
    others = [name for name in given if (name in ("cluster", "node")) != labeling]
    if others:
        kind = "a labeling" if labeling else "a batch"
        raise InputError(f"{folder} is {kind}, which has no use for --{others[0]}. Leave it out.")
    made.save(out, overwrite=overwrite, **given)
    click.echo(f"Wrote {printable(out)}")
