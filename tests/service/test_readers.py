"""No upload ends the service."""

import select
import signal
from concurrent.futures import ThreadPoolExecutor

import psutil

from tests.processes import NO_SPARK, Server, wait_until

TABLE = b"a,b\n1,2\n3,5\n4,4\n"


def upload(server, name, content, **fields):
    return server.http.post("/v1/datasets?wait=60", files={"file": (name, content)}, data=fields)


def reader_of(server):
    children = psutil.Process(server.process.pid).children
    return wait_until(
        lambda: [child for child in children() if "reader_processes" in " ".join(child.cmdline())],
        "a reader process",
    )[0]


def test_a_file_that_nests_too_deep_or_ends_its_reader_fails_alone(tmp_path):
    with Server(tmp_path, env=NO_SPARK) as server, ThreadPoolExecutor() as pool:
        deep = upload(server, "deep.jsonl", b'{"a": 1, "b": 2, "c": ' + b"[" * 100_000)
        assert (deep.status_code, "limit of 32 levels" in deep.text) == (422, True)

        reader = reader_of(server)
        reader.suspend()
        reply = pool.submit(upload, server, "fatal.csv", TABLE)
        wait_until(lambda: has_input(reader), "the request to reach the reader")
        reader.send_signal(signal.SIGSEGV)
        reader.resume()
        assert reply.result().status_code == 422
        assert "Reading fatal.csv ended the reader (Segmentation fault)" in reply.result().text

        again = upload(server, "next.csv", TABLE, transform="a=log, b=asinh:5").json()
        assert (again["status"], again["rows"]) == ("done", 3)
        assert again["request"]["transform"] == {"a": "log", "b": "asinh:5"}
        reader = reader_of(server)
    assert not reader.is_running()


def has_input(process):
    with open(f"/proc/{process.pid}/fd/0", "rb", buffering=0) as pipe:
        return bool(select.select([pipe], [], [], 0)[0])
