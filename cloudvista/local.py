"""The client's verbs with no service, on a Spark in this process."""

import os
import uuid
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, Self

from cloudvista.errors import ConflictError, InputError
from cloudvista.library import feedback
from cloudvista.library.batch import Batch
from cloudvista.library.dataset import Dataset, DatasetBacking
from cloudvista.library.folder import FolderBacking, LabelingFolder
from cloudvista.library.labeling import Labeling
from cloudvista.library.summaries import Bands, Grouping, SummaryBacking
from cloudvista.model.tours.planning import Tour
from cloudvista.render.bands import band_picture
from cloudvista.render.glyphs import glyph_picture
from cloudvista.schemas import BatchOptions, DatasetOptions, parse
from cloudvista.schemas.datasets import drilled
from cloudvista.schemas.labelings import LabelingSettings
from cloudvista.schemas.maps import ClusterMap, Subset
from cloudvista.schemas.summaries import BandSettings, GroupOptions, GroupSubset
from cloudvista.settings import load_settings
from cloudvista.spark.bands import band_dataset
from cloudvista.spark.groups import group_dataset
from cloudvista.spark.labeling import label_dataset
from cloudvista.spark.liveness import is_alive
from cloudvista.spark.progress import Progress
from cloudvista.spark.session import Session, look_at
from cloudvista.store import batches, labelings
from cloudvista.store.documents import as_json
from cloudvista.tables.sources import storage
from cloudvista.tables.sources.in_memory import is_spark_frame, save_table

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


class Local:
    """Make frames and labels in this process.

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
        """Delete the temporary files, which include the results that were made without `out`."""
        self._close()

    def dataset(self, table: Any, **options: Any) -> Dataset:
        """Read a file, folder, glob or URL, or a pandas, polars, Arrow, NumPy or Spark table.

        The options are those of `cloudvista inspect`. The dataset's `batch`, `label` and `cluster`
        also take `out` and `overwrite`.
        """
        asked = parse(DatasetOptions, options)
        path = self._path_of(table, folder := _new_folder(self._session))
        return _LocalDataset(self._session, self._progress, path, asked, folder).dataset()

    def _path_of(self, table: Any, folder: str) -> str:
        if isinstance(table, str | os.PathLike):
            return os.fspath(table)
        if is_spark_frame(table):
            # The one time that rows pass through the JVM, which alone can read Hive, Delta or JDBC.
            path = f"{folder}/table"
            table.write.parquet(
                path.replace("s3://", "s3a://", 1) if storage.is_url(path) else f"file:{path}"
            )
            return path
        storage.make_folder(folder)
        save_table(table, f"{folder}/table.parquet")
        return f"{folder}/table.parquet"


class _LocalDataset(DatasetBacking):
    """`folder` takes the results that are made without `out`."""

    def __init__(
        self, session: Session, shown: bool, path: str, options: DatasetOptions, folder: str
    ) -> None:
        self._session = session
        self._shown = shown
        self._folder = folder
        source = look_at(path, options)
        with self._progress() as progress:
            self._stored = session.dataset(source, options, progress)

    def dataset(self) -> Dataset:
        profile = self._stored.description.profile
        feedback.print_notices(profile.notices)
        return Dataset(self, os.path.basename(self._folder), as_json(profile))

    def batch(self, options: dict[str, Any], after: Tour | None = None) -> Batch:
        out, overwrite = options.pop("out", None), options.pop("overwrite", False)
        target = out and batches.check_target(os.fspath(out), overwrite=overwrite)
        tour = self._stored.plan(asked := parse(BatchOptions, options), after)
        target = target or self._new_result()
        with self._progress() as progress:
            self._session.batch(
                self._stored, asked, target, replace=overwrite, tour=tour, progress=progress
            )

        def more(frames: int) -> Batch:
            asked.check_continues()
            return self.batch(dict(asked, frames=frames), after=tour)

        return FolderBacking(batches.StoredBatch(target), more=more, temporary=not out).batch()

    def ranking(self) -> list[dict[str, Any]]:
        return list(map(as_json, self._stored.ranking()))

    def labeling(self, map: ClusterMap | None, options: dict[str, Any]) -> Labeling:
        out, overwrite = options.pop("out", None), options.pop("overwrite", False)
        target = out and labelings.check_target(os.fspath(out), overwrite=overwrite)
        asked, target = parse(LabelingSettings, options), target or self._new_result()
        with self._progress() as progress:
            reading = self._session.open(self._stored, progress)
            summary = label_dataset(
                reading,
                self._stored,
                map,
                asked,
                target=target,
                replace=overwrite,
                progress=progress,
            )
        feedback.print_notices(summary.notices)
        return LabelingFolder(labelings.StoredLabeling(target), temporary=not out).labeling()

    def groups(self, options: GroupOptions) -> Grouping:
        with self._progress() as progress:
            open = partial(self._session.open, self._stored, progress)
            found = group_dataset(open, self._stored, options, progress)
        feedback.print_notices((summary := found.summary).notices)
        return Grouping(
            SummaryBacking(
                lambda end: glyph_picture(summary, self._stored.normalized_sample().values, end)
            ),
            uuid.uuid4().hex[:12],
            as_json(summary),
            lambda group: self.drill(parse(GroupSubset, {"rule": found.rule, "group": group})),
        )

    def bands(self, options: BandSettings) -> Bands:
        with self._progress() as progress:
            open = partial(self._session.open, self._stored, progress)
            summary = band_dataset(open, self._stored, options, progress)
        feedback.print_notices(summary.notices)
        backing = SummaryBacking(partial(band_picture, summary))
        return Bands(backing, uuid.uuid4().hex[:12], as_json(summary))

    def drill(self, subset: Subset | GroupSubset) -> Dataset:
        described = self._stored.description
        options, path = (
            parse(DatasetOptions, drilled(described.options, subset)),
            described.listing.source,
        )
        return _LocalDataset(
            self._session, self._shown, path, options, _new_folder(self._session)
        ).dataset()

    def delete(self) -> None:
        storage.delete(self._folder)

    def _new_result(self) -> str:
        return f"{self._folder}/{uuid.uuid4().hex[:12]}"

    @contextmanager
    def _progress(self) -> Iterator[Progress]:
        if self._session.engine.closed:
            raise ConflictError("This Local has been closed. Make a new one, and its dataset too.")
        with feedback.progress_bar(self._shown) as report:
            yield Progress(report)


def _new_folder(session: Session) -> str:
    return f"{session.scratch}/{uuid.uuid4().hex[:12]}"
