"""Kills, a dying JVM and a full disk."""

import json
import subprocess
from contextlib import suppress

import pytest

from cloudvista.errors import ConflictError, InputError
from cloudvista.service.jobs.workspace import Workspace
from tests.processes import NO_SPARK, Server, cloudvista, wait_until
from tests.service.work import (
    LONG_ROWS,
    SLOW,
    await_counting,
    drafts,
    family,
    frames,
    jvm,
    living,
    long_dataset,
    metric,
    refusal,
    small_table,
    state,
    submit,
)


def kill_leaving_no_orphan(server):
    members = family(server)
    server.process.kill()
    server.process.wait()
    try:
        wait_until(lambda: not living(members), "the JVM and its workers to end")
    finally:
        for member in living(members):
            member.kill()


def assert_whole(server, batch):
    assert state(server, batch, 170)["status"] == "done"
    found = frames(server, batch)
    assert [frame.index for frame in found] == list(range(SLOW["frames"]))
    assert all(frame.counts.sum() + frame.out_of_area == LONG_ROWS for frame in found)


def test_after_kill_9_at_any_stage_done_work_is_served_and_the_rest_is_taken_up(tmp_path):
    with Server(tmp_path) as server:  # killed as Spark starts, with nothing done
        dataset = submit(server, "datasets", source=small_table(server, "small.parquet"))
        early = submit(server, dataset=dataset, frames=4)
        wait_until(lambda: jvm(server), "the JVM")
        kill_leaving_no_orphan(server)

    with Server(tmp_path, "--master", "local[2]") as server:  # killed in the middle of a pass
        assert state(server, early, 170)["status"] == "done"
        stream = server.http.get(f"/v1/batches/{early}/frames").content
        running = submit(server, dataset=long_dataset(server), **SLOW)
        queued = submit(server, after=running, frames=2)
        await_counting(server, running)
        kill_leaving_no_orphan(server)
        assert drafts(server)
        assert not (server.workspace / "batches" / running).exists()

    # As if killed between publishing a result and recording it, and in the middle of a deletion.
    record = server.workspace / "records" / "batches" / f"{early}.json"
    record.write_text(record.read_text().replace('"done"', '"running"'))
    published = set((server.workspace / "batches" / early).iterdir())
    (half_deleted := server.workspace / "batches" / "0123456789abcdef0123").mkdir()

    with Server(tmp_path) as server:  # killed at rest
        assert_whole(server, running)
        assert state(server, queued, 170)["status"] == "done"
        assert state(server, early, 170)["status"] == "done"
        assert set((server.workspace / "batches" / early).iterdir()) == published
        assert not drafts(server)
        assert not half_deleted.exists()
        assert len(list((server.workspace / "scratch").iterdir())) == 1
        kill_leaving_no_orphan(server)

    with Server(tmp_path, env=NO_SPARK) as server:
        assert server.http.get(f"/v1/batches/{early}/frames").content == stream
        assert_whole(server, running)


def test_when_the_jvm_dies_the_work_is_tried_again_on_a_new_one(guarded):
    batch = submit(guarded, dataset=long_dataset(guarded), seed=301, **SLOW)
    await_counting(guarded, batch)
    starts, first = metric(guarded, "cloudvista_spark_starts"), jvm(guarded)
    workers = first.children(recursive=True)
    assert workers
    first.kill()
    # The next one dies too, before it is up.
    wait_until(lambda: (now := jvm(guarded)) != first and now, "a second JVM").kill()
    assert_whole(guarded, batch)
    assert metric(guarded, "cloudvista_spark_starts") > starts
    assert guarded.http.get("/ready").status_code == 200
    assert not drafts(guarded)
    wait_until(lambda: not living(workers), "the dead JVM's workers to end")


@pytest.fixture
def small_disk(tmp_path):
    (disk := tmp_path / "workspace").mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=4m", "tmpfs", disk]
    with suppress(FileNotFoundError):
        if subprocess.run(mount, capture_output=True).returncode == 0:
            yield disk
            subprocess.run(["umount", "--lazy", disk], check=True)
            return
    pytest.skip("mounting a small tmpfs needs root on Linux")


def test_a_full_disk_fails_only_the_work_that_does_not_fit(small_disk):
    with Server(small_disk.parent) as server:
        source = small_table(server, "table.parquet", rows=20_000)
        dataset = server.finish("datasets", source=source)["id"]
        before = server.finish("batches", dataset=dataset, frames=2)["id"]

        failed = state(server, submit(server, dataset=dataset, frames=300), 170)
        assert (failed["status"], failed["error_status"]) == ("failed", 507)
        assert "disk is full" in failed["error"]
        upload = server.http.post("/v1/datasets", files={"file": ("big.csv", b"1,2\n" * 2**21)})
        assert "disk is full" in refusal(upload, 507)
        assert not drafts(server)
        after = server.finish("batches", dataset=dataset, frames=3)["id"]

        with pytest.raises(OSError, match="No space"):
            (small_disk / "filler").write_bytes(bytes(2**23))
        refusal(server.http.post("/v1/batches", json={"dataset": dataset, "frames": 1}), 507)
        assert len(frames(server, before)) == 2
        assert server.http.delete(f"/v1/batches/{after}").status_code == 204
        assert server.finish("batches", dataset=dataset, frames=1)["rows"] == 20_000


def test_a_second_server_on_one_workspace_is_refused(server):
    second = cloudvista("serve", "--workspace", server.workspace, "--port", 0)
    assert second.returncode == 2
    assert "already using" in second.stderr
    assert server.http.get("/health").status_code == 200


def test_a_folder_with_someone_elses_files_is_not_taken_as_a_workspace(tmp_path):
    (tmp_path / "datasets" / "mine").mkdir(parents=True)
    with pytest.raises(ConflictError, match="not a CloudVista workspace"):
        Workspace(tmp_path)
    assert (tmp_path / "datasets" / "mine").exists()


@pytest.mark.parametrize("name", ["_workspace.json", "records/batches/one.json"])
def test_a_workspace_in_a_newer_format_is_refused(tmp_path, name):
    Workspace(tmp_path).close()
    (tmp_path / name).write_text(json.dumps({"format_version": 99}))
    with pytest.raises(InputError, match=r"format version 99.*Upgrade CloudVista"):
        Workspace(tmp_path)
