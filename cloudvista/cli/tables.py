"""`cloudvista inspect` and `cloudvista frames`."""

from typing import Any

from cloudvista.cli.options import model_options, out_options, request_from, table_command
from cloudvista.schemas import BatchOptions, DatasetOptions


@table_command(
    "flights.csv --label origin", common=["prepare", "label", "columns", "exclude", "where"]
)
def inspect(source: str, **flags: Any) -> None:
    """Show how a table is read and what it holds.

    INPUT is a file, a folder or a quoted glob. Every guess that is shown has a flag.
    """
    options = request_from(DatasetOptions, flags)
    from cloudvista.cli.profile_table import print_profile
    from cloudvista.cli.working import working
    from cloudvista.operations.datasets import open_checked
    from cloudvista.store.documents import as_json

    opened = open_checked(source, options)
    with working(flags) as run:
        dataset, _ = run.dataset(opened, options, 1)
    profile, ranking = dataset.description.profile, dataset.ranking()
    if not run.as_json:
        print_profile(source, profile, [rank.column for rank in ranking if rank.dominating])
    run.reply(profile.notices, as_json(profile) | {"ranking": list(map(vars, ranking))}, [])


@table_command(
    "flights.csv --label origin --frames 200 --out tour",
    common=[
        "out",
        "prepare",
        "label",
        "columns",
        "exclude",
        "where",
        "frames",
        "seed",
        "resolution",
        "overwrite",
    ],
    title="The tour and its zoom",
)
@out_options("batch")
@model_options(BatchOptions)
def frames(source: str, out: str, overwrite: bool, **flags: Any) -> None:
    """Count every row into the frames of a tour.

    INPUT is a file, a folder or a quoted glob. The frames are written to --out as Parquet, and
    `cloudvista play` shows them.
    """
    from cloudvista.library.views import check_columns, load_views

    bookmarks = load_views(flags["views"]) if flags["views"] else {}
    flags["views"] = bookmarks.get("views")
    options, tour = request_from(DatasetOptions, flags), request_from(BatchOptions, flags)
    from cloudvista.cli.working import working
    from cloudvista.operations.batches import BATCHES
    from cloudvista.operations.datasets import open_checked
    from cloudvista.store.documents import as_json
    from cloudvista.tables.names import counted

    target = BATCHES.target(out, overwrite=overwrite)
    opened = open_checked(source, options)
    BATCHES.check_source(opened, options, tour)
    with working(flags, target.folder, max_tile_bytes=0) as run:  # one pass has no use for tiles
        dataset, rest = run.dataset(opened, options, 0.4)
        profile = dataset.description.profile
        check_columns(bookmarks, profile.columns)
        BATCHES.run(run.session, dataset, tour, target, rest)
    made = {"out": out, "frames": tour.frames, "resolution": tour.resolution}
    line = (
        f"Wrote {counted(tour.frames, 'frame')} of {counted(profile.rows, 'row')} × "
        f"{len(profile.columns):,} columns to {out}"
    )
    run.reply(profile.notices, made | as_json(profile), [line])
