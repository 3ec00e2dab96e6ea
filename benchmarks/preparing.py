"""A profile and a batch with `prepare` auto, beside the same without it."""

import argparse
import os
import tempfile
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import cloudvista
from benchmarks.measuring import Target, machine, medians
from benchmarks.tables import mixture, write_embeddings, write_mixture


def write_dirty(path: Path, rows: int, columns: int) -> Path:
    """Every column has a long tail, and one has -999 in every fiftieth row."""
    names = [f"x{place}" for place in range(columns)]
    schema = pa.schema(dict.fromkeys(names, pa.float32()))
    with pq.ParquetWriter(path, schema, use_dictionary=False) as writer:
        for values, _ in mixture(rows, columns):
            tailed = np.exp(10 * values)
            tailed[0, ::50] = -999
            writer.write_table(pa.table(list(tailed), schema=schema))
    return path


def measure(rounds: int = 5) -> list[Target]:
    print(f"Preparing on {machine()}")
    tables = {
        "10,000,000 × 16, well behaved": partial(write_mixture, rows=10_000_000, columns=16),
        "10,000,000 × 16, long tails and -999": partial(write_dirty, rows=10_000_000, columns=16),
        "300,000 × 768 in a list": partial(write_embeddings, rows=300_000, columns=768),
    }
    found = []
    os.environ["CLOUDVISTA_MAX_TILE_BYTES"] = "0"  # as in `cloudvista frames`
    with (
        tempfile.TemporaryDirectory() as folder,
        cloudvista.Local(engine="embedded", progress=False) as local,
    ):

        def run(path: Path, prepare: Literal["none", "auto"]) -> None:
            dataset = local.dataset(path, prepare=prepare)
            dataset.batch()
            dataset.delete()

        for title, write in tables.items():
            path = write(Path(folder, "table.parquet"))
            both = {"auto": partial(run, path, "auto"), "none": partial(run, path, "none")}
            medians(both, 1)
            took = medians(both, rounds)
            found.append(Target(title, "`prepare` none", took["auto"], took["none"], 1.5, True))
    return found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    print(*measure(**vars(parser.parse_args())), sep="\n")
