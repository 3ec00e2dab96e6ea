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


def quieten(context: SparkContext) -> None:
    """Keep PySpark from printing a traceback when the JVM dies. Our passes use no accumulator."""
    server: Any = context._accumulatorServer
    server.handle_error = lambda request, address: None


def stop_spark(context: SparkContext) -> None:
    """Stop a context that we started."""
    with warnings.catch_warnings(action="ignore"), suppress(Py4JError, OSError):
        context.stop()
    forget_dead_jvm()


def forget_dead_jvm() -> bool:
    """If the JVM that we launched no longer answers, let the next start launch a new one."""
    gateway: Any = SparkContext._gateway
    if not (gateway and gateway.proc):
        return False
    with suppress(Py4JError, OSError):
        gateway.jvm.System.nanoTime()
        return False
    # A dying JVM closes its sockets a moment before it exits.
    gateway.proc.kill()
    gateway.proc.wait()
    gateway.proc.stdin.close()
    with suppress(Py4JError, OSError):
        gateway.shutdown()
    SparkContext._gateway = SparkContext._jvm = SparkContext._active_spark_context = None
    return True
