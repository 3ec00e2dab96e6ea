"""The process that a local Spark of our own forks its Python workers from.

It is PySpark's daemon with our passes already imported, so that a new worker starts warm.
"""

import os
import sys


def main() -> None:
    # Spark puts its archives first. Python compiles them anew in every process, and this very
    # Python has the same PySpark installed.
    home = os.environ.get("SPARK_HOME", "")
    if os.path.isfile(os.path.join(home, "daemon.py")):
        sys.path[:] = [entry for entry in sys.path if not entry.startswith(home + os.sep)]

    from cloudvista.startup import keep_freed_memory, lasting_objects

    keep_freed_memory()
    with lasting_objects():  # a worker collects after every task, and need not look at all this
        import llvmlite.binding  # noqa: F401
        import pyarrow
        import pyspark.daemon
        import pyspark.worker

        import cloudvista.passes.conversion
        import cloudvista.passes.frames
        import cloudvista.passes.labels
        import cloudvista.passes.profile
        import cloudvista.runners.spark.task_progress  # noqa: F401

        pyarrow.array([])  # the first array makes it import pandas, if that is installed
    pyspark.daemon.manager()


if __name__ == "__main__":
    main()
