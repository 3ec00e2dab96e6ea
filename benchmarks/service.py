"""The service against its targets: preview, wire size, many readers, cancel and small work."""

import argparse
import io
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import numpy as np
import psutil
import zstandard

from benchmarks.measuring import machine, peak_memory, seconds, verdict
from benchmarks.serving import Service, serving
from benchmarks.tables import write_mixture
from cloudvista.render.frame_stream import decode_stream

COLUMNS = 16
CLIENTS = 32
ROUNDS = 5
SMALL_ROWS = 100_000
IDLE_CORES = 0.2
FLAT_MIB = 32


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
