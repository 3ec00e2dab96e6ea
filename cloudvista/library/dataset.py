"""A dataset in a Python program."""

from collections.abc import Callable
from typing import Any

from cloudvista.library.batch import Batch


class Dataset:
    """A table that has been read and profiled.

    dataset.profile["skipped"]      # what `cloudvista inspect --json` gives
    dataset.batch(seed=3, frames=200)
    """

    def __init__(
        self,
        id: str,
        profile: dict[str, Any],
        make: Callable[..., Batch],
        delete: Callable[[], None],
    ) -> None:
        self.id = id
        self.profile = profile
        self.rows: int = profile["rows"]
        self.columns: list[str] = profile["columns"]
        self._make = make
        self._delete = delete

    def __repr__(self) -> str:
        return f"<Dataset {self.id}: {self.rows:,} rows × {len(self.columns):,} columns>"

    def batch(self, **options: Any) -> Batch:
        """Count every row into the frames of a tour, with the options of `cloudvista frames`."""
        return self._make(**options)

    def delete(self) -> None:
        """Delete what CloudVista keeps of the table, batches too. Your files are not touched."""
        self._delete()
