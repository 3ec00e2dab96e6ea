"""Telling whether Spark still runs, and clearing up after one that has died."""

import warnings
from contextlib import suppress
from typing import Any

from py4j.protocol import Py4JError
from pyspark import SparkContext


def is_alive(context: SparkContext) -> bool:
    try:
        return context._jsc is not None and not context._jsc.sc().isStopped()
    except (Py4JError, OSError):
        return False


def stop_spark(context: SparkContext) -> None:
    """Stop a context that we started. If its JVM has died, let the next start launch a new one."""
    gateway: Any = SparkContext._gateway
    with warnings.catch_warnings(action="ignore"), suppress(Py4JError, OSError):
        context.stop()
    if gateway and gateway.proc and gateway.proc.poll() is not None:
        with suppress(Py4JError, OSError):
            gateway.shutdown()
        SparkContext._gateway = SparkContext._jvm = SparkContext._active_spark_context = None
