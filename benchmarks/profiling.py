"""A warm profile of a Parquet file, beside DuckDB's bounds, means and deviations."""

import argparse
import os
import tempfile
from pathlib import Path

import duckdb
import numpy as np

import cloudvista
from benchmarks.measuring import Target, Work, machine, medians
from benchmarks.tables import write_mixture

COLUMNS = [f"x{place}" for place in range(16)]
THREADS = os.cpu_count() or 1


def measure(rows: int = 10_000_000, rounds: int = 9) -> list[Target]:
    """Ours also draws the sample, makes histograms, and counts the classes of the text column."""
    print(f"Profiles on {machine()}")
    figures = ", ".join(f"min({c}), max({c}), avg({c}), stddev_pop({c})" for c in COLUMNS)
    with (
        tempfile.TemporaryDirectory() as folder,
        cloudvista.Local(engine="embedded", progress=False) as embedded,
        cloudvista.Local(engine="spark", progress=False) as spark,
        duckdb.connect(config={"threads": THREADS}) as database,
    ):
        path = write_mixture(Path(folder, "table.parquet"), rows, len(COLUMNS))

        def theirs() -> list[tuple[float, ...]]:
            return database.execute(
                f"select {figures} from read_parquet(?)", [str(path)]
            ).fetchall()

        details = embedded.dataset(path).profile["details"][: len(COLUMNS)]
        ours = np.array([(column["min"], column["max"], column["mean"]) for column in details])
        np.testing.assert_allclose(ours, np.reshape(theirs(), (-1, 4))[:, :3], rtol=1e-6)
        contenders: dict[str, Work] = {
            "embedded": lambda: embedded.dataset(path),
            "spark": lambda: spark.dataset(path),
            "theirs": theirs,
        }
        medians(contenders, 2)
        took = medians(contenders, rounds)
    beside = f"DuckDB on {THREADS} threads"
    return [
        Target(f"A warm profile of {rows:,} × 16", beside, took["embedded"], took["theirs"], 2.5),
        Target("The same, on Spark", beside, took["spark"], took["theirs"], 1),
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--rounds", type=int, default=9)
    print(*measure(**vars(parser.parse_args())), sep="\n")
