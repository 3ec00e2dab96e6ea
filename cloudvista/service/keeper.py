"""Keeping the service's Spark running and warm."""

import logging
import threading
from contextlib import suppress

from cloudvista.errors import CloudVistaError
from cloudvista.service.queue import WorkQueue
from cloudvista.spark.engine import Engine
from cloudvista.spark.warming import warm_up

_CHECK_SECONDS = 1.0
_LONGEST_RETRY_SECONDS = 60.0

log = logging.getLogger("cloudvista")


def keep_warm(engine: Engine, queue: WorkQueue, closing: threading.Event) -> None:
    """Start Spark, and start it again whenever it has died, until `closing`."""
    pause, retry = 0.0, _CHECK_SECONDS
    while not closing.wait(pause):
        pause = _CHECK_SECONDS
        if engine.alive:
            continue
        try:
            engine.discard_if_dead()
            log.info("Spark is ready on %s", engine.context.master)
        except Exception as error:  # whatever it is, the next try may go better
            if not closing.is_set():
                log.error("%s", error, exc_info=not isinstance(error, CloudVistaError))
            pause, retry = retry, min(2 * retry, _LONGEST_RETRY_SECONDS)
            continue
        retry = _CHECK_SECONDS
        if not any(queue.sizes.values()):
            with suppress(Exception):  # real work will report what is wrong
                warm_up(engine, closing)
