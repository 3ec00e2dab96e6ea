"""A local Spark for peers, whose rows do pass through the JVM."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pyspark.sql import SparkSession

from cloudvista.runners.spark.java import java_home


def spark_variables(folder: Path) -> dict[str, str]:
    return {
        "JAVA_HOME": str(java_home(folder)),
        "SPARK_LOCAL_IP": "127.0.0.1",
        "PYSPARK_PYTHON": sys.executable,
        "PYTHONPATH": str(Path(__file__).parent.parent),
    }


@contextmanager
def plain_spark(folder: Path) -> Iterator[SparkSession]:
    """Spark's own settings, and so a JVM with its optimizing compiler."""
    os.environ.update(spark_variables(folder))
    settings = {
        "spark.driver.memory": "6g",
        "spark.driver.host": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.log.level": "ERROR",
        "spark.sql.warehouse.dir": str(folder / "warehouse"),
    }
    with SparkSession.builder.master("local[*]").config(map=dict(settings)).getOrCreate() as spark:
        yield spark
