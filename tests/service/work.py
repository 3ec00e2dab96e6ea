"""Tables and work of known sizes on a test server, and a look at what it is doing."""

import io
import json
import struct
from contextlib import contextmanager, suppress

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.parquet as pq

from cloudvista.render.frame_stream import decode_stream
from tests.processes import wait_until
from tests.reference import clusters

TOKEN = "a-token-for-the-tests-only"
LONG_ROWS = 4_000_000
# On the long table, the first takes a minute of one core and the second a few seconds.
HUGE = {"frames": 10_000, "resolution": 16, "zoom": 0.4}
SLOW = HUGE | {"frames": 1000}


def small_table(server, name, *, rows=3000, seed=0):
    (server.data / name).parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.table(clusters(rows, 4, seed=seed)), server.data / name)
    return name


def long_table(server):
    if not (path := server.data / "long.parquet").exists():
        values = np.random.default_rng(0).integers(-100, 100, (3, LONG_ROWS), np.int8)
        pq.write_table(pa.table(list(values), list("abc")), path, row_group_size=250_000)
    return path.name


def long_dataset(server):
    return server.finish("datasets", source=long_table(server))["id"]


def submit(server, kind="batches", **request):
    reply = server.http.post(f"/v1/{kind}", json=request)
    assert reply.is_success, reply.text
    return reply.json()["id"]


def state(server, id, wait=0, kind="batches"):
    return server.http.get(f"/v1/{kind}/{id}?wait={wait}").raise_for_status().json()


def await_counting(server, batch):
    """Return once the batch's tasks have counted some rows."""

    def counting():
        now = state(server, batch)
        assert now["status"] in ("queued", "running"), now
        return now["progress"] > 0.05

    wait_until(counting, "the tasks to count")


@contextmanager
def huge_batch(server, **options):
    batch = submit(server, dataset=long_dataset(server), **HUGE | options)
    try:
        await_counting(server, batch)
        yield batch
    finally:
        server.http.delete(f"/v1/batches/{batch}")


def frames(server, batch, route="frames", **query):
    reply = server.http.get(f"/v1/batches/{batch}/{route}", params=query).raise_for_status()
    return list(decode_stream(io.BytesIO(reply.content)))


def stream_header(stream):
    (size,) = struct.unpack("<I", stream[4:8])
    return json.loads(stream[8 : 8 + size])


def refusal(reply, status):
    """The detail of a reply that must be a problem document with that status."""
    assert reply.status_code == status, reply.text
    assert reply.headers["content-type"] == "application/problem+json"
    assert reply.json()["status"] == status
    return reply.json()["detail"]


def family(server):
    """The server's readers, JVM and Python workers."""
    return psutil.Process(server.process.pid).children(recursive=True)


def jvm(server):
    for member in family(server):
        with suppress(psutil.Error):
            if member.name() == "java" and "SparkSubmit" in " ".join(member.cmdline()[-40:]):
                return member
    return None


def living(processes):
    alive = []
    for process in processes:
        with suppress(psutil.Error):
            alive += [process] * (process.is_running() and process.status() != "zombie")
    return alive


def drafts(server):
    return list(server.workspace.rglob(".*"))


def metric(server, name):
    lines = server.http.get("/metrics").text.splitlines()
    return sum(float(line.split()[-1]) for line in lines if line.startswith(name))
