"""The service against its targets: preview, wire size, many readers, cancel and small work."""

import argparse
import io
import itertools
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import httpx
import numpy as np
import psutil
import zstandard

from benchmarks.measuring import machine, peak_memory, seconds, verdict
from benchmarks.tables import write_mixture
from cloudvista.render.wire import decode_stream

COLUMNS = 16
CLIENTS = 32
ROUNDS = 5
SMALL_ROWS = 100_000
# Minutes of work at the default size. It is always cancelled.
HUGE = {"frames": 10_000, "resolution": 256, "zoom": 0.4}
IDLE_CORES = 0.2
FLAT_MIB = 32

_seeds = itertools.count(1)  # identical requests would share one result


@dataclass(frozen=True)
class Service:
    http: httpx.Client
    pid: int

    def post(self, kind: str, wait: float = 3600, **request: Any) -> str:
        reply = self.http.post(f"v1/{kind}?wait={wait}", json=request).raise_for_status().json()
        if wait and reply["status"] != "done":
            raise RuntimeError(reply["error"])
        return reply["id"]

    def batch(self, dataset: str, wait: float = 3600, **options: Any) -> str:
        return self.post("batches", wait, dataset=dataset, seed=next(_seeds), **options)

    def state(self, batch: str, wait: float = 0) -> dict[str, Any]:
        return self.http.get(f"v1/batches/{batch}?wait={wait}").json()

    def sent_bytes(self, path: str, encoding: str = "zstd") -> int:
        with self.http.stream("GET", path, headers={"Accept-Encoding": encoding}) as reply:
            return sum(map(len, reply.raise_for_status().iter_raw()))

    def busy_cores(self, interval: float = 0.1) -> float:
        """The cores that the JVM and its workers use over the next `interval` seconds."""

        def used() -> dict[int, float]:
            times = {}
            for child in psutil.Process(self.pid).children(recursive=True):
                with suppress(psutil.Error):
                    times[child.pid] = sum(child.cpu_times()[:2])
            return times

        before = used()
        time.sleep(interval)
        return sum(now - before.get(pid, 0) for pid, now in used().items()) / interval

    @contextmanager
    def counting(self, dataset: str) -> Iterator[str]:
        """A huge batch whose tasks are running."""
        huge = self.batch(dataset, 0, **HUGE)
        while (state := self.state(huge, 0.05))["progress"] <= 0.05:
            if state["error"]:
                raise RuntimeError(state["error"])
        yield huge
        self.http.delete(f"v1/batches/{huge}").raise_for_status()


@contextmanager
def serving(folder: Path) -> Iterator[Service]:
    command = [sys.executable, "-m", "cloudvista", "serve", "--host", "127.0.0.1", "--port", "0"]
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        try:
            assert process.stdout
            if not (url := re.search(r"http://\S+", process.stdout.readline())):
                raise RuntimeError("The service did not start. Run `cloudvista serve` to see why.")
            with httpx.Client(base_url=url[0], timeout=3600, trust_env=False) as http:
                yield Service(http, process.pid)
        finally:
            process.terminate()


def preview(service: Service, dataset: str) -> None:
    """Each time runs from the POST to the last byte, so each includes fitting the zoom."""

    def previewed() -> float:
        began = time.perf_counter()
        batch = service.batch(dataset, 0)
        service.sent_bytes(f"v1/batches/{batch}/preview")
        taken = time.perf_counter() - began
        service.state(batch, 3600)
        return taken

    def exact() -> float:
        return seconds(lambda: service.sent_bytes(f"v1/batches/{service.batch(dataset)}/frames"))

    rounds = [
        (previewed(), exact(), seconds(lambda: service.batch(dataset))) for _ in range(ROUNDS)
    ]
    early, fetched, made = map(statistics.median, zip(*rounds, strict=True))
    print(f"Exact batch of 100 frames: made in {made:.2f} s, made and fetched in {fetched:.2f} s")
    print(
        f"Whole preview, while that batch is made: {early:.2f} s, {early / made:.0%} of the time "
        f"to make it (target: under 20%) {verdict(early < made / 5)}"
    )


