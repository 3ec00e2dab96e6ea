"""Whole commands, each in a new process, beside scripts that do the same."""

import argparse
import itertools
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import pyarrow as pa
from pyarrow import csv
from sklearn.datasets import load_iris

from benchmarks.measuring import Target, Work, machine, medians, peak_memory, quickest
from benchmarks.sparks import spark_variables
from benchmarks.tables import write_embeddings, write_mixture

SCRIPT = Path(__file__).with_name("datashader_script.py")
BESIDE = "the datashader script"
BARE_SPARK = """
from pyspark import SparkConf, SparkContext
conf = SparkConf().set("spark.ui.enabled", "false").set("spark.driver.host", "127.0.0.1")
with SparkContext("local[*]", conf=conf) as context:
    context.parallelize([], 1).count()
"""


def python(folder: Path, *words: object, **variables: str) -> None:
    """Python keeps its bytecode, as it does for an installed package."""
    env = os.environ | spark_variables(folder) | {"PYTHONDONTWRITEBYTECODE": ""} | variables
    command = [sys.executable, *map(str, words)]
    subprocess.run(command, cwd=folder, env=env, check=True, capture_output=True)


def frames(table: Path, *flags: str, **variables: str) -> None:
    words = "-m", "cloudvista", "frames", table, "--out", "tour", "--overwrite", *flags
    python(table.parent, *words, **variables)


def beside_script(
    table: Path, block_rows: list[int], rounds: int, **more: Work
) -> dict[str, float]:
    forms: list[Work] = [
        partial(python, table.parent, SCRIPT, table, "o.npy", n) for n in block_rows
    ]
    frames(table)  # compiles, if need be
    with peak_memory() as peaks:
        frames(table)
    print(f"  {table.stem}: our process peaks at {peaks.worker:,.0f} MiB", flush=True)
    theirs = quickest(forms, warm_up=False)
    return medians({"ours": partial(frames, table), "theirs": theirs, **more}, rounds)


def tours(folder: Path, rounds: int) -> list[Target]:
    path, numbers = write_mixture(folder / "small.parquet", 100_000, 16), itertools.count()

    def first() -> None:
        frames(path, NUMBA_CACHE_DIR=str(folder / f"empty-{next(numbers)}"))

    small = beside_script(path, [25_000, 100_000], 2 * rounds + 1, first=first)
    long = write_mixture(folder / "long.parquet", 10_000_000, 16)
    took = beside_script(long, [500_000, 1_000_000], rounds)
    long.unlink()
    embeddings = write_embeddings(folder / "wide.parquet", 300_000, 768)
    wide = beside_script(embeddings, [150_000, 300_000], rounds)
    embeddings.unlink()
    return [
        Target("Cold `frames`, 100,000 × 16", BESIDE, small["ours"], small["theirs"], 3),
        Target("Cold `frames`, 10,000,000 × 16", BESIDE, took["ours"], took["theirs"], 2.5),
        Target("Cold `frames`, 300,000 × 768 in a list", BESIDE, wide["ours"], wide["theirs"], 2),
        Target("The first `frames` after installing", BESIDE, small["first"], small["theirs"], 1),
    ]


def iris(folder: Path, rounds: int) -> list[Target]:
    flowers, path = load_iris(), folder / "iris.csv"
    csv.write_csv(pa.table(list(flowers.data.T), names=flowers.feature_names), path)
    reading: dict[str, Work] = {
        "inspect": partial(python, folder, "-m", "cloudvista", "inspect", path),
        "pandas": partial(python, folder, "-c", "import pandas; pandas.read_csv('iris.csv')"),
    }
    medians(reading, 1)
    frames(path)
    starting: dict[str, Work] = {
        "spark": partial(frames, path, "--engine=spark"),
        "bare": partial(python, folder, "-c", BARE_SPARK),
    }
    took = medians(reading, 3 * rounds) | medians(starting, rounds)
    pandas, bare = "importing pandas and reading it", "a bare PySpark start and one empty job"
    return [
        Target(
            "Cold `inspect` of a small CSV", pandas, took["inspect"], took["pandas"], 2, within=True
        ),
        Target(
            "Cold `frames` of it, on Spark", bare, took["spark"], took["bare"], 1.5, within=True
        ),
    ]


def measure(rounds: int = 3) -> list[Target]:
    print(f"Cold starts on {machine()}")
    with tempfile.TemporaryDirectory() as folder:
        return [*tours(Path(folder), rounds), *iris(Path(folder), rounds)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    print(*measure(**vars(parser.parse_args())), sep="\n")
