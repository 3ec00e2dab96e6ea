"""`cloudvista inspect` and `cloudvista frames`."""

from typing import Any

import click

from cloudvista.cli.options import model_options, out_options, request_from, table_options
from cloudvista.schemas import BatchOptions, DatasetOptions


@click.command()
@table_options
def inspect(source: str, as_json: bool, master: str | None, **flags: Any) -> None:
    """Show how a table is read and what it holds.

    INPUT is a file, a folder or a quoted glob. Every guess that is shown has a flag.
    """
    options = request_from(DatasetOptions, flags)
    from cloudvista.cli import terminal
    from cloudvista.cli.report import print_profile
    from cloudvista.cli.working import working
    from cloudvista.spark.session import look_at
    from cloudvista.store import documents

    opened = look_at(source, options)
    with working(master, as_json) as (session, bar):
        dataset = session.dataset(opened, options, bar)
    profile, ranking = dataset.description.profile, dataset.ranking()
    if as_json:
        terminal.print_json(documents.as_json(profile) | {"ranking": list(map(vars, ranking))})
    else:
        print_profile(source, profile, [rank.column for rank in ranking if rank.dominating])
    terminal.print_notices(profile.notices, as_json=as_json)


@click.command()
@out_options("batch")
@model_options(BatchOptions)
@table_options
def frames(
    source: str, out: str, overwrite: bool, as_json: bool, master: str | None, **flags: Any
) -> None:
    """Count every row into the frames of a tour.

    INPUT is a file, a folder or a quoted glob. The frames are written to --out as Parquet.
    """
    from cloudvista.library.views import check_columns, load_views

    bookmarks = load_views(flags["views"]) if flags["views"] else {}
    flags["views"] = bookmarks.get("views")
    options, tour = request_from(DatasetOptions, flags), request_from(BatchOptions, flags)
    from cloudvista.cli import terminal
    from cloudvista.cli.working import working
    from cloudvista.spark.session import look_at
    from cloudvista.store import documents
    from cloudvista.store.batches import check_target
    from cloudvista.tables.names import counted

    target = check_target(out, overwrite=overwrite)
    opened = look_at(source, options, tour)
    with working(master, as_json, target, max_tile_bytes=0) as (session, bar):  # one pass
        dataset = session.dataset(opened, options, bar.part("", 0, 0.4))
        check_columns(bookmarks, dataset.description.profile.columns)
        session.batch(dataset, tour, target, replace=overwrite, progress=bar.part("", 0.4, 1))
    profile = dataset.description.profile
    terminal.print_notices(profile.notices, as_json=as_json)
    if as_json:
        made = {"out": out, "frames": tour.frames, "resolution": tour.resolution}
        terminal.print_json(made | documents.as_json(profile))
    else:
        click.echo(
            f"Wrote {counted(tour.frames, 'frame')} of {counted(profile.rows, 'row')} × "
            f"{len(profile.columns):,} columns to {terminal.printable(out)}"
        )
