"""Progress and notices for a person at a prompt or in a notebook."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

_FORMAT = "{desc:<22} {percentage:3.0f}% |{bar:30}| {elapsed}"


@contextmanager
def progress_bar(shown: bool) -> Iterator[Callable[[str, float], None]]:
    """A plain text bar, which works in any notebook without a widget extension."""
    with tqdm(
        total=1.0, bar_format=_FORMAT, disable=not shown, leave=False, delay=0.3, miniters=0
    ) as bar:

        def report(step: str, fraction: float) -> None:
            if shown:
                bar.set_description_str(step, refresh=False)
                bar.update(min(fraction, 1.0) - bar.n)

        yield report


def print_notices(notices: Iterable[str]) -> None:
    """These are printed even without a progress bar: no row is changed or dropped unreported."""
    for notice in notices:
        print(f"Note: {notice}", file=sys.stderr)
