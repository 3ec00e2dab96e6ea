"""The entry point, which turns errors into messages and exit statuses."""

import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

from cloudvista import __version__
from cloudvista.errors import CloudVistaError, InputError
from cloudvista.startup import lasting_objects

with lasting_objects():
    import click

    from cloudvista.cli import summaries
    from cloudvista.cli.evaluate import evaluate
    from cloudvista.cli.export import export
    from cloudvista.cli.labels import cluster, label
    from cloudvista.cli.serving import demo, play, serve
    from cloudvista.cli.tables import frames, inspect


class _InOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_InOrder,
    commands=[
        demo,
        serve,
        inspect,
        frames,
        play,
        cluster,
        label,
        export,
        *summaries.COMMANDS,
        evaluate,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="cloudvista")
def cloudvista() -> None:
    """See the clusters in a numeric table too big to plot, using every row."""


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Exit with 2 for a user's mistake, 1 for a failure of ours or of Spark, 130 if interrupted."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that drafts are cleaned up
    try:
        sys.exit(cloudvista.main(arguments, prog_name="cloudvista", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        sys.exit(error.exit_code)
    except click.Abort:
        sys.exit(130)
    except (CloudVistaError, OSError) as error:
        from cloudvista.cli.terminal import say

        say("Error:", str(error), "red")
        sys.exit(2 if isinstance(error, InputError) else 1)
