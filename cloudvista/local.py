"""The client's verbs with no service, on a Spark in this process."""

import os
import uuid
import weakref
from functools import partial
from typing import TYPE_CHECKING, Any, Self

from cloudvista.errors import InputError
from cloudvista.library import feedback
from cloudvista.library.batch import Batch
from cloudvista.library.dataset import Dataset
from cloudvista.library.folder import FolderBacking
from cloudvista.model.planning import Tour
from cloudvista.requests import BatchOptions, DatasetOptions, parse
from cloudvista.settings import load_settings
from cloudvista.spark.liveness import is_alive
from cloudvista.spark.progress import Progress
from cloudvista.spark.session import Session, look_at
from cloudvista.store.batches import StoredBatch, check_target
from cloudvista.store.datasets import StoredDataset
from cloudvista.store.documents import as_json
from cloudvista.tables import storage
from cloudvista.tables.memory import is_spark_frame, save_table

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


class Local:
    """Make frames in this process.

        with cloudvista.Local(spark) as local:
            batch = local.dataset(spark.table("sales"), label="region").batch(out="tour")

    A SparkSession that is given, or is already running, is neither reconfigured nor stopped.
    Otherwise Spark is started, and stopped by `close`. On a cluster, `cache` must be a folder or
    URL that the executors can see.
    """

    def __init__(
        self,
        spark: "SparkSession | None" = None,
        *,
        cache: str | os.PathLike[str] | None = None,
        progress: bool = True,
    ) -> None:
        try:
            context = spark.sparkContext if spark is not None else None
        except (AttributeError, NotImplementedError):
            raise InputError(
                "Give a classic SparkSession. Spark Connect cannot run these passes."
            ) from None
        if context is not None and not is_alive(context):
            raise InputError("That SparkSession has been stopped. Start a new one.")
        self._session = Session(load_settings(cache=cache and os.fspath(cache)), context)
        self._progress = progress
        self._close = weakref.finalize(self, self._session.close)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Delete the temporary files, which include the batches that were made without `out`."""
        self._close()

    def dataset(self, table: Any, **options: Any) -> Dataset:
        """Read a file, folder, glob or URL, or a pandas, polars, Arrow, NumPy or Spark table.

        The options are those of `cloudvista inspect`. The dataset's `batch` also takes `out` and
        `overwrite`.
        """
        asked, id = parse(DatasetOptions, options), uuid.uuid4().hex[:12]
        source = look_at(self._path_of(table, id), asked)
        with feedback.progress_bar(self._progress) as report:
            stored = self._session.dataset(source, asked, Progress(report))
        profile = stored.description.profile
        feedback.print_notices(profile.notices)
        folder = f"{self._session.scratch}/{id}"

        def make(
            *, out: str | os.PathLike[str] | None = None, overwrite: bool = False, **options: Any
        ) -> Batch:
            target = check_target(os.fspath(out), overwrite=overwrite) if out else None
            return self._batch(stored, folder, parse(BatchOptions, options), target, overwrite)

        return Dataset(id, as_json(profile), make, partial(storage.delete, folder))

    def _path_of(self, table: Any, id: str) -> str:
        if isinstance(table, str | os.PathLike):
            return os.fspath(table)
        if is_spark_frame(table):
            # The one time that rows pass through the JVM, which alone can read Hive, Delta or JDBC.
            path = f"{self._session.scratch}/{id}/table"
            table.write.parquet(
                path.replace("s3://", "s3a://", 1) if storage.is_url(path) else f"file:{path}"
            )
            return path
        storage.make_folder(folder := f"{self._session.scratch}/{id}")
        save_table(table, f"{folder}/table.parquet")
        return f"{folder}/table.parquet"

    def _batch(
        self,
        dataset: StoredDataset,
        folder: str,
        options: BatchOptions,
        out: str | None = None,
        overwrite: bool = False,
        after: Tour | None = None,
    ) -> Batch:
        tour = dataset.plan(options, after)
        target = out or f"{folder}/{uuid.uuid4().hex[:12]}"
        with feedback.progress_bar(self._progress) as report:
            self._session.batch(
                dataset, options, target, replace=overwrite, tour=tour, progress=Progress(report)
            )

        def more(frames: int) -> Batch:
            options.check_continues()
            return self._batch(
                dataset, folder, parse(BatchOptions, dict(options, frames=frames)), after=tour
            )

        return FolderBacking(StoredBatch(target), more=more, temporary=out is None).batch()
