"""Ingesting a CSV file, beside Spark's own CSV-to-Parquet job and beside a file a tenth as big.

python -m benchmarks.ingest [--megabytes 1000] [--rounds 3]
"""

import argparse
import shutil
import statistics
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv
from pyspark.sql import SparkSession

from benchmarks.measuring import Peaks, machine, peak_memory, seconds, verdict
from benchmarks.sparks import plain_spark
from benchmarks.tables import mixture
from cloudvista.operations.datasets import make_dataset, open_checked
from cloudvista.operations.session import LocalSession
from cloudvista.runners.progress import Progress
from cloudvista.schemas import DatasetOptions
from cloudvista.settings import load_settings

COLUMNS = 16
MAX_OF_SPARK = 1.5
MAX_OF_TENTH = 11
MAX_MEMORY = 1.25  # what counts as flat, for ten times the rows
_FEWEST_ROW_BYTES = 2 * COLUMNS
_STEP_ROWS = 5_000


def write_csv(path: Path, megabytes: float) -> int:
    """Write about `megabytes` of numbers with a text label, and return the number of rows."""
    rows, size = 0, int(megabytes * 1e6)
    names = [*(f"x{place}" for place in range(COLUMNS)), "kind"]
    with path.open("wb") as file:
        for values, codes in mixture(size // _FEWEST_ROW_BYTES, COLUMNS):
            table = pa.table([*values, np.char.add("k", codes.astype(str))], names=names)
            for part in table.to_batches(_STEP_ROWS):
                options = arrow_csv.WriteOptions(include_header=not rows, quoting_style="none")
                arrow_csv.write_csv(part, file, options)
                rows += len(part)
                if file.tell() >= size:
                    return rows
    return rows


def ingest(spark: SparkSession, path: Path, rows: int) -> None:
    """Convert and profile. With no cache, the copy goes when the session ends."""
    options = DatasetOptions(label="kind")
    with LocalSession(load_settings(max_cache_bytes=0), spark.sparkContext) as session:
        dataset = make_dataset(session, open_checked(str(path), options), options, Progress())
    profile = dataset.description.profile
    assert (profile.rows, len(profile.columns)) == (rows, COLUMNS)


def convert_with_spark(spark: SparkSession, path: Path) -> None:
    target = path.with_suffix(".parquet")
    spark.read.csv(f"file:{path}", header=True, inferSchema=True).write.parquet(f"file:{target}")
    shutil.rmtree(target)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=float, default=1000, help="size of the big file")
    parser.add_argument("--rounds", type=int, default=3)
    asked = parser.parse_args()
    print(machine())

    with tempfile.TemporaryDirectory() as folder, plain_spark(Path(folder)) as spark:
        small, big = Path(folder, "small.csv"), Path(folder, "big.csv")
        rows = {small: write_csv(small, asked.megabytes / 10), big: write_csv(big, asked.megabytes)}
        pa.default_memory_pool().release_unused()
        ingest(spark, small, rows[small])  # starts the workers

        # Memory first, since Spark's own job grows the JVM's heap for good.
        peaks: dict[Path, Peaks] = {}
        for path in rows:
            with peak_memory() as peaks[path]:
                ingest(spark, path, rows[path])
        convert_with_spark(spark, small)  # warms the JVM
        jobs = [partial(ingest, spark, path, rows[path]) for path in rows]
        jobs.append(partial(convert_with_spark, spark, big))
        rounds = [[seconds(job) for job in jobs] for _ in range(asked.rounds)]
        tenth, ours, theirs = map(statistics.median, zip(*rounds, strict=True))

        print(f"{COLUMNS} numeric columns and a label; median of {asked.rounds} rounds\n")
        print("| job | MB | rows | seconds | peak MiB, all processes | peak MiB, one worker |")
        print("|---|---|---|---|---|---|")
        size = {path: f"{path.stat().st_size / 1e6:,.0f} | {rows[path]:,}" for path in rows}
        for path, time in (small, tenth), (big, ours):
            memory = f"{peaks[path].total:,.0f} | {peaks[path].worker:,.0f}"
            print(f"| convert and profile | {size[path]} | {time:.1f} | {memory} |")
        print(f"| Spark's CSV to Parquet | {size[big]} | {theirs:.1f} | | |\n")

    for name, ratio, limit in (
        ("Time beside Spark's job", ours / theirs, MAX_OF_SPARK),
        ("Time beside the small file", ours / tenth, MAX_OF_TENTH),
        ("Memory beside the small file", peaks[big].total / peaks[small].total, MAX_MEMORY),
    ):
        print(f"{name}: {ratio:.2f}×, target at limit {limit}×: {verdict(ratio <= limit)}")


if __name__ == "__main__":
    main()
