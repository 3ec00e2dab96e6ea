"""A real `cloudvista serve` for the benchmarks to call."""

import itertools
import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import httpx
import psutil

# Minutes of work at the default size. It is always cancelled.
HUGE = {"frames": 10_000, "resolution": 256, "zoom": 0.4}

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
def serving(folder: Path, **settings: str) -> Iterator[Service]:
    command = [sys.executable, "-m", "cloudvista", "serve", "--host", "127.0.0.1", "--port", "0"]
    with subprocess.Popen(
        command,
        cwd=folder,
        env=os.environ | {f"CLOUDVISTA_{k.upper()}": v for k, v in settings.items()},
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    ) as process:
        try:
            assert process.stdout
            if not (url := re.search(r"http://\S+", process.stdout.readline())):
                raise RuntimeError("The service did not start. Run `cloudvista serve` to see why.")
            with httpx.Client(base_url=url[0], timeout=3600, trust_env=False) as http:
                yield Service(http, process.pid)
        finally:
            process.terminate()
