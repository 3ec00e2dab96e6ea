"""Whole batches over REST, from Parquet to Parquet, beside datashader on threads and on Spark."""

import argparse
import io
import os
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.measuring import Target, Work, machine, medians, quickest
from benchmarks.peers import Peer, Threaded, check_agreement, on_spark
from benchmarks.serving import Service, serving
from benchmarks.sparks import plain_spark
from benchmarks.tables import CLUSTERS, write_mixture
from cloudvista.model.normalization import Normalization
from cloudvista.render.frame_stream import decode_stream

COLUMNS = [f"x{place}" for place in range(16)]
THREADS = os.cpu_count() or 1
THREADED = f"datashader on {THREADS} threads"


def peer_of(service: Service, dataset: str, path: Path, frames: int) -> Peer:
    """A peer with the views of one of our batches, checked to give the same counts."""
    stream = service.http.get(f"v1/batches/{service.batch(dataset, frames=frames)}/frames").content
    ours = list(decode_stream(io.BytesIO(stream)))
    details = service.http.get(f"v1/datasets/{dataset}").json()["profile"]["details"]
    lower, upper = np.array([(d["lower"], d["upper"]) for d in details if d["name"] in COLUMNS]).T
    peer = Peer.of([frame.view for frame in ours], Normalization(lower, upper, lower, (-1, 1)), 512)
    check_agreement(THREADED, Threaded(peer, path, COLUMNS, THREADS, 1)()[-1], ours[-1].dense())
    return peer


def warm(folder: Path, rows: int, rounds: int) -> list[Target]:
    """Each of our batches has a new seed, so that none is answered from an earlier one."""
    path = write_mixture(folder / "table.parquet", rows, len(COLUMNS))
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with (
        serving(folder) as service,
        serving(folder, workspace="other", max_tile_bytes="0") as uncached,
        plain_spark(folder) as spark,
        threadpool_limits(1),
    ):
        plain = service.post("datasets", source=path.name)
        labelled = service.post("datasets", source=path.name, label="kind")
        again = uncached.post("datasets", source=path.name)
        tour, one = (peer_of(service, plain, path, frames) for frames in (100, 1))
        contenders: dict[str, Work] = {
            "batch": partial(service.batch, plain),
            "threads": quickest([Threaded(tour, path, COLUMNS, THREADS, n) for n in (2, 5)]),
            "spark": quickest(
                [partial(on_spark, spark, tour, path, COLUMNS, n) for n in (10**6, 25 * 10**5)]
            ),
            "first": partial(uncached.batch, again),
            "classes": partial(service.batch, labelled),
            "fine": partial(service.batch, plain, resolution=1024),
        }
        medians({name: contenders[name] for name in ("batch", "first", "classes", "fine")}, 1)
        took = medians(contenders, rounds)
        # These are short, and would have gone cold again after each round of the others.
        singles: dict[str, Work] = {
            "frame": partial(service.batch, plain, frames=1),
            "first frame": partial(uncached.batch, again, frames=1),
            "their frame": quickest([Threaded(one, path, COLUMNS, THREADS, n) for n in (1, 2, 5)]),
        }
        took |= medians(singles, 3 * rounds)
    batch, own = f"A warm batch over REST, {rows:,} × 16", "our plain batch"
    return [
        Target(batch, THREADED, took["batch"], took["threads"], 4),
        Target("The same", "`mapInArrow` + datashader", took["batch"], took["spark"], 5),
        Target(f"With {CLUSTERS} classes", own, took["classes"], took["batch"], 1.6, within=True),
        Target("At 1024²", own, took["fine"], took["batch"], 2, within=True),
        Target("One exact frame", THREADED, took["frame"], took["their frame"], 1),
        Target("The batch with no tiles kept", THREADED, took["first"], took["threads"], 3.3),
        Target(
            "One frame with no tiles kept", THREADED, took["first frame"], took["their frame"], 1
        ),
    ]


def measure(rows: int = 10_000_000, rounds: int = 5) -> list[Target]:
    print(f"Batches on {machine()}")
    with tempfile.TemporaryDirectory() as folder:
        return warm(Path(folder), rows, rounds)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--rounds", type=int, default=5)
    print(*measure(**vars(parser.parse_args())), sep="\n")
