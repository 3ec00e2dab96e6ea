"""Starting a SparkContext: in the JVM of spark-submit if there is one, or else in a quiet one."""

import os
import re
import signal
import socket
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from py4j.protocol import Py4JError
from pyspark import SparkConf, SparkContext
from pyspark.errors import PySparkException
from pyspark.java_gateway import launch_gateway

from cloudvista.errors import EngineError
from cloudvista.runners.spark.java import java_home
from cloudvista.runners.spark.options import is_local, spark_options, under_spark_submit
from cloudvista.settings import Settings, conf_file, user_cache

# A local JVM only schedules and relays. Its optimizing compiler would take a third of its start,
# and cores from the workers. Any -XX option of the user's own replaces these.
_LIGHT_JVM = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
_JAVA_VARIABLES = ("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS", "SPARK_SUBMIT_OPTS")


def start_spark(settings: Settings, log: Path, scratch: Path, *, shared: bool) -> SparkContext:
    """The JVM's output goes to `log`. `scratch` stands in for a cache that cannot be written.

    A `shared` Spark runs a small job beside a huge one.
    """
    on_interrupt = signal.getsignal(signal.SIGINT)
    if under_spark_submit():
        SparkContext._ensure_initialized()
        conf = SparkConf().setMaster(settings.master) if settings.master else SparkConf()
        context = SparkContext.getOrCreate(conf)
    else:
        context = _launch(settings, log, scratch, shared)
    if threading.current_thread() is threading.main_thread() and on_interrupt is not None:
        signal.signal(signal.SIGINT, on_interrupt)  # PySpark's own calls the JVM in mid-call
    # This Python surely has the package; a cluster from one image has it at the same path.
    chosen = "PYSPARK_PYTHON" in os.environ and not str(context.master).startswith("local")
    if not chosen and not str(context.master).startswith(("yarn", "k8s")):
        context.pythonExec = sys.executable
    return context


def _launch(settings: Settings, log: Path, scratch: Path, shared: bool) -> SparkContext:
    options = spark_options(settings)
    master = options["spark.master"]
    _check_listening(master)
    log4j = f"-Dlog4j2.configurationFile={conf_file('log4j2.properties').as_uri()}"
    given = options.get("spark.driver.extraJavaOptions", "")
    if is_local(master):
        options.setdefault("spark.python.daemon.module", "cloudvista.runners.spark.daemon")
        chosen = given + "".join(os.environ.get(name, "") for name in _JAVA_VARIABLES)
        given = given if "-XX:" in chosen else f"{_LIGHT_JVM} {given}"
    options["spark.driver.extraJavaOptions"] = f"{log4j} {given}".strip()
    if re.match(r"local|spark://(127\.0\.0\.1|localhost):", master):
        options.setdefault("spark.driver.host", "127.0.0.1")
        os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
    try:
        os.environ["JAVA_HOME"] = str(java_home(user_cache().absolute()))
    except OSError:
        os.environ["JAVA_HOME"] = str(java_home(scratch))

    conf = SparkConf(loadDefaults=False).setAll(list(options.items()))
    try:
        with log.open("ab") as output:
            gateway: Any = SparkContext._gateway or launch_gateway(
                conf, {"stdout": output, "stderr": output}
            )
        SparkContext._ensure_initialized(gateway=gateway)  # so that it is ended if the rest fails
        if shared:
            _share(conf, master, gateway.jvm.Runtime.getRuntime().availableProcessors())
        return SparkContext(conf=conf, gateway=gateway)
    except (PySparkException, Py4JError, OSError) as error:
        lines = log.read_text(errors="replace").splitlines() or str(error).splitlines()
        said = [line for line in lines if not line.startswith(("\t", "WARNING"))][-3:]
        raise EngineError(
            f"Spark did not start on {master} with the Java in {os.environ['JAVA_HOME']}. Check "
            f"`master` and spark-defaults.conf. It said: {' '.join(said)[:600]}"
        ) from None


def _check_listening(master: str) -> None:
    """Spark itself would try for a minute before it gave up."""
    addresses = re.findall(r"([^/,]+):(\d+)", master) if master.startswith("spark://") else []
    for host, port in addresses:
        with (
            suppress(OSError, OverflowError),
            socket.create_connection((host.strip("[]"), int(port)), 5),
        ):
            return
    if master.startswith("spark://"):
        raise EngineError(f"No Spark master answers at {master}. Start it, or check `master`.")


def _share(conf: SparkConf, master: str, processors: int) -> None:
    """Let jobs take turns, and in local mode keep one slot more than any pass takes."""
    conf.setIfMissing("spark.scheduler.mode", "FAIR")
    local = re.fullmatch(r"local(?:\[(\*|\d+)(.*)\])?", master)
    if local:
        cores = processors if local[1] == "*" else int(local[1] or 1)
        conf.setMaster(f"local[{cores + 1}{local[2] or ''}]")
        conf.setIfMissing("spark.default.parallelism", str(cores))
