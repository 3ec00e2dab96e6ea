import json
import os
import re
import subprocess
import sys
import venv
import zipfile
from contextlib import suppress
from importlib import metadata

import psutil
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest
from packaging.requirements import Requirement
from pyarrow.fs import FileSelector

from cloudvista import open_batch
from tests import reference
from tests.cluster.conftest import ENTRYPOINT, SECRET, free_port
from tests.processes import ROOT, Server, cloudvista, wait_until

TOUR = {"label": "kind", "frames": 20, "resolution": 128}
LONG_TOUR = {"label": "kind", "frames": 2000, "resolution": 16, "zoom": 0.8}
ONE_EXECUTOR = ["--total-executor-cores", 1]


def flags(options):
    return [f"--{name}={value}" for name, value in options.items()]


def finished(job):
    status = job.wait(400)
    assert status == 0, job.log.read_text()[-4000:]
    return job.log.read_text()


@pytest.fixture(scope="module")
def table():
    return pa.table(reference.clusters(150_000, 5))


@pytest.fixture(scope="module")
def expected(passes, table):
    return pq.read_table(passes.batch(table, **TOUR).folder)


@pytest.fixture(scope="module")
def long_pass(passes, tmp_path_factory):
    path = tmp_path_factory.mktemp("long") / "table.parquet"
    pq.write_table(pa.table(reference.clusters(2_000_000, 4)), path, row_group_size=250_000)
    return path, pq.read_table(passes.batch(path, **LONG_TOUR).folder)


def test_spark_submit_on_the_cluster_gives_the_frames_of_the_embedded_runner(
    cluster, table, expected, tmp_path
):
    pyarrow.csv.write_csv(table, tmp_path / "table.csv")
    arguments = [tmp_path / "table.csv", "--out", tmp_path / "out", "--json", *flags(TOUR)]
    said = finished(
        cluster.submit(*arguments, spark=["--name", "my job"], env={"CLOUDVISTA_CACHE": ""})
    )
    assert pq.read_table(tmp_path / "out").equals(expected)
    reply = json.loads(said[said.index("{\n") :])
    assert (reply["rows"], reply["engine"]) == (len(table), "spark")
    assert sorted(os.listdir(tmp_path)) == ["out", "table.csv"]
    state = cluster.state()
    assert "my job" in [app["name"] for app in state["activeapps"] + state["completedapps"]]


def in_mid_pass(job, worker, number):
    """The worker's Python process, once it has spent a second on the frames of pass `number`."""

    def counting():
        return job.log.read_text().count("Counting the frames") >= number or job.poll() is not None

    wait_until(counting, "the pass")

    def spent():
        with suppress(psutil.Error):
            family = psutil.Process(worker.pid).children(recursive=True)
            return {p: sum(p.cpu_times()[:2]) for p in family if p.name() != "java"}
        return {}

    before = spent()
    return wait_until(
        lambda: [p for p, time in spent().items() if time > before.get(p, 0) + 1], "counting"
    )[0]


TWO_BATCHES = """
import sys
from pyspark import SparkContext
from cloudvista.cli.main import cloudvista

SparkContext.getOrCreate()
for out in sys.argv[1:3]:
    cloudvista.main(["frames", "--out", out, *sys.argv[3:]], standalone_mode=False)
"""


def test_neither_a_speculated_task_nor_a_killed_worker_changes_a_count(
    cluster, long_pass, tmp_path
):
    """One application makes a batch under each fault, since starting it is most of the time."""
    source, expected = long_pass
    eager = ["speculation=true", "speculation.quantile=0.1", "speculation.multiplier=1"]
    spark = [part for setting in eager for part in ("--conf", f"spark.{setting}")]
    (script := tmp_path / "two.py").write_text(TWO_BATCHES)
    outs = tmp_path / "speculated", tmp_path / "killed"
    job = cluster.submit(*outs, source, *flags(LONG_TOUR), spark=spark, script=script)

    stalled = in_mid_pass(job, cluster.workers[0], 1)
    stalled.suspend()  # so only a second attempt at its task can end the pass
    try:
        wait_until(lambda: outs[0].exists() or job.poll() is not None, "the first batch", 300)
    finally:
        with suppress(psutil.Error):
            stalled.kill()

    victim = cluster.workers[1]
    in_mid_pass(job, victim, 2)
    for process in [psutil.Process(victim.pid), *psutil.Process(victim.pid).children(True)]:
        process.kill()
    victim.wait()
    assert "Lost executor" in finished(job)
    assert [pq.read_table(out).equals(expected) for out in outs] == [True, True]


