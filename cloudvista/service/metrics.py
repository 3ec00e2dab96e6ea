"""Prometheus metrics."""

import prometheus_client as prometheus

from cloudvista.runners.spark.runner import SparkRunner
from cloudvista.service.jobs.queue import JobQueue

_WORK_BUCKETS = (0.25, 1, 4, 15, 60, 240, 900, 3600)


class Metrics:
    def __init__(self, queue: JobQueue, spark: SparkRunner) -> None:
        self._registry = registry = prometheus.CollectorRegistry()
        prometheus.ProcessCollector(registry=registry)
        self._requests = prometheus.Histogram(
            "cloudvista_request_seconds",
            "Time to answer a request.",
            ["method", "route", "status"],
            registry=registry,
        )
        self._work = prometheus.Histogram(
            "cloudvista_work_seconds",
            "Time that work ran.",
            ["kind", "status"],
            buckets=_WORK_BUCKETS,
            registry=registry,
        )
        waiting = prometheus.Gauge(
            "cloudvista_work", "Work that has not ended.", ["status"], registry=registry
        )
        waiting.labels("queued").set_function(lambda: queue.sizes["queued"])
        waiting.labels("running").set_function(lambda: queue.sizes["running"])
        starts = prometheus.Gauge(
            "cloudvista_spark_starts", "Times that Spark has started.", registry=registry
        )
        starts.set_function(lambda: spark.starts)

    def request_answered(self, method: str, route: str, status: int, seconds: float) -> None:
        self._requests.labels(method, route, status).observe(seconds)

    def work_ended(self, kind: str, status: str, seconds: float) -> None:
        self._work.labels(kind, status).observe(seconds)

    def text(self) -> bytes:
        return prometheus.generate_latest(self._registry)
