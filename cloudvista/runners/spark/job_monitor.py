"""Following running Spark jobs: their progress out, and a cancel in."""

import shutil
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from py4j.protocol import Py4JError
from pyspark import SparkContext

from cloudvista.runners.progress import MERGE_SHARE, POLL_SECONDS, Progress
from cloudvista.runners.spark.task_progress import tasks_done


class JobMonitor:
    """One thread for all jobs, because py4j keeps a connection for each thread that calls it."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._jobs: dict[Path, tuple[SparkContext, Progress]] = {}
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="spark-progress", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closed.set()
        self._thread.join()

    @contextmanager
    def following(self, context: SparkContext, progress: Progress) -> Iterator[Path]:
        """A folder for the tasks' progress. Its name is the job group that is followed."""
        folder = self._scratch / uuid.uuid4().hex
        folder.mkdir(parents=True)
        self._jobs[folder] = context, progress
        try:
            yield folder
        finally:
            del self._jobs[folder]
            shutil.rmtree(folder, ignore_errors=True)

    def _watch(self) -> None:
        while not self._closed.wait(POLL_SECONDS):
            for folder, (context, progress) in list(self._jobs.items()):
                with suppress(Py4JError, OSError, AttributeError):  # Spark may stop meanwhile
                    if progress.cancelled.is_set():
                        context.cancelJobGroup(folder.name)
                        continue
                    fraction = _fraction(context, folder)
                    if fraction and folder in self._jobs:
                        progress.report(fraction)


def _fraction(context: SparkContext, folder: Path) -> float:
    tracker = context.statusTracker()
    jobs = filter(None, map(tracker.getJobInfo, tracker.getJobIdsForGroup(folder.name)))
    stages = list(map(tracker.getStageInfo, sorted(i for job in jobs for i in job.stageIds)))
    done = [s.numCompletedTasks / s.numTasks if s and s.numTasks else 0.0 for s in stages]
    if stages and stages[0] and stages[0].numTasks:
        done[0] = max(done[0], tasks_done(folder) / stages[0].numTasks)
    if len(done) < 2:
        return sum(done)
    return done[0] * (1 - MERGE_SHARE) + done[-1] * MERGE_SHARE
