"""The client's verbs with no service, in this process."""

import os
from typing import TYPE_CHECKING, get_args

from cloudvista.errors import InputError
from cloudvista.library.backends.in_process import LocalBackend
from cloudvista.library.host import Host
from cloudvista.library.keywords import PathLike
from cloudvista.operations.session import LocalSession
from cloudvista.settings import EngineName, load_settings

if TYPE_CHECKING:
    from pyspark import SparkContext
    from pyspark.sql import SparkSession


class Local(Host):
    """Make frames and labels in this process.

        with cloudvista.Local(spark) as local:
            batch = local.dataset(spark.table("sales"), label="region").batch(out="tour")

    `engine` is "embedded" for threads with no Java, "spark", or by default "auto": Spark if a
    session is given or running, or if the work is big. Such a session is neither reconfigured nor
    stopped. Otherwise Spark is started when needed, and stopped by `close`. On a cluster, `cache`
    must be a folder or URL that the executors can see.
    """

    def __init__(
        self,
        spark: "SparkSession | None" = None,
        *,
        engine: EngineName | None = None,
        cache: PathLike | None = None,
        progress: bool = True,
    ) -> None:
        if engine not in (None, *get_args(EngineName)):
            raise InputError(f"`engine` cannot be {engine!r}. Give auto, embedded or spark.")
        context = None if spark is None else _context_of(spark)
        if context and not engine:
            engine = "spark"  # an argument outranks CLOUDVISTA_ENGINE
        settings = load_settings(engine=engine, cache=cache and os.fspath(cache))
        super().__init__(LocalBackend(LocalSession(settings, context), progress))


def _context_of(spark: "SparkSession") -> "SparkContext":
    from cloudvista.runners.spark.lifetime import is_alive

    try:
        context = spark.sparkContext
    except (AttributeError, NotImplementedError):
        raise InputError(
            "Give a classic SparkSession. Spark Connect cannot run these passes."
        ) from None
    if not is_alive(context):
        raise InputError("That SparkSession has been stopped. Start a new one.")
    return context
