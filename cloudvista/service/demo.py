"""The demo's two tables, and a batch of each."""

from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from cloudvista.runners.progress import Progress
from cloudvista.schemas import BatchRequest, DatasetRequest
from cloudvista.service.jobs.records import Record, Records
from cloudvista.service.service import Service

ROWS = 1_000_000
_COLUMNS = 8
_NOISE = 0.02


Submitted = list[tuple[Records[Any], Record[Any]]]


def submit_demo(service: Service, folder: Path, progress: Progress) -> Submitted:
    """Write the tables to `folder`, a data root, and ask for a batch of each."""
    progress.part("Making the tables", 0, 0)
    examples = [
        ("wine.parquet", wine_table(), "cultivar"),
        ("shapes.parquet", shapes_table(ROWS), "shape"),
    ]
    made: Submitted = []
    for name, table, label in examples:  # the explorer opens the newest, so that comes last
        pq.write_table(table, folder / name, row_group_size=125_000)
        asked = DatasetRequest(source=str(folder / name), label=label)
        dataset = service.datasets.submit(asked).record
        batch = service.batches.submit(BatchRequest(dataset=dataset.resource.id)).record
        made += [(service.datasets.records, dataset), (service.batches.records, batch)]
    return made


def await_demo(service: Service, made: Submitted, progress: Progress) -> None:
    for place, (records, record) in enumerate(made):
        while not (record.resource.ended or service.closing.wait(0.1)):
            step = record.resource.step or "Starting Spark"
            progress.listener(step, (place + record.resource.progress) / len(made))
        records.done(record.resource.id)


def wine_table() -> pa.Table:
    """The UCI wine data (Forina, Aeberhard and others), as scikit-learn ships it."""
    from sklearn.datasets import load_wine

    wine = load_wine()
    columns = dict(zip(wine.feature_names, wine.data.T, strict=True))
    return pa.table(columns | {"cultivar": [f"cultivar {code + 1}" for code in wine.target]})


def shapes_table(rows: int, seed: int = 0) -> pa.Table:
    """Irregular clusters, each turned at random in eight dimensions, and uniform noise."""
    random = np.random.default_rng(seed)
    shares = {
        "ring": 0.2,
        "spiral": 0.22,
        "crescent": 0.16,
        "knot": 0.2,
        "star": 0.12,
        "blob": 0.08,
    }
    names = [*shares, "noise"]
    codes = random.choice(len(names), rows, p=[*shares.values(), _NOISE])
    values = random.uniform(-0.7, 0.7, (rows, _COLUMNS))
    centers = np.linalg.qr(random.normal(size=(_COLUMNS, _COLUMNS)))[0] * 0.95
    for code, name in enumerate(shares):
        members = np.flatnonzero(codes == code)
        turn = np.linalg.qr(random.normal(size=(_COLUMNS, 3)))[0]
        blur = random.normal(0, 0.05 if name == "blob" else 0.01, (len(members), _COLUMNS))
        values[members] = (
            centers[code] + _shape(name, random.random(len(members))).T @ turn.T + blur
        )
    columns = {f"x{place + 1}": column for place, column in enumerate(values.astype(np.float32).T)}
    return pa.table(
        columns | {"shape": pa.DictionaryArray.from_arrays(codes.astype(np.int8), names)}
    )


def _shape(name: str, along: NDArray[np.float64]) -> NDArray[np.float64]:
    """Points `along` a curve in three dimensions: shape (3, points)."""
    turn = 2 * np.pi * along
    radius, angle, height = {
        "ring": (0.5, turn, 0 * along),
        "spiral": (0.55 * np.sqrt(along), 5 * np.pi * np.sqrt(along), 0.3 * along),
        "crescent": (0.55, 1.3 * np.arcsin(2 * along - 1), 0 * along),
        "knot": (0.36 + 0.16 * np.cos(3 * turn), 2 * turn, 0.2 * np.sin(3 * turn)),
        "star": (0.45 * (5 * along % 1) ** 1.5, 0.4 * np.pi * np.floor(5 * along), 0 * along),
        "blob": (0.0, turn, 0 * along),
    }[name]
    return np.array([radius * np.cos(angle), radius * np.sin(angle), height])
