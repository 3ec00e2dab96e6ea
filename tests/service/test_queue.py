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


def test_events_carry_rising_progress_from_the_tasks_and_end_with_the_work(server):
    batch = submit(server, dataset=long_dataset(server), **SLOW)
    with server.http.stream("GET", f"/v1/batches/{batch}/events") as reply:
        assert reply.headers["content-type"].startswith("text/event-stream")
        events = [json.loads(line[5:]) for line in reply.iter_lines() if line.startswith("data:")]
    progress = [event["progress"] for event in events]
    assert progress == sorted(progress)
    assert any(0.05 < fraction < 0.8 for fraction in progress)
    assert (events[-1]["status"], progress[-1]) == ("done", 1)


def test_a_wait_that_runs_out_answers_with_the_running_work(server):
    with huge_batch(server) as huge:
        now = state(server, huge, wait=0.1)
    assert (now["status"], now["step"]) == ("running", "Counting the frames")


def test_a_cancel_ends_the_workers_and_leaves_nothing_and_the_work_can_start_anew(server):
    with huge_batch(server) as huge:
        workers = wait_until(lambda: computing_workers(server), "busy workers")
        assert server.http.post(f"/v1/batches/{huge}/cancel").json()["status"] == "cancelled"
        # A worker that finished its task would live on, to be used again.
        wait_until(lambda: not living(workers), "the workers to end")
        assert not drafts(server)
        assert "cancelled" in refusal(server.http.get(f"/v1/batches/{huge}/frames"), 409)
        assert submit(server, dataset=long_dataset(server), **HUGE) == huge
        await_counting(server, huge)


def test_cancelling_ended_work_changes_nothing(server, dataset, batch):
    assert server.http.post(f"/v1/batches/{batch['id']}/cancel").json() == batch
    assert server.http.post(f"/v1/datasets/{dataset['id']}/cancel").json()["status"] == "done"


def test_small_work_passes_huge_work_that_is_running_or_waiting(server, dataset):
    with huge_batch(server) as huge:
        waiting = submit(server, dataset=long_dataset(server), seed=1, **HUGE)
        server.finish("batches", dataset=dataset["id"], frames=3, seed=201)
        assert [state(server, id)["status"] for id in (huge, waiting)] == ["running", "queued"]
        assert server.http.delete(f"/v1/batches/{waiting}").status_code == 204


def test_a_batch_that_another_waits_for_is_not_deleted_and_its_cancel_fails_the_other(server):
    with huge_batch(server) as huge:
        later = submit(server, after=huge, frames=2)
        assert later in refusal(server.http.delete(f"/v1/batches/{huge}"), 409)
        server.http.post(f"/v1/batches/{huge}/cancel")
        assert f"{huge} was cancelled" in state(server, later, 170)["error"]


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