def wire_size(service: Service, batch: str) -> None:
    path = f"v1/batches/{batch}/frames"
    frames = decode_stream(io.BytesIO(service.http.get(path).content))
    dense = sum(len(zstandard.compress(f.dense().astype(np.uint32).tobytes())) for f in frames)
    print(f"100 frames as zstd over dense uint32: {dense / 1e6:.2f} MB")
    for encoding in ("zstd", "gzip"):
        sent = service.sent_bytes(path, encoding)
        print(
            f"  on the wire with {encoding}: {sent / 1e6:.2f} MB, {sent / dense:.0%} "
            f"(target: at most 80%) {verdict(sent <= 0.8 * dense)}"
        )


def many_readers(service: Service, dataset: str, batch: str) -> None:
    path = f"v1/batches/{batch}/frames"
    whole = service.sent_bytes(path)

    def fetched_whole(client: int) -> bool:
        try:
            return service.sent_bytes(path) == whole
        except httpx.HTTPError:
            return False

    peaks, faults = [], 0
    with service.counting(dataset) as huge, ThreadPoolExecutor(CLIENTS) as clients:
        idle = psutil.Process(service.pid).memory_info().rss / 2**20
        for _ in range(3):
            with peak_memory(service.pid) as peak:
                faults += list(clients.map(fetched_whole, range(CLIENTS))).count(False)
            peaks.append(peak.own)
        busy = service.state(huge)["status"] == "running"
    print(
        f"{CLIENTS} clients fetch 100 frames each, 3 times, "
        f"{'during a batch' if busy else 'outlasting the batch (raise --rows)'}: "
        f"{faults} errors {verdict(busy and not faults)}"
    )
    print(
        f"  server memory: {idle:.0f} MiB before, then peaks of "
        f"{', '.join(f'{peak:.0f}' for peak in peaks)} MiB (target: within {FLAT_MIB} MiB of each "
        f"other) {verdict(max(peaks) - min(peaks) <= FLAT_MIB)}"
    )


def beside_huge(service: Service, dataset: str, small: str) -> None:
    def small_batch() -> float:
        return statistics.median(seconds(lambda: service.batch(small)) for _ in range(3))

    alone = small_batch()
    with service.counting(dataset):
        beside = small_batch()
    print(f"A batch of {SMALL_ROWS:,} rows: {alone:.2f} s alone, {beside:.2f} s beside a huge one")


def cancel(service: Service, dataset: str) -> None:
    taken = []
    for _ in range(3):
        with service.counting(dataset) as huge:
            began = time.perf_counter()
            service.http.post(f"v1/batches/{huge}/cancel").raise_for_status()
            while service.busy_cores() > IDLE_CORES and time.perf_counter() < began + 60:
                continue
            taken.append(time.perf_counter() - began)
    print(
        f"From a cancel to idle cores, slowest of 3: {max(taken):.2f} s (target: within 2 s) "
        f"{verdict(max(taken) <= 2)}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    rows = parser.parse_args().rows
    print(f"{machine()}\n{rows:,} rows × {COLUMNS} columns, 512² cells")
    with tempfile.TemporaryDirectory(prefix="cloudvista-bench-") as name:
        folder = Path(name)
        write_mixture(folder / "big.parquet", rows, COLUMNS)
        write_mixture(folder / "small.parquet", SMALL_ROWS, COLUMNS)
        with serving(folder) as service:
            big = service.post("datasets", source="big.parquet")
            small = service.post("datasets", source="small.parquet")
            batch = service.batch(big)  # these two lines also warm the workers and the server
            service.sent_bytes(f"v1/batches/{batch}/preview")
            preview(service, big)
            wire_size(service, batch)
            many_readers(service, big, batch)
            beside_huge(service, big, small)
            cancel(service, big)


if __name__ == "__main__":
    main()
