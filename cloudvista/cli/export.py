"""`cloudvista export`."""

from typing import Any

import click

from cloudvista.cli.options import model_options, request_from
from cloudvista.requests import AnimationOptions


@click.command()
@click.argument("batch", metavar="DIR")
@click.option("--out", required=True, metavar="FILE", help="A .gif, .webp, .png or .html file.")
@click.option("--overwrite", is_flag=True, help="Replace the file if it is already there.")
@model_options(AnimationOptions)
def export(batch: str, out: str, overwrite: bool, **flags: Any) -> None:
    """Save a batch as an animation, a picture or a page.

    A .png is the frame at --start. A .html file is the player with its frames inside.
    """
    options = request_from(AnimationOptions, flags)
    from cloudvista.cli.terminal import printable
    from cloudvista.library.folder import open_batch

    open_batch(batch).save(out, overwrite=overwrite, **dict(options))
    click.echo(f"Wrote {printable(out)}")