def test_a_job_reads_from_and_writes_to_s3_and_shows_no_credential(cluster, s3, table, expected):
    for number in range(3):
        part = table[50_000 * number : 50_000 * (number + 1)]
        pq.write_table(part, f"lake/job/in/part-{number}.parquet", filesystem=s3)
    arguments = ["s3://lake/job/in", "--out", "s3://lake/job/out", *flags(TOUR)]
    said = finished(cluster.submit(*arguments, spark=ONE_EXECUTOR))
    assert pq.read_table("lake/job/out", filesystem=s3).equals(expected)
    manifest = s3.open_input_file("lake/job/out/_manifest.json").read().decode()
    assert json.loads(manifest)["request"]["source"] == "s3://lake/job/in"
    assert SECRET not in manifest + said

    batch = open_batch("s3://lake/job/out")
    map = batch.map(3, [{"cluster": 1, "polygon": [[-1, -1], [0, -1], [0, 1], [-1, 1]]}])
    with s3.open_output_stream("lake/job/map.json") as file:
        file.write(json.dumps(map).encode())
    arguments = ["s3://lake/job/in", "--map=s3://lake/job/map.json", "--out=s3://lake/job/labels"]
    finished(cluster.submit(*arguments, spark=ONE_EXECUTOR, script=ROOT / "jobs/label_rows.py"))
    labelled = pq.read_table("lake/job/labels", filesystem=s3).sort_by("row")
    assert labelled.drop_columns(["row", "cluster"]) == table
    assert sum(labelled["cluster"].to_pylist()) == batch[3][:, :64].sum()


def test_the_api_runs_on_the_cluster_with_a_token_and_keeps_its_results_on_s3(
    cluster, s3, table, expected, tmp_path
):
    pq.write_table(table, "lake/open/table.parquet", filesystem=s3)
    env = cluster.env | {
        "CLOUDVISTA_TOKEN": "sixteen-characters-or-more",
        "CLOUDVISTA_RESULTS": "s3://lake/results",
        "CLOUDVISTA_REMOTE_PREFIXES": '["s3://lake/open"]',
    }

    def stored():
        found = s3.get_file_info(FileSelector("lake/results", recursive=True, allow_not_found=True))
        return {info.path.split("/")[3] for info in found if info.is_file}

    with Server(
        tmp_path, env=env, command=[ENTRYPOINT, "api", "--workspace", tmp_path / "workspace"]
    ) as server:
        dataset = server.finish("datasets", source="s3://lake/open/table.parquet", label="kind")
        batch = server.finish("batches", dataset=dataset["id"], frames=20, resolution=128)
        frames = server.http.get(f"/v1/batches/{batch['id']}/frames.parquet").content
        assert pq.read_table(pa.BufferReader(frames)).equals(expected)
        assert [app["name"] for app in cluster.state()["activeapps"]] == ["CloudVista"]

        uploaded = server.http.post(
            "/v1/datasets?wait=170", files={"file": ("t.csv", b"a,b\n1.5,2\n3,4\n")}
        ).json()
        assert server.finish("batches", dataset=uploaded["id"], frames=2)["rows"] == 2
        assert stored() == {"batches", "copies", "datasets", "uploads"}
        for id in (dataset["id"], uploaded["id"]):
            server.http.delete(f"/v1/datasets/{id}?cascade=true").raise_for_status()
        assert stored() == set()
        assert len(pq.read_table("lake/open/table.parquet", filesystem=s3)) == len(table)

        refusals = [
            server.http.post("/v1/datasets", json={"source": source})
            for source in (
                "s3://lake/opened/x",
                "s3://lake/open/../job",
                f"s3://key:{SECRET}@lake/open",
            )
        ]
        assert [reply.status_code for reply in refusals] == [403] * 3
        logs = server.log.read_text() + (server.workspace / "spark.log").read_text()
        assert SECRET not in logs + "".join(reply.text for reply in refusals) + json.dumps(
            [dataset, batch]
        )

        def healthy(url):
            return (
                subprocess.run(
                    [ENTRYPOINT, "probe", url], env=os.environ | cluster.env, capture_output=True
                ).returncode
                == 0
            )

        assert healthy(f"{server.url}/ready")
        assert healthy(f"http://127.0.0.1:{cluster.workers[0].web}/json/")
        assert not healthy(f"{server.url}/nothing")


@pytest.fixture(scope="module")
def bare_python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bare")
    venv.create(folder, symlinks=True)
    return folder / "bin/python"


