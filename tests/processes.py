"""The real command line and a real server, each in a process of its own."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path

import httpx
import psutil

ROOT = Path(__file__).parent.parent
# For a server that has no work to do. It then finds no master, and launches no JVM.
NO_SPARK = {"CLOUDVISTA_MASTER": "spark://127.0.0.1:0"}


def wait_until(condition, what, seconds=120):
    """The first true value of `condition`. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return value


def cloudvista(*arguments, env=None, cwd=None):
    return subprocess.run(
        [sys.executable, "-m", "cloudvista", *map(str, arguments)],
        env=os.environ | (env or {}),
        cwd=cwd,
        capture_output=True,
        text=True,
        timeout=300,
    )


def end(process):
    """Stop a process that a test started, and whatever it started."""
    try:
        family = (
            psutil.Process(process.pid).children(recursive=True) if process.poll() is None else []
        )
    except psutil.NoSuchProcess:
        family = []
    process.terminate()
    try:
        process.wait(30)
    except subprocess.TimeoutExpired:
        process.kill()
    for member in family:
        try:
            member.kill()
        except psutil.NoSuchProcess:
            continue


class Server:
    """`cloudvista serve`, or another `command` that announces its address, on a free port."""

    def __init__(self, folder, *arguments, env=None, command=None):
        self.data, self.workspace = folder / "data", folder / "workspace"
        self.data.mkdir(parents=True, exist_ok=True)
        self.log = folder / f"server-{time.monotonic_ns()}.log"
        serve = ["serve", "--workspace", self.workspace, "--data-root", self.data]
        command = command or [sys.executable, "-m", "cloudvista", *serve]
        with self.log.open("w") as output:
            self.process = subprocess.Popen(
                [*map(str, command), "--port", "0", *map(str, arguments)],
                env=os.environ | (env or {}),
                cwd=folder,
                stdout=output,
                stderr=output,
            )
        try:
            self.url = wait_until(self._address, "the server's address")
        except BaseException:
            end(self.process)
            raise
        token = (env or {}).get("CLOUDVISTA_TOKEN")
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        self.http = httpx.Client(base_url=self.url, headers=headers, timeout=180, trust_env=False)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.http.close()
        end(self.process)

    def finish(self, kind, **request):
        """POST a request, and return the resource once it is done."""
        reply = self.http.post(f"/v1/{kind}?wait=170", json=request)
        assert reply.is_success, reply.text
        assert reply.json()["status"] == "done", reply.text
        return reply.json()

    def _address(self):
        assert self.process.poll() is None, self.log.read_text()
        found = re.search(r" (?:at|on) (http://127\.0\.0\.1:\d+)[/ ]", self.log.read_text())
        return found and found[1]
