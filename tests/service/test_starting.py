import io
import shlex

import pytest

from cloudvista.render.frame_stream import decode_stream
from cloudvista.runners.spark.java import java_home
from tests.processes import Server

TABLE = b"a,b,c\n1,2,0\n3,5,1\n4,4,9\n0,9,7\n"


@pytest.fixture
def slow_java(tmp_path):
    """A JAVA_HOME whose Java does not start until the file `go` is beside it."""
    (home := tmp_path / "java").joinpath("bin").mkdir(parents=True)
    (home / "release").write_text('JAVA_VERSION="17"\n')
    real, go = (shlex.quote(str(p)) for p in (java_home(tmp_path) / "bin/java", home / "go"))
    (home / "bin/java").write_text(
        f'#!/bin/sh\nuntil [ -e {go} ]; do sleep 0.1; done\nexec {real} "$@"\n'
    )
    (home / "bin/java").chmod(0o755)
    yield home
    (home / "go").touch()


def test_tables_are_uploaded_and_previewed_while_spark_starts(tmp_path, slow_java):
    with Server(tmp_path, env={"JAVA_HOME": str(slow_java)}) as server:
        batches = []
        for number in range(3):  # more batches than the queue has lanes
            upload = {"file": (f"{number}.csv", TABLE)}
            dataset = server.http.post("/v1/datasets?wait=60", files=upload).json()
            assert (dataset["status"], dataset["rows"]) == ("done", 4)
            asked = {"dataset": dataset["id"], "frames": 3}
            batches.append(
                f"/v1/batches/{server.http.post('/v1/batches', json=asked).json()['id']}"
            )
            preview = server.http.get(f"{batches[-1]}/preview").content
            assert [frame.rows for frame in decode_stream(io.BytesIO(preview))] == [4, 4, 4]
        assert server.http.get("/ready").status_code == 503
        assert "done" not in [server.http.get(batch).json()["status"] for batch in batches]
        (slow_java / "go").touch()
        for batch in batches:
            assert server.http.get(f"{batch}?wait=170").json()["status"] == "done"