def required_files(names, seen):
    """The installed files of some packages and of all that they need."""
    for name in set(names) - seen:
        seen.add(name)
        package = metadata.distribution(name)
        yield from (
            file for file in package.files if ".." not in file.parts and file.suffix != ".pyc"
        )
        needs = map(Requirement, package.requires or [])
        yield from required_files(
            [n.name for n in needs if not n.marker or n.marker.evaluate({"extra": ""})], seen
        )


def test_py_files_and_archives_reach_executors_that_have_nothing(
    cluster, bare_python, table, expected, tmp_path
):
    pyarrow.csv.write_csv(table, tmp_path / "table.csv")
    with zipfile.ZipFile(tmp_path / "cloudvista.zip", "w") as archive:
        for path in (ROOT / "cloudvista").rglob("*.py"):
            archive.write(path, path.relative_to(ROOT))
    names = re.findall(r"(?m)^\w\S*", (ROOT / "conf/executor-requirements.txt").read_text())
    for file in set(required_files(names, set())):
        (link := tmp_path / "deps" / file).parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(file.locate())
    (pack,) = re.findall(r"(?m)^.*\btar -.*", (ROOT / "docs/deployment.md").read_text())
    followed = os.environ | {"TAR_OPTIONS": "--dereference"}
    subprocess.run(pack, shell=True, cwd=tmp_path, env=followed, check=True)
    spark = [
        *("--py-files", tmp_path / "cloudvista.zip", "--archives", f"{tmp_path}/deps.tar#deps"),
        *("--conf", "spark.executorEnv.PYTHONPATH=deps", *ONE_EXECUTOR),
        *("--conf", f"spark.pyspark.python={bare_python}"),
        *("--conf", f"spark.pyspark.driver.python={sys.executable}"),
    ]
    finished(
        cluster.submit(tmp_path / "table.csv", "--out", tmp_path / "out", *flags(TOUR), spark=spark)
    )
    assert pq.read_table(tmp_path / "out").equals(expected)
    (tmp_path / "deps.tar").unlink()


FAULTS = """
import json, sys
import cloudvista
from pyspark.sql import SparkSession

spark = SparkSession.builder.getOrCreate()
context, said = spark.sparkContext, {}
for fault, (python, source) in json.loads(sys.argv[1]).items():
    context.pythonExec = python
    try:
        cloudvista.Local(spark, progress=False).dataset(source)
    except cloudvista.errors.CloudVistaError as error:
        said[fault] = str(error)
open(sys.argv[2], "w").write(json.dumps(said))
"""


@pytest.mark.skipif(not os.path.exists("/proc/self/cwd"), reason="needs Linux's /proc")
def test_what_is_wrong_with_an_executor_is_said_plainly(cluster, bare_python, table, tmp_path):
    source = str(cluster.folder / "seen.parquet")
    pq.write_table(table[:100], source)
    (tmp_path / "faults.py").write_text(FAULTS)
    venv.create(tmp_path / "old", symlinks=True)
    (packages,) = tmp_path.glob("old/lib/*/site-packages")
    (packages / "cloudvista.py").write_text("__version__ = '0.0.1'")
    faults = {
        "no package": [str(bare_python), source],
        "old package": [str(tmp_path / "old/bin/python"), source],
        "no python": [str(tmp_path / "python"), source],
        # This path is the driver's folder for the driver, and an executor's own for the executor.
        "unshared": [sys.executable, "/proc/self/cwd/seen.parquet"],
    }
    spark = ["--conf", "spark.task.maxFailures=1", *ONE_EXECUTOR]
    finished(
        cluster.submit(
            json.dumps(faults), tmp_path / "said", script=tmp_path / "faults.py", spark=spark
        )
    )
    said = json.loads((tmp_path / "said").read_text())
    assert "lacks the package cloudvista" in said["no package"]
    assert "has cloudvista 0.0.1, and the driver has" in said["old package"]
    assert "has no Python at" in said["no python"]
    assert "executors cannot see /proc/self/cwd/seen.parquet" in said["unshared"]
    assert max(map(len, said.values())) < 400


def test_a_master_that_is_not_there_is_named(table, tmp_path):
    pq.write_table(table[:10], tmp_path / "t.parquet")
    done = cloudvista(
        "inspect", tmp_path / "t.parquet", "--master", f"spark://127.0.0.1:{free_port()}"
    )
    assert done.returncode == 1
    assert "No Spark master answers" in done.stderr
