"""Timing, peak memory and the description of the machine."""

import os
import platform
import re
import statistics
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

Work = Callable[[], object]


def machine() -> str:
    about = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    name = re.search(r"model name\s*: (.*)", about)
    return (
        f"{name[1] if name else platform.machine()}{', AVX-512' * ('avx512f' in about)}, "
        f"{os.cpu_count()} cores, {psutil.virtual_memory().total / 2**30:.0f} GiB, "
        f"Python {platform.python_version()}"
    )


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def medians(contenders: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Median seconds of each, run in turn so that drift in the machine hits all alike."""
    times = [{name: seconds(work) for name, work in contenders.items()} for _ in range(rounds)]
    return {name: statistics.median(each[name] for each in times) for name in contenders}


def quickest(forms: list[Work], *, warm_up: bool = True) -> Work:
    """Each runs once for the choice, after once to warm up."""
    named = {str(place): form for place, form in enumerate(forms)}
    if warm_up:
        medians(named, 1)
    times = medians(named, 1)
    return named[min(times, key=times.__getitem__)]


@dataclass
class Peaks:
    """The highest resident memory seen, in MiB."""

    total: float = 0.0  # the process and all its descendants, at one moment
    own: float = 0.0  # the process alone
    java: float = 0.0
    worker: float = 0.0  # the largest Python process among the descendants


@contextmanager
def peak_memory(pid: int | None = None) -> Iterator[Peaks]:
    """Sample a process, this one by default, and its descendants 20 times a second."""
    root, peaks, done = psutil.Process(pid), Peaks(), threading.Event()

    def sample() -> None:
        while not done.wait(0.05):
            with suppress(psutil.Error):
                own = root.memory_info().rss / 2**20
                family = [(p.name(), p.memory_info().rss / 2**20) for p in root.children(True)]
                peaks.own = max(peaks.own, own)
                peaks.total = max(peaks.total, own + sum(size for _, size in family))
                peaks.java = max([peaks.java, *(size for name, size in family if name == "java")])
                peaks.worker = max(
                    [peaks.worker, *(size for name, size in family if name != "java")]
                )

    sampler = threading.Thread(target=sample)
    sampler.start()
    try:
        yield peaks
    finally:
        done.set()
        sampler.join()


def verdict(holds: bool) -> str:
    return "met" if holds else "MISSED"


@dataclass(frozen=True)
class Target:
    """Our seconds beside another's, from one run."""

    work: str
    beside: str
    ours: float
    theirs: float
    goal: float  # times as fast, at least; or if `within`, times as long, at most
    within: bool = False

    @property
    def ratio(self) -> float:
        return self.ours / self.theirs if self.within else self.theirs / self.ours

    def __str__(self) -> str:
        holds = self.ratio <= self.goal if self.within else self.ratio >= self.goal
        found = f"{self.ratio:.2f}× {'its time' if self.within else 'as fast'}"
        goal = f"{'at most' if self.within else 'at least'} {self.goal:g}×: {verdict(holds)}"
        cells = self.work, f"{self.ours:.2f} s", self.beside, f"{self.theirs:.2f} s", found, goal
        return f"| {' | '.join(cells)} |"
