"""A standalone cluster from the image's own entry point and conf/ files, and an S3 stand-in."""

import os
import socket
import subprocess
import sys
import uuid
from pathlib import Path

import httpx
import pytest
from pyarrow import fs

from tests.processes import ROOT, end, wait_until

ENTRYPOINT = ROOT / "docker/entrypoint.sh"
SECRET = "a-secret-that-must-show-nowhere"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def answer(url):
    try:
        return httpx.get(url, trust_env=False)
    except httpx.TransportError:
        return None


@pytest.fixture(scope="package")
def s3(tmp_path_factory):
    """A moto server with the bucket `lake`. The variables point every client at it alone."""
    port = free_port()
    endpoint = f"http://127.0.0.1:{port}"
    with (tmp_path_factory.mktemp("moto") / "log").open("w") as log:
        command = [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", str(port)]
        process = subprocess.Popen(command, stdout=log, stderr=log)
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {
            "AWS_ENDPOINT_URL": endpoint,
            "AWS_REGION": "us-east-1",
            "AWS_ACCESS_KEY_ID": "testing",
            "AWS_SECRET_ACCESS_KEY": SECRET,
            "AWS_EC2_METADATA_DISABLED": "true",
        }.items():
            patch.setenv(name, value)
        try:
            wait_until(lambda: answer(endpoint), "moto")
            store = fs.S3FileSystem(
                endpoint_override=endpoint, region="us-east-1", allow_bucket_creation=True
            )
            store.create_dir("lake")
            yield store
        finally:
            end(process)


class Cluster:
    def __init__(self, folder):
        self.folder = folder
        self.processes, self.workers = [], []
        port, self._web = free_port(), free_port()
        self.master = f"spark://127.0.0.1:{port}"
        self.env = {
            "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
            "SPARK_LOCAL_IP": "127.0.0.1",
            "CLOUDVISTA_MASTER": self.master,
            "SPARK_WORKER_CORES": "1",
            # These JVMs live for seconds, and start sooner without the optimizing compiler.
            "JAVA_TOOL_OPTIONS": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
        }
        self.start("master", "--host", "127.0.0.1", "--port", port, "--webui-port", self._web)

    def start(self, *arguments, env=None):
        """A role of the entry point. The process's `log` is the file that has its output."""
        log = self.folder / f"{arguments[0]}-{uuid.uuid4().hex[:6]}.log"
        with log.open("w") as output:
            process = subprocess.Popen(
                [ENTRYPOINT, *map(str, arguments)],
                env=os.environ | self.env | (env or {}),
                cwd=self.folder,
                stdout=output,
                stderr=output,
            )
        process.log = log
        self.processes.append(process)
        return process

    def have_two_workers(self):
        """Spark speculates only on another host, so the two go by two names of this one."""
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        for host in {"127.0.0.1", "localhost"} - {worker.host for worker in self.workers}:
            wait_until(self.state, "the master")
            web, work = free_port(), self.folder / uuid.uuid4().hex[:6]
            worker = self.start("worker", "--host", host, "--webui-port", web, "--work-dir", work)
            worker.host, worker.web = host, web
            self.workers.append(worker)
        wait_until(lambda: self.state()["aliveworkers"] == 2, "two workers")

    def state(self):
        reply = answer(f"http://127.0.0.1:{self._web}/json/")
        return reply.json() if reply and reply.is_success else None

    def submit(self, *arguments, spark=(), script=ROOT / "jobs/generate_frames.py", env=None):
        return self.start("submit", *spark, script, *arguments, env=env)


@pytest.fixture(scope="package")
def _running_cluster(s3, tmp_path_factory):
    running = Cluster(tmp_path_factory.mktemp("cluster"))
    yield running
    for process in reversed(running.processes):
        end(process)


@pytest.fixture
def cluster(_running_cluster):
    _running_cluster.have_two_workers()
    return _running_cluster
