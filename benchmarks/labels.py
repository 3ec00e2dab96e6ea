"""Labelling: its errors on a table like iVIBRATE's LDS, and its time beside Spark MLlib's."""

import argparse
import shutil
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyspark.ml.clustering import KMeans
from pyspark.ml.feature import VectorAssembler
from pyspark.sql import functions
from scipy.spatial import cKDTree

import cloudvista
from benchmarks.measuring import machine, medians, verdict
from benchmarks.sparks import plain_spark
from benchmarks.tables import CLUSTERS, write_mixture
from cloudvista.model.quality import error_rate

ROWS, SAMPLE_ROWS, COLUMNS = 1_000_000, 10_000, 5
OUTLIERS, TINY = 0, 6  # the true classes besides the clusters 1 to 5
REPRESENTATIVES, SHRINK = 20, 0.5  # CURE's settings, as in the paper


def lds(seed: int) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Three round clusters, a crescent and a wave, 1% outliers, and a cluster of 0.01%."""
    random = np.random.default_rng(seed)
    truth = random.choice(7, ROWS, p=[0.0099, 0.24, 0.15, 0.1, 0.25, 0.25, 0.0001])
    along = random.uniform(-1, 1, ROWS)
    flat = {
        1: [-0.55, 0.55] + 0 * along[:, None],
        2: [0.1, 0.65] + 0 * along[:, None],
        3: [0.5, -0.3] + 0 * along[:, None],
        4: [0.5, -0.3] + 0.42 * np.c_[np.cos(2 * along), np.sin(2 * along)],
        5: np.c_[-0.5 + 0.2 * np.sin(4 * along), -0.4 + 0.45 * along],
        TINY: [0.7, 0.7] + 0 * along[:, None],
    }
    spreads = {1: 0.075, 2: 0.055, 3: 0.04, 4: 0.025, 5: 0.025, TINY: 0.01}
    values = random.uniform(-1, 1, (ROWS, COLUMNS))
    for kind, spread in spreads.items():
        middle = np.pad(flat[kind][truth == kind], [(0, 0), (0, COLUMNS - 2)])
        values[truth == kind] = random.normal(middle, spread)
    return values @ np.linalg.qr(random.normal(size=(COLUMNS, COLUMNS)))[0], truth


def as_table(values: NDArray[np.float64]) -> pa.Table:
    return pa.table({f"x{place}": column for place, column in enumerate(values.T)})


def representatives(points: NDArray[np.float64]) -> NDArray[np.float64]:
    """CURE's well-scattered points of a cluster, shrunk towards its mean."""
    mean, chosen = points.mean(axis=0), []
    distances = np.linalg.norm(points - mean, axis=1)
    for _ in range(REPRESENTATIVES):
        chosen.append(points[distances.argmax()])
        distances = np.minimum(distances, np.linalg.norm(points - chosen[-1], axis=1))
    return mean + (1 - SHRINK) * (np.array(chosen) - mean)


def compare_errors(local: cloudvista.Local, seed: int) -> None:
    values, truth = lds(seed)
    sample = local.dataset(as_table(values[:SAMPLE_ROWS]), bounds="minmax")
    map = sample.batch(start_view="pca", frames=1, resolution=688).map(0, clusters=5)
    drawn, whole = sample.label(map).labels(), local.dataset(as_table(values))
    members = [values[:SAMPLE_ROWS][drawn == cluster] for cluster in range(1, 6)]
    centroids = cKDTree([points.mean(axis=0) for points in members])
    scattered = cKDTree(np.vstack([representatives(points) for points in members]))
    adaptive = whole.label(map, adaptive=True)
    labels = {
        "centroid": centroids.query(values)[1],
        "representative points": scattered.query(values)[1] // REPRESENTATIVES,
        "basic": whole.label(map).labels(),
        "adaptive": adaptive.labels(),
    }
    known = np.where(truth == TINY, OUTLIERS, truth).tolist()
    errors = {
        name: error_rate(Counter(zip(found.tolist(), known, strict=True)))
        for name, found in labels.items()
    }
    print(f"Seed {seed}:", ", ".join(f"{name} {error:.2%}" for name, error in errors.items()))
    others = min(errors["centroid"], errors["representative points"])
    holds = errors["adaptive"] < min(errors["basic"], 0.01) and errors["basic"] < others
    print(f"  adaptive < basic < both others, and adaptive under 1%: {verdict(holds)}")

    outliers = whole.drill(adaptive.map, 0)
    report_tiny(f"the search of the {outliers.rows:,} outliers", outliers.cluster().labels(), truth)
    # As a user would: mark the patches that the Observer points at, and let the marks grow.
    patches = [w["place"] for w in adaptive.summary["warnings"][0] if not w["clusters"]]
    square = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * 2 / map["resolution"]
    marks = [
        {"cluster": number, "polygon": (place + square).tolist()}
        for number, place in enumerate(patches, start=1)
    ]
    found = outliers.label(map | {"regions": marks}, adaptive=True).labels() if marks else 0 * truth
    report_tiny(f"marking the Observer's {len(marks)} patches among them", found, truth)


def report_tiny(how: str, found: NDArray[np.integer], truth: NDArray[np.int64]) -> None:
    tiny = found[truth == TINY]
    ((cluster, held),) = Counter(tiny[tiny > 0].tolist()).most_common(1) or [(-2, 0)]
    size = int((found == cluster).sum())
    print(
        f"  {how} gives {size} rows with {held} of the tiny cluster's {len(tiny)}: "
        f"{verdict(2 * held > max(len(tiny), size))}"
    )


def compare_times(spark: Any, local: cloudvista.Local, folder: Path, rows: int) -> None:
    """Both read Parquet, and write the input's columns, `row` and `cluster` as zstd Parquet."""
    source = write_mixture(folder / "table.parquet", rows, 16)
    dataset = local.dataset(source)
    map = dataset.batch(start_view="pca", frames=1, resolution=688).map(0, clusters=CLUSTERS)
    assembler = VectorAssembler(inputCols=dataset.columns, outputCol="features")
    some = assembler.transform(spark.read.parquet(str(source)).limit(50_000))
    model = KMeans(k=CLUSTERS, seed=0, predictionCol="cluster").fit(some)

    def ours() -> None:
        dataset.label(map, out=folder / "ours")
        shutil.rmtree(folder / "ours")

    def theirs() -> None:
        table = spark.read.parquet(str(source))
        table = table.withColumn("row", functions.col("_metadata.row_index"))
        labelled = model.transform(assembler.transform(table)).drop("features")
        labelled.write.parquet(str(folder / "theirs"), compression="zstd")
        shutil.rmtree(folder / "theirs")

    medians({"ours": ours, "theirs": theirs}, 1)  # warms both
    times = medians({"ours": ours, "theirs": theirs}, 3)
    ratio = times["ours"] / times["theirs"]
    print(
        f"{rows:,} rows × 16: basic labelling {times['ours']:.1f} s, KMeansModel.transform "
        f"{times['theirs']:.1f} s: {ratio:.2f}× its time (at most 1×: {verdict(ratio <= 1)})"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000, help="To time; 0 for none.")
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    print(f"Labelling on {machine()}")
    with (
        tempfile.TemporaryDirectory() as folder,
        plain_spark(Path(folder)) as spark,
        cloudvista.Local(spark, progress=False) as local,
    ):
        for seed in range(arguments.seeds):
            compare_errors(local, seed)
        if arguments.rows:
            compare_times(spark, local, Path(folder), arguments.rows)


if __name__ == "__main__":
    main()
