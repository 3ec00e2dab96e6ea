"""Progress from inside a task, and a prompt end to a task that nobody waits for.

In local mode a pass is one task per core, and Spark's count of finished tasks then says nothing
until the end. So each task leaves its fraction in a small file. On a cluster it does not.
"""

import os
import threading
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from pyspark import TaskContext

from cloudvista.passes.task_progress import Report
from cloudvista.runners.progress import POLL_SECONDS

FOLDER_PROPERTY = "cloudvista.progress"


def reporter() -> Report:
    """For the task that is running."""
    task = TaskContext.get()
    folder = task and task.getLocalProperty(FOLDER_PROPERTY)
    if not (task and folder):
        return lambda fraction: None
    path, due = f"{folder}/{task.partitionId()}", 0.0
    _start_cancel_check()

    def report(fraction: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + POLL_SECONDS
            # One byte, written in place, is never seen half done.
            with suppress(OSError), open(os.open(path, os.O_WRONLY | os.O_CREAT), "wb") as file:
                file.write(bytes([int(255 * fraction)]))

    return report


def tasks_done(folder: Path) -> float:
    """The sum of the fractions that the tasks have reported."""
    return sum(sum(path.read_bytes()) for path in folder.iterdir()) / 255


@cache
def _start_cancel_check() -> None:
    threading.Thread(target=_exit_if_job_ended, name="cancel-check", daemon=True).start()


def _exit_if_job_ended() -> None:
    """End this worker if it is running a task of ours whose job has ended, as by a cancel.

    Spark would kill it too, but looks only every two seconds.
    """
    while True:
        time.sleep(POLL_SECONDS)
        task = TaskContext.get()
        folder = task and task.getLocalProperty(FOLDER_PROPERTY)
        if folder and not os.path.isdir(folder) and TaskContext.get() is task:
            os._exit(1)
