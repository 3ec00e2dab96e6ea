"""Waiting, progress, cancelling and taking turns."""

import json
import time
from contextlib import suppress

import psutil

from tests.processes import wait_until
from tests.service.work import (
    HUGE,
    SLOW,
    await_counting,
    drafts,
    family,
    huge_batch,
    living,
    long_dataset,
    refusal,
    small_table,
    state,
    submit,
)


def computing_workers(server):
    """The Python workers that use a good part of a core, over a short while."""

    def used():
        seconds = {}
        for member in family(server):
            with suppress(psutil.Error):
                seconds[member] = sum(member.cpu_times()[:2]) * (member.name() != "java")
        return seconds

    before = used()
    time.sleep(0.3)
    return [member for member, now in used().items() if now - before.get(member, 0) > 0.02]


def test_events_carry_rising_progress_from_the_tasks_and_end_with_the_work(guarded):
    batch = submit(guarded, dataset=long_dataset(guarded), **SLOW)
    with guarded.http.stream("GET", f"/v1/batches/{batch}/events") as reply:
        assert reply.headers["content-type"].startswith("text/event-stream")
        events = [json.loads(line[5:]) for line in reply.iter_lines() if line.startswith("data:")]
    progress = [event["progress"] for event in events]
    assert progress == sorted(progress)
    assert any(0.05 < fraction < 0.8 for fraction in progress)
    assert (events[-1]["status"], progress[-1]) == ("done", 1)


def test_a_wait_that_runs_out_answers_with_the_running_work(guarded):
    with huge_batch(guarded) as huge:
        now = state(guarded, huge, wait=0.1)
    assert (now["status"], now["step"]) == ("running", "Counting the frames")


def test_a_cancel_ends_the_workers_and_leaves_nothing_and_the_work_can_start_anew(guarded):
    with huge_batch(guarded) as huge:
        workers = wait_until(lambda: computing_workers(guarded), "busy workers")
        assert guarded.http.post(f"/v1/batches/{huge}/cancel").json()["status"] == "cancelled"
        # A worker that finished its task would live on, to be used again.
        wait_until(lambda: living(workers) != workers, "the workers to end")
        wait_until(lambda: not computing_workers(guarded), "the cores to be free")
        assert not drafts(guarded)
        assert "cancelled" in refusal(guarded.http.get(f"/v1/batches/{huge}/frames"), 409)
        assert submit(guarded, dataset=long_dataset(guarded), **HUGE) == huge
        await_counting(guarded, huge)


def test_cancelling_ended_work_changes_nothing(server, dataset, batch):
    assert server.http.post(f"/v1/batches/{batch['id']}/cancel").json() == batch
    assert server.http.post(f"/v1/datasets/{dataset['id']}/cancel").json()["status"] == "done"


def test_small_work_passes_huge_work_that_is_running_or_waiting(guarded):
    with huge_batch(guarded) as huge:
        waiting = submit(guarded, dataset=long_dataset(guarded), seed=1, **HUGE)
        small = guarded.finish("datasets", source=small_table(guarded, "small.parquet"))["id"]
        guarded.finish("batches", dataset=small, frames=3)
        assert [state(guarded, id)["status"] for id in (huge, waiting)] == ["running", "queued"]
        assert guarded.http.delete(f"/v1/batches/{waiting}").status_code == 204


def test_a_batch_that_another_waits_for_is_not_deleted_and_its_cancel_fails_the_other(guarded):
    with huge_batch(guarded) as huge:
        later = submit(guarded, after=huge, frames=2)
        assert later in refusal(guarded.http.delete(f"/v1/batches/{huge}"), 409)
        guarded.http.post(f"/v1/batches/{huge}/cancel")
        assert f"{huge} was cancelled" in state(guarded, later, 170)["error"]


def test_a_full_queue_answers_429_until_there_is_room(guarded):
    with huge_batch(guarded) as huge:
        request = {"dataset": long_dataset(guarded), **HUGE}
        waiting = [submit(guarded, seed=seed, **request) for seed in (1, 2)]
        refused = guarded.http.post("/v1/batches", json=request | {"seed": 3})
        assert "queue is full" in refusal(refused, 429)
        assert int(refused.headers["retry-after"]) > 0
        assert submit(guarded, **request) == huge
        cancelled = guarded.http.post(f"/v1/batches/{waiting[0]}/cancel")
        assert cancelled.json()["status"] == "cancelled"
        for id in [*waiting, submit(guarded, seed=3, **request)]:
            guarded.http.delete(f"/v1/batches/{id}").raise_for_status()
