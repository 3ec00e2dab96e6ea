"""How time, memory and shuffle grow with the rows, and a worker's memory at the stated limits.

Each size runs in a process of its own, with its own Spark, so that no peak carries over. The time
is the frame pass on a warm Spark: zoom fit, read, count, shuffle, merge and write. No tiles are
kept, as in `cloudvista frames`.
"""

import argparse
import multiprocessing
import statistics
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.measuring import Peaks, machine, peak_memory, seconds, verdict
from benchmarks.tables import write_mixture
from cloudvista.operations.batches import BATCHES
from cloudvista.operations.datasets import make_dataset, open_checked
from cloudvista.operations.kind import Target
from cloudvista.operations.session import LocalSession
from cloudvista.runners.progress import Progress
from cloudvista.schemas import BatchOptions, DatasetOptions
from cloudvista.settings import load_settings
from cloudvista.store.batches import StoredBatch

COLUMNS = 16
SIZES = (10_000_000, 100_000_000)
BILLION = 1_000_000_000


@dataclass(frozen=True)
class Run:
    profile_seconds: float
    seconds: float
    peaks: Peaks
    shuffle_bytes: float
    stored_bytes: int
    entries: float  # occupied (cell, class) pairs in an average frame

    def __str__(self) -> str:
        peaks = self.peaks
        return (
            f"profile {self.profile_seconds:.1f} s, frames {self.seconds:.2f} s, "
            f"peak {peaks.total:,.0f} MiB (driver {peaks.own:,.0f}, JVM {peaks.java:,.0f}, "
            f"largest worker {peaks.worker:,.0f}), shuffle {self.shuffle_bytes / 1e6:,.1f} MB, "
            f"stored {self.stored_bytes / 1e6:,.1f} MB, {self.entries:,.0f} entries a frame"
        )


def measure(path: Path, rounds: int, label: str | None, tour: dict[str, Any]) -> Run:
    options, out = DatasetOptions(label=label), path.with_suffix(".frames")
    target = Target(str(out), replace=True)
    settings = load_settings(
        engine=tour.pop("engine", "spark"), master=tour.pop("master", None), max_tile_bytes=0
    )
    with LocalSession(settings) as session, peak_memory() as peaks:
        warm = write_mixture(path.with_suffix(".warm"), 2_000_000, COLUMNS)
        small = make_dataset(
            session, open_checked(str(warm), DatasetOptions()), DatasetOptions(), Progress()
        )
        BATCHES.run(session, small, BatchOptions(), target, Progress())

        made = []
        profiling = seconds(
            lambda: made.append(
                make_dataset(session, open_checked(str(path), options), options, Progress())
            )
        )
        before = shuffled(session)
        times = [
            seconds(lambda: BATCHES.run(session, made[0], BatchOptions(**tour), target, Progress()))
            for _ in range(rounds)
        ]
        shuffle = (shuffled(session) - before) / rounds
    stored = sum(part.stat().st_size for part in out.iterdir())
    batch = StoredBatch(str(out))
    entries = statistics.mean(len(f.cells) for f in batch.frames(range(batch.manifest.frames)))
    return Run(profiling, statistics.median(times), peaks, shuffle, stored, entries)


def shuffled(session: LocalSession) -> int:
    """Bytes that Spark has written to the shuffle so far."""
    if session.engine.name != "spark":
        return 0
    context: Any = session.engine.spark.context
    context._jsc.sc().listenerBus().waitUntilEmpty()
    return int(context._jsc.sc().statusStore().executorList(True).head().totalShuffleWrite())


def run(title: str, path: Path, *, rounds: int = 3, label: str | None = None, **tour: Any) -> Run:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        found = fresh.submit(measure, path, rounds, label, tour).result()
    print(f"  {title}: {found}", flush=True)
    return found


def write_crowded(path: Path, rows: int) -> Path:
    """The worst case for memory: 64 classes, each of which covers the whole display."""
    random = np.random.default_rng(0)
    columns = {name: random.random(rows, np.float32) for name in ("a", "b")}
    pq.write_table(
        pa.table(columns | {"kind": random.integers(64, size=rows, dtype=np.int8)}), path
    )
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--billion", action="store_true", help="also a billion rows; needs 17 GB")
    parser.add_argument("--folder", help="where to write the tables, which are deleted afterwards")
    arguments = parser.parse_args()
    print(f"Scaling: {COLUMNS} columns, 100 frames of 512² cells, on {machine()}")
    with tempfile.TemporaryDirectory(dir=arguments.folder) as folder:
        path = Path(folder, "table.parquet")
        large = run(f"{SIZES[1]:,} rows, float32", write_mixture(path, SIZES[1], COLUMNS))
        run("the same, embedded", path, engine="embedded")
        small = run(f"{SIZES[0]:,} rows, float32", write_mixture(path, SIZES[0], COLUMNS))
        run("the same, embedded", path, engine="embedded")
        time, memory = large.seconds / small.seconds, large.peaks.total / small.peaks.total
        print(f"10× the rows: {time:.1f}× the time (at most 11×: {verdict(time <= 11)})")
        print(f"  and {memory:.2f}× the memory (within 25%: {verdict(abs(memory - 1) <= 0.25)})")

        others = [
            run("the same 10M rows, one core", path, master="local[1]"),
            run("the same 10M rows, 8 classes", path, label="kind"),
            run("the same 10M rows, 1024² cells", path, resolution=1024),
            run("the same 10M rows, 2048² cells", path, rounds=1, resolution=2048),
            run("the same 10M rows, 2,000 frames", path, rounds=1, frames=2000),
            run("10M rows × 68 columns", write_mixture(path, SIZES[0], 68), rounds=1),
        ]
        write_crowded(path, 60_000_000)
        title = "60M rows × 2 columns, 64 classes in every cell, 8 frames"
        crowded: dict[str, Any] = {"label": "kind", "alpha": [1, 1], "zoom": 1, "frames": 8}
        others.append(run(title, path, rounds=1, **crowded))
        run("the same, embedded", path, rounds=1, engine="embedded", **crowded)
        title = "the same 60M rows, crowded 2048² cells, 24 frames"
        others.append(
            run(title, path, rounds=1, alpha=[1, 1, 0], zoom=2, frames=24, resolution=2048)
        )
        worker = max(each.peaks.worker for each in [small, large, *others])
        print(f"Largest worker: {worker:,.0f} MiB (under 1 GiB: {verdict(worker < 1024)})")
        if arguments.billion:
            write_mixture(path, BILLION, COLUMNS, narrow=True)
            run(f"{BILLION:,} rows, int8", path, rounds=1)


if __name__ == "__main__":
    main()
