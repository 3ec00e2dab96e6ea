"""Automatic clustering beside k-means, a Gaussian mixture and Ward, by adjusted Rand index.

python -m benchmarks.clustering [FOLDER OF THE UCI FILES]
"""

import argparse
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray
from sklearn import datasets
from sklearn.cluster import AgglomerativeClustering, KMeans
from sklearn.metrics import adjusted_rand_score
from sklearn.mixture import GaussianMixture
from sklearn.preprocessing import scale

import cloudvista
from benchmarks.measuring import machine, verdict
from cloudvista.model.normalization import Normalization
from cloudvista.model.quality import error_rate
from cloudvista.schemas.maps import ClusterMap
from cloudvista.service.demo import shapes_table

NOISE = -1
SEED = 11  # of the generated tables, and not one that the method was developed on
RIVALS = ["k-means", "GMM", "Ward"]
HEADINGS = ["table", "size", "K", "CloudVista", *RIVALS, *(f"{name}, std" for name in RIVALS)]
HEADINGS += ["accuracy", "maps", "seconds", "without K"]
# Each file with the places of its measurements and of its class.
TARGETS = {
    "WBC": ("breast-cancer-wisconsin.data", range(1, 10), 10),
    "PAGE": ("page-blocks.data", range(10), 10),
    "SAT": ("sat.trn", range(36), 36),
    "SEG": ("segment.dat", range(19), 19),
    "SH": ("shuttle.tst", range(9), 9),
    "iris": ("iris.data", range(4), 4),
    "wine": ("wine.data", range(1, 14), 0),
    "ecoli": ("ecoli.data", range(1, 8), 8),
}
OTHERS = {
    "ionosphere": ("ionosphere.data", range(34), 34),
    "seeds": ("../wild/seeds_dataset.txt", range(7), 7),
    "penguins": ("../wild/penguins.csv", range(2, 6), 0),
}


@dataclass(frozen=True)
class Table:
    name: str
    values: NDArray[np.float64]  # (rows, columns)
    classes: NDArray[np.int64]  # (rows,)


def read_tables(folder: Path, files: dict[str, tuple[str, range, int]]) -> Iterator[Table]:
    for name, (file, columns, label) in files.items():
        if not (folder / file).exists():
            print(f"{name} is left out: there is no {folder / file}\n")
            continue
        lines = (folder / file).read_text().strip().splitlines()[file.endswith(".csv") :]
        fields = np.array([line.replace(",", " ").split() for line in lines])
        values = np.where(np.isin(fields, ["?", "NA"]), "nan", fields)[:, columns].astype(float)
        usable = np.isfinite(values).any(axis=1)
        yield Table(name, values[usable], np.unique(fields[usable, label], return_inverse=True)[1])


def shipped_tables() -> Iterator[Table]:
    yield Table("digits", *datasets.load_digits(return_X_y=True))
    yield Table("breast cancer", *datasets.load_breast_cancer(return_X_y=True))


def generated_tables(seed: int) -> Iterator[Table]:
    random = np.random.default_rng(seed)

    def noisy(name: str, values: NDArray[np.float64], classes: NDArray[np.int64]) -> Table:
        shape = len(values) // 9, values.shape[1]
        noise = random.uniform(values.min(axis=0), values.max(axis=0), shape)
        classes = np.append(classes, np.full(len(noise), NOISE))
        return Table(f"{name}, 10% noise", np.vstack([values, noise]), classes)

    def blobs(columns: int, spread: float) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        sizes, spreads = [3000, 1200, 500, 200, 100], spread * random.uniform(0.5, 1.5, 5)
        return datasets.make_blobs(sizes, columns, cluster_std=spreads, random_state=seed)

    yield Table("moons", *datasets.make_moons(600, noise=0.08, random_state=seed))
    yield noisy("moons", *datasets.make_moons(5000, noise=0.07, random_state=seed))
    yield noisy("rings", *datasets.make_circles(5000, noise=0.05, factor=0.5, random_state=seed))
    arms, along = random.integers(3, size=6000), np.sqrt(random.uniform(0.03, 1, 6000))
    spirals = along * np.exp(2j * np.pi * (1.25 * along + arms / 3))
    points = np.column_stack([spirals.real, spirals.imag]) + random.normal(0, 0.02, (6000, 2))
    yield Table("spirals", points[:900], arms[:900])
    yield noisy("spirals", points, arms)
    yield Table("unequal blobs in 2", *blobs(2, 0.8))
    yield noisy("unequal blobs in 10", *blobs(10, 2))
    yield Table("unequal blobs in 70", *blobs(70, 8))
    values, classes = blobs(3, 0.8)
    hidden = np.hstack([values, random.uniform(size=(len(values), 30))])
    yield Table("blobs in 3 of 33", hidden, classes)
    demo = shapes_table(12_000, seed).to_pandas()
    shapes = np.where(demo["shape"] == "noise", NOISE, demo.pop("shape").cat.codes)
    yield Table("the demo's shapes", demo.to_numpy(float), shapes)


