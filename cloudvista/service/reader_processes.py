"""Processes in which the service first reads a user's file.

Parsers in native code can crash on a damaged file. Here that fails one dataset, and the service
goes on. Spark's workers give the same protection to the passes that they run.
"""

import os
import pickle
import queue
import selectors
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar

from cloudvista.errors import CloudVistaError, InputError
from cloudvista.runners.progress import POLL_SECONDS, Progress, holding
from cloudvista.startup import load_arrow_without_pandas

Result = TypeVar("Result")

_MAX_PROCESSES = 4
_LENGTH_BYTES = 8


class ReaderProcesses:
    """One process stays ready. More are started while it is busy."""

    def __init__(self) -> None:
        self._idle = queue.Queue[subprocess.Popen[bytes]](1)
        self._room = threading.Semaphore(_MAX_PROCESSES)
        self._closed = False

    def warm_up(self) -> None:
        self._release(_start())

    def call(self, work: Callable[[Progress], Result], source: str, progress: Progress) -> Result:
        """`work` and its result must be picklable. A cancel ends its process."""
        with holding(self._room, progress.check):
            process = self._take()
            try:
                failed, result = _exchange(process, work, progress)
            except (EOFError, BrokenPipeError):
                _end(process)
                raise _died(source, process.returncode) from None
            except BaseException:
                _end(process)
                raise
            self._release(process)
        if failed:
            raise result
        return result

    def close(self) -> None:
        self._closed = True
        with suppress(queue.Empty):
            _end(self._idle.get_nowait())

    def _take(self) -> subprocess.Popen[bytes]:
        with suppress(queue.Empty):
            process = self._idle.get_nowait()
            if process.poll() is None:
                return process
            _end(process)
        return _start()

    def _release(self, process: subprocess.Popen[bytes]) -> None:
        with suppress(queue.Full):
            if not self._closed:
                return self._idle.put_nowait(process)
        return _end(process)


def _start() -> subprocess.Popen[bytes]:
    """In a session of its own, so that Ctrl-C is the service's to handle."""
    script = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
    return subprocess.Popen(
        [sys.executable, "-c", script, *sys.path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
        start_new_session=True,
    )


def _end(process: subprocess.Popen[bytes]) -> None:
    with suppress(BrokenPipeError), process:
        process.kill()


def _exchange(
    process: subprocess.Popen[bytes], work: object, progress: Progress
) -> tuple[bool, Any]:
    assert process.stdin and process.stdout  # noqa: PT018
    _send(process.stdin, work)
    replies = selectors.PollSelector()
    replies.register(process.stdout, selectors.EVENT_READ)
    while True:
        progress.check()
        if replies.select(POLL_SECONDS):
            kind, content = _receive(process.stdout)
            if kind != "progress":
                return kind == "error", content
            step, fraction = content
            progress.listener(step, progress.start + fraction * progress.width)


def _died(source: str, status: int) -> InputError:
    cause = signal.strsignal(-status) if status < 0 else f"status {status}"
    return InputError(
        f"Reading {source} ended the reader ({cause}). The file may be damaged, or need more "
        "memory than there is. Save it again, as CSV or Parquet."
    )


def _send(pipe: IO[bytes], message: object) -> None:
    data = pickle.dumps(message)
    rest = memoryview(len(data).to_bytes(_LENGTH_BYTES) + data)
    while rest:
        rest = rest[pipe.write(rest) :]


def _receive(pipe: IO[bytes]) -> Any:
    def read(size: int) -> bytearray:
        data = bytearray()
        while len(data) < size:
            more = pipe.read(min(size - len(data), 2**20))
            if not more:
                raise EOFError
            data += more
        return data

    return pickle.loads(read(int.from_bytes(read(_LENGTH_BYTES))))


def serve() -> None:
    """The reader process: it works until the service closes its input."""
    load_arrow_without_pandas()
    import cloudvista.operations.isolated  # noqa: F401 (ahead of the first request)
    from cloudvista.passes.frames import release_memory

    replies = os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(2, 1)  # whatever a library prints stays out of the replies
    progress = Progress(lambda step, fraction: _send(replies, ("progress", (step, fraction))))
    with suppress(EOFError, BrokenPipeError):
        while True:
            work = _receive(sys.stdin.buffer)
            try:
                reply = "result", work(progress)
            except (CloudVistaError, OSError) as error:
                reply = "error", error
            except Exception:  # which may not be picklable
                reply = "error", RuntimeError(traceback.format_exc())
            _send(replies, reply)
            del work, reply
            release_memory()
