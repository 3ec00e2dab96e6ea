"""A profile and 100 frames on a warm Spark, beside an earlier commit of this repository."""

import argparse
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from benchmarks.measuring import Target, Work, machine, medians
from benchmarks.tables import write_mixture

ROOT = Path(__file__).parent.parent
# It answers each path on its standard input with a digest of the table's last frame.
PROGRAM = """
import hashlib, sys, cloudvista
with cloudvista.Local(progress=False) as local:
    for path in sys.stdin:
        batch = local.dataset(path.strip()).batch()
        print(hashlib.sha256(batch[99]).hexdigest(), flush=True)
"""


class Version:
    def __init__(self, process: subprocess.Popen[str]) -> None:
        self._process = process
        self.digest = ""

    def tour(self, table: Path) -> None:
        assert self._process.stdout
        print(table, file=self._process.stdin, flush=True)
        self.digest = self._process.stdout.readline()
        if not self.digest:
            raise SystemExit("A version failed. Its error is above.")


@contextmanager
def running(source: Path) -> Iterator[Version]:
    variables = {"PYTHONPATH": str(source), "CLOUDVISTA_ENGINE": "spark"}
    with subprocess.Popen(
        [sys.executable, "-c", PROGRAM],
        cwd=source,
        env=os.environ | variables | {"CLOUDVISTA_MAX_TILE_BYTES": "0"},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        yield Version(process)


def measure(commit: str = "ccb9662", rows: int = 100_000_000, rounds: int = 3) -> list[Target]:
    print(f"Beside commit {commit}, on {machine()}")
    archive = subprocess.check_output(["git", "archive", commit, "cloudvista", "conf"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        table = write_mixture(Path(folder, "table.parquet"), rows, 16)
        small = write_mixture(Path(folder, "small.parquet"), 2_000_000, 16)
        with running(ROOT) as ours, running(Path(folder)) as theirs:
            for version in (ours, theirs) * 2:
                version.tour(small)
            contenders: dict[str, Work] = {
                "ours": partial(ours.tour, table),
                "theirs": partial(theirs.tour, table),
            }
            took = medians(contenders, rounds)
    if ours.digest != theirs.digest:
        raise SystemExit(f"The frames differ from those of commit {commit}.")
    work = f"A profile and 100 frames of {rows:,} × 16 on Spark"
    return [Target(work, f"commit {commit}", took["ours"], took["theirs"], 1.6)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default="ccb9662")
    parser.add_argument("--rows", type=int, default=100_000_000)
    parser.add_argument("--rounds", type=int, default=3)
    print(*measure(**vars(parser.parse_args())), sep="\n")
