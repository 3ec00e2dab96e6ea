"""The embedded runner: threads of this process. Decoding and the kernel release the GIL."""

import functools
import pickle
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from itertools import chain
from pathlib import Path
from queue import Empty, SimpleQueue
from tempfile import SpooledTemporaryFile
from typing import Any

from cloudvista import errors
from cloudvista.model.threads import single_threaded, usable_cores
from cloudvista.passes.task_progress import Report
from cloudvista.runners.base import Result, Runner, Share, Value
from cloudvista.runners.progress import MERGE_SHARE, POLL_SECONDS, Progress

_SHUFFLE_BYTES = 96 * 2**20  # held in memory; a larger shuffle goes to a temporary file


class EmbeddedRunner(Runner):
    def __init__(self, partitions: int | None, scratch: Path) -> None:
        super().__init__(partitions)
        self._scratch = scratch

    @functools.cached_property
    def cores(self) -> int:
        return usable_cores()

    def map(
        self, task: Callable[[Share, Report], Result], shares: Sequence[Share], progress: Progress
    ) -> list[Result]:
        results: list[Result] = []
        self._run(task, shares, results.append, progress)
        return results

    def reduce(
        self,
        task: Callable[[Share, Report], Result],
        merge: Callable[[Result, Result], Result],
        shares: Sequence[Share],
        progress: Progress,
    ) -> Result:
        total: list[Result] = []

        def add(result: Result) -> None:
            total.append(merge(total.pop(), result) if total else result)

        self._run(task, shares, add, progress)
        return total[0]

    def shuffle(
        self,
        task: Callable[[Share, Report], Iterator[tuple[int, Value]]],
        merge: Callable[[Iterable[tuple[int, Value]], Report], Iterator[Result]],
        shares: Sequence[Share],
        progress: Progress,
        *,
        owner: Callable[[int], int],
        owners: int,
    ) -> list[Result]:
        def write(share: Share, report: Report) -> None:
            for key, value in task(share, report):
                file.append(owner(key), (key, value))

        def read(number: int, report: Report) -> list[Result]:
            return list(merge(file.items(number), report))

        with closing(_ShuffleFile(owners, self._scratch)) as file:
            self.map(write, shares, progress.part(progress.step, 0, 1 - MERGE_SHARE))
            merged = self.map(read, range(owners), progress.part(progress.step, 1 - MERGE_SHARE, 1))
        return list(chain.from_iterable(merged))

    def _run(
        self,
        task: Callable[[Share, Report], Result],
        shares: Sequence[Share],
        take: Callable[[Result], None],
        progress: Progress,
    ) -> None:
        """Give each result to `take`, in order. However this ends, no task runs on after it."""
        progress.check()
        stopping = threading.Event()
        fractions = [0.0] * len(shares)
        waiting = deque(range(len(shares)))
        outcomes = SimpleQueue[tuple[int, Any]]()  # a share's place, and its result or error

        def report(place: int, fraction: float) -> None:
            if stopping.is_set():
                raise errors.CancelledError
            fractions[place] = fraction

        def work() -> None:
            while not stopping.is_set():
                try:
                    place = waiting.popleft()
                except IndexError:
                    return
                try:
                    outcomes.put((place, task(shares[place], functools.partial(report, place))))
                    fractions[place] = 1.0
                except BaseException as error:
                    outcomes.put((place, error))

        # Daemon threads, unlike those of concurrent.futures, do not hold up the program's exit.
        count = min(len(shares), self.cores) if len(shares) > 1 else 1
        threads = [threading.Thread(target=work, name="task", daemon=True) for _ in range(count)]
        ended: dict[int, Result] = {}
        with single_threaded():
            try:
                for thread in threads:
                    thread.start()
                for place in range(len(shares)):
                    while place not in ended:
                        with suppress(Empty):
                            ended.update([_checked(*outcomes.get(timeout=POLL_SECONDS))])
                        progress.check()
                        progress.report(sum(fractions) / len(fractions))
                    take(ended.pop(place))
            finally:
                stopping.set()
                for thread in filter(threading.Thread.is_alive, threads):
                    thread.join()
        progress.report(1.0)


class _ShuffleFile:
    """Items by their owner's number, which any thread may append or read."""

    def __init__(self, owners: int, folder: Path) -> None:
        self._file = SpooledTemporaryFile(_SHUFFLE_BYTES, dir=str(folder))  # noqa: SIM115
        self._offsets: list[list[int]] = [[] for _ in range(owners)]
        self._lock = threading.Lock()

    def close(self) -> None:
        self._file.close()

    def append(self, owner: int, item: object) -> None:
        data = pickle.dumps(item)
        with self._lock:
            self._offsets[owner].append(self._file.tell())
            self._file.write(data)

    def items(self, owner: int) -> Iterator[Any]:
        """Call it only after the last `append`."""
        for offset in self._offsets[owner]:
            with self._lock:
                self._file.seek(offset)
                item = pickle.load(self._file)
            yield item


def _checked(place: int, outcome: Any) -> tuple[int, Any]:
    """Raise a task's error, as the kind that Spark's runner gives for it."""
    if not isinstance(outcome, BaseException):
        return place, outcome
    if isinstance(outcome, errors.CloudVistaError):
        raise outcome
    if errors.disk_is_full(outcome):
        raise errors.EngineError(errors.DISK_FULL) from outcome
    cause = f"{type(outcome).__name__}: {str(outcome)[:600]}"
    raise errors.EngineError(f"A task failed: {cause}") from outcome
