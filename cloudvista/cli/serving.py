"""`cloudvista serve`, `cloudvista play` and `cloudvista demo`."""

from pathlib import Path

import click

# A server whose workspace is deleted afterwards must leave nothing elsewhere.
_TEMPORARY = {"results": None}
_PORT = click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="P",
    help="0 takes any free port.  [default: 8000]",
)


@click.command()
@click.option(
    "--workspace", metavar="DIR", help="Where results are kept.  [default: cloudvista-workspace]"
)
@click.option(
    "--results",
    metavar="URL",
    help="Keep results here, such as s3://bucket/prefix, and not in the workspace.",
)
@click.option("--host", metavar="H", help="The address to listen on.  [default: 127.0.0.1]")
@_PORT
@click.option(
    "--data-root",
    multiple=True,
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    metavar="DIR",
    help="A folder whose tables may be registered; repeat for more.  [default: the current one]",
)
@click.option("--master", metavar="URL", help="The Spark master.  [default: local[*]]")
def serve(data_root: tuple[Path, ...], **flags: object) -> None:
    """Run the REST service and the explorer."""
    from cloudvista.service.server import run_server
    from cloudvista.settings import load_settings

    def announce(url: str, service: object) -> None:
        click.echo(f"CloudVista is at {url}  (Ctrl+C stops it)")

    run_server(load_settings(data_roots=list(data_root) or None, **flags), announce)


@click.command()
@click.argument("batch", metavar="DIR")
@_PORT
def play(batch: str, port: int | None) -> None:
    """Play a batch that `frames` or a job wrote."""
    from tempfile import TemporaryDirectory

    from cloudvista.schemas import OpeningRequest
    from cloudvista.service.server import run_server
    from cloudvista.service.service import Service
    from cloudvista.settings import load_settings
    from cloudvista.store.batches import StoredBatch
    from cloudvista.tables.sources import storage

    folder = StoredBatch(storage.absolute(batch)).folder
    allowed = {
        "data_roots": [],
        "remote_prefixes" if storage.is_url(folder) else "data_roots": [folder],
    }

    def announce(url: str, service: Service) -> None:
        service.batches.open_folder(OpeningRequest(source=folder))
        click.echo(f"The batch is playing at {url}  (Ctrl+C stops it)")

    with TemporaryDirectory(prefix="cloudvista-play-") as workspace:
        settings = load_settings(port=port, workspace=workspace, **allowed)
        run_server(settings.model_copy(update=_TEMPORARY), announce, quiet=True, warm=False)


@click.command()
@_PORT
def demo(port: int | None) -> None:
    """Serve two example tables, each with a tour ready to play."""
    from tempfile import TemporaryDirectory

    from cloudvista.cli import terminal
    from cloudvista.service.demo import await_demo, submit_demo
    from cloudvista.service.server import run_server
    from cloudvista.service.service import Service
    from cloudvista.settings import load_settings

    with TemporaryDirectory(prefix="cloudvista-demo-") as folder:
        examples = Path(folder, "examples")
        examples.mkdir()

        def announce(url: str, service: Service) -> None:
            with terminal.progress_bar(as_json=False) as bar:
                made = submit_demo(service, examples, bar)
            click.echo(f"Open {url} for a preview while Spark starts.", err=True)
            with terminal.progress_bar(as_json=False) as bar:
                await_demo(service, made, bar)
            click.echo(f"The demo is playing at {url}  (Ctrl+C stops it, and deletes its files)")

        settings = load_settings(
            port=port, workspace=Path(folder, "workspace"), data_roots=[examples]
        )
        run_server(settings.model_copy(update=_TEMPORARY), announce, quiet=True)
