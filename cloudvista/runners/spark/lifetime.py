"""Telling whether Spark still runs, and leaving nothing behind of one that we started."""

import logging
import os
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from py4j.protocol import Py4JError
from pyspark import SparkContext

# Set while Spark starts, by us or by PySpark.
_VARIABLES = ("JAVA_HOME", "SPARK_LOCAL_IP", "SPARK_AUTH_SOCKET_TIMEOUT", "SPARK_BUFFER_SIZE")


def is_alive(context: SparkContext) -> bool:
    try:
        return context._jsc is not None and not context._jsc.sc().isStopped()
    except (Py4JError, OSError):
        return False


@contextmanager
def own_spark(start: Callable[[], SparkContext]) -> Iterator[SparkContext]:
    """The context that `start` makes. Afterwards the process is as it was before.

    A JVM that was launched for it ends too. It holds our options as system properties, which the
    user's next SparkSession would inherit.
    """
    with ExitStack() as undo:
        _silence_py4j(undo)
        for name in _VARIABLES:
            undo.callback(_restore_variable, name, os.environ.get(name))
        if SparkContext._gateway and not _jvm_answers():
            _end_jvm()
        if SparkContext._gateway is None:
            undo.callback(_end_jvm)
        # PySpark warns of the pandas version, which our passes never use.
        with warnings.catch_warnings(action="ignore", category=FutureWarning):
            context = start()
        # PySpark would print a traceback when the JVM dies. Our passes use no accumulator.
        server: Any = context._accumulatorServer
        server.handle_error = lambda request, address: None
        try:
            yield context
        finally:
            with warnings.catch_warnings(action="ignore"), suppress(Py4JError, OSError):
                context.stop()


def _silence_py4j(undo: ExitStack) -> None:
    """We explain py4j's errors ourselves. It logs some of them straight to the root logger."""

    def is_from_elsewhere(record: logging.LogRecord) -> bool:
        return Path(record.pathname).parent.name != "py4j"

    logger = logging.getLogger("py4j")
    undo.callback(logger.setLevel, logger.level)
    undo.callback(logging.getLogger().removeFilter, is_from_elsewhere)
    logger.setLevel(logging.CRITICAL)
    logging.getLogger().addFilter(is_from_elsewhere)


def _restore_variable(name: str, value: str | None) -> None:
    if value is None:
        os.environ.pop(name, None)
    else:
        os.environ[name] = value


def _jvm_answers() -> bool:
    gateway: Any = SparkContext._gateway
    with suppress(Py4JError, OSError):
        gateway.jvm.System.nanoTime()
        return True
    return False


def _end_jvm() -> None:
    """End a JVM that this process launched, so that the next start launches a new one."""
    gateway: Any = SparkContext._gateway
    if not (gateway and gateway.proc):
        return
    if not _jvm_answers():  # a dying JVM closes its sockets a moment before it exits
        gateway.proc.kill()
    with suppress(Py4JError, OSError):
        gateway.shutdown()
    gateway.proc.stdin.close()  # on which it clears up and exits
    with suppress(RuntimeError):  # no thread starts while Python is exiting
        threading.Thread(target=gateway.proc.wait, name="jvm-exit", daemon=True).start()
    SparkContext._gateway = SparkContext._jvm = SparkContext._active_spark_context = None
