"""The groups of the clover table, small and large, through the command line.

python -m benchmarks.groups [ROWS]...
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.glyph_tables import OUTLIERS, write_clover
from benchmarks.measuring import machine, peak_memory

CELL_SIZES = ("0.125", "0.025", None, "0.001")


def describe(path: Path, rows: int, cell_size: str | None) -> str:
    command = [sys.executable, "-m", "cloudvista", "summarize", str(path), "--json"]
    command += ["--cell-size", cell_size] if cell_size else []
    start = time.perf_counter()
    with peak_memory() as peaks:
        ran = subprocess.run(command, capture_output=True, text=True, check=False)
    cost = f"{time.perf_counter() - start:.0f} | {peaks.worker:.0f}"
    if ran.returncode:
        return f"{cell_size} | {ran.stderr.splitlines()[-1]} | | | {cost}"
    found = json.loads(ran.stdout)
    sizes = [group["rows"] for group in found["groups"] if not group["outlier"]]
    alone = [group["first_row"] for group in found["groups"] if group["outlier"]]
    planted = sum(row >= rows - OUTLIERS for row in alone)
    size = cell_size or f"{found['cell_size']} (chosen)"
    groups = f"{len(sizes)}, of {min(sizes):,} to {max(sizes):,} rows"
    return f"{size} | {groups} | {planted} | {len(alone) - planted} | {cost}"


if __name__ == "__main__":
    print(machine())
    print("| rows | cell size | groups | planted outliers | others | seconds | Python MiB |")
    with tempfile.TemporaryDirectory() as folder:
        for count in map(int, sys.argv[1:] or ["1211", "10000000"]):
            table = write_clover(Path(folder, f"{count}.parquet"), count)
            for asked in CELL_SIZES:
                print(f"| {count:,} | {describe(table, count, asked)} |", flush=True)