def rivals(values: NDArray[np.float64], clusters: int) -> list[NDArray[np.int64]]:
    return [
        method.fit_predict(values)
        for method in (
            KMeans(clusters, n_init=10, random_state=0),
            GaussianMixture(clusters, n_init=10, random_state=0),
            AgglomerativeClustering(clusters),
        )
    ]


def compare(local: cloudvista.Local, table: Table, folder: Path) -> list[float]:
    """Print the table's line, and return the indexes of CloudVista and of its six rivals."""
    path = folder / f"{len(list(folder.iterdir()))}.parquet"
    pq.write_table(pa.table({f"x{n}": column for n, column in enumerate(table.values.T)}), path)
    dataset, clusters = local.dataset(path), len(set(table.classes.tolist()) - {NOISE})
    start = time.perf_counter()
    labeling = dataset.cluster(clusters=clusters)
    seconds, labels = time.perf_counter() - start, labeling.labels()
    map = ClusterMap.model_validate(labeling.map)
    used = table.values[:, [int(name[1:]) for name in map.columns]]
    values = Normalization.of(map).apply(used)
    results = [labels, *rivals(values, clusters), *rivals(scale(values), clusters)]
    scores = [adjusted_rand_score(table.classes, result) for result in results]
    accuracy = 1 - error_rate(Counter(zip(labels.tolist(), table.classes.tolist(), strict=True)))
    unguided = dataset.cluster().labels()
    print(
        f"| {table.name} | {len(labels):,} × {table.values.shape[1]} | {clusters} | "
        f"{cells(scores)} | {accuracy:.1%} | {len(list(map.walk()))} | {seconds:.0f} | "
        f"{adjusted_rand_score(table.classes, unguided):.2f} ({unguided.max()}) |",
        flush=True,
    )
    return scores


def cells(scores: list[float], digits: int = 2) -> str:
    """The best of them in bold."""
    texts = [f"{score:z.{digits}f}" for score in scores]
    return " | ".join(f"**{text}**" if text == max(texts, key=float) else text for text in texts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("../shared/data/uci"))
    uci = parser.parse_args().folder
    print(f"{machine()}\n")
    developed = list(read_tables(uci, TARGETS)) or [
        Table("iris", *datasets.load_iris(return_X_y=True)),
        Table("wine", *datasets.load_wine(return_X_y=True)),
    ]
    sections = {
        "Tables that the method was developed on": developed,
        "Other real tables": [*read_tables(uci, OTHERS), *shipped_tables()],
        "Generated tables": list(generated_tables(SEED)),
    }
    with tempfile.TemporaryDirectory() as folder, cloudvista.Local(progress=False) as local:
        for title, tables in sections.items():
            print(f"### {title}\n\n| {' | '.join(HEADINGS)} |\n{'|---' * len(HEADINGS)}|")
            means = np.mean([compare(local, table, Path(folder)) for table in tables], axis=0)
            print(f"| mean | | | {cells(means.tolist(), 3)} | | | | |\n")
            print(f"At or above every rival's mean: {verdict(means[0] >= means.max())}\n")


if __name__ == "__main__":
    main()
