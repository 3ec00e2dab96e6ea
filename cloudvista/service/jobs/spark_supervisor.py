"""Keeping the service's Spark running and warm."""

import logging
import threading
from contextlib import suppress

from cloudvista.errors import CloudVistaError
from cloudvista.passes.warm_up import warm_up
from cloudvista.render.palettes import as_palette
from cloudvista.runners.progress import Progress
from cloudvista.runners.spark.runner import SparkRunner
from cloudvista.service.jobs.queue import JobQueue

_CHECK_SECONDS = 1.0
_LONGEST_RETRY_SECONDS = 60.0

log = logging.getLogger("cloudvista")


def supervise_spark(spark: SparkRunner, queue: JobQueue, closing: threading.Event) -> None:
    """Start Spark, and start it again whenever it has died, until `closing`."""
    pause, retry = 0.0, _CHECK_SECONDS
    while not closing.wait(pause):
        pause = _CHECK_SECONDS
        if spark.alive:
            continue
        try:
            spark.discard_if_dead()
            log.info("Spark is ready on %s", spark.context.master)
        except Exception as error:  # whatever it is, the next try may go better
            if not closing.is_set():
                log.error("%s", error, exc_info=not isinstance(error, CloudVistaError))
            pause, retry = retry, min(2 * retry, _LONGEST_RETRY_SECONDS)
            continue
        retry = _CHECK_SECONDS
        if not any(queue.sizes.values()):
            with suppress(Exception):  # real work will report what is wrong
                _warm_up(spark, closing)


def _warm_up(spark: SparkRunner, closing: threading.Event) -> None:
    """Load what the first request will need, in this process and in one worker per core."""
    warm_up(0, lambda fraction: None)
    as_palette(1, class_floor=1)
    spark.map(warm_up, range(spark.cores), Progress(cancelled=closing, step="Warming up"))
