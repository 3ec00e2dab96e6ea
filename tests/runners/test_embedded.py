import errno
import operator
import threading

import pytest

from cloudvista import errors
from cloudvista.runners import embedded
from cloudvista.runners.progress import Progress


@pytest.fixture
def runner(tmp_path):
    made = embedded.EmbeddedRunner(None, tmp_path)
    made.cores = 3
    return made


def until_stopped(report):
    while True:
        report(0.5)
        threading.Event().wait(0.005)


def task_threads():
    return [thread for thread in threading.enumerate() if thread.name == "task"]


def test_results_come_in_order_though_tasks_run_together_and_end_in_any(runner):
    last_ended = threading.Event()

    def task(share, report):
        if share == 0:
            assert last_ended.wait(60)
        elif share == 9:
            last_ended.set()
        return [share]

    assert runner.map(task, range(10), Progress()) == [[share] for share in range(10)]
    assert runner.reduce(task, operator.add, range(10), Progress()) == list(range(10))


def test_progress_comes_from_inside_the_tasks_and_a_cancel_ends_them(runner):
    progress = Progress(lambda step, fraction: fraction == 0.5 and progress.cancelled.set())
    with pytest.raises(errors.CancelledError):
        runner.map(lambda share, report: until_stopped(report), range(3), progress)
    assert not task_threads()


@pytest.mark.parametrize(
    ("raised", "kind", "message"),
    [
        (errors.InputError("Row 3 is wrong."), errors.InputError, "Row 3 is wrong"),
        (OSError(errno.ENOSPC, "No space"), errors.EngineError, "disk is full"),
        (MemoryError("2 GiB"), errors.EngineError, "MemoryError: 2 GiB"),
    ],
)
def test_one_tasks_error_is_raised_and_ends_the_others(runner, raised, kind, message):
    started = []

    def task(share, report):
        started.append(share)
        if share == 1:
            raise raised
        until_stopped(report)

    with pytest.raises(kind, match=message):
        runner.map(task, range(50), Progress())
    assert len(started) <= 4
    assert not task_threads()


def test_a_shuffle_past_its_memory_goes_through_a_file_that_is_then_gone(
    runner, tmp_path, monkeypatch
):
    monkeypatch.setattr(embedded, "_SHUFFLE_BYTES", 1000)

    def task(share, report):
        return ((key, bytes([share]) * 500) for key in range(12))

    def merge(items, report):
        yield sorted((key, data[0]) for key, data in items)

    found = runner.shuffle(task, merge, range(5), Progress(), owner=lambda key: key // 4, owners=3)
    assert found == [[(4 * o + k, s) for k in range(4) for s in range(5)] for o in range(3)]
    assert not list(tmp_path.iterdir())
