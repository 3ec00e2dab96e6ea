import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.processes import NO_SPARK, ROOT, Server


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A Python that has the built wheel and this one's libraries, but not the checkout."""
    folder = tmp_path_factory.mktemp("installed")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    venv.create(folder / "venv", symlinks=True)
    (packages,) = (folder / "venv").glob("lib/*/site-packages")
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(packages)
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    return folder / "venv/bin/python"


def test_the_wheel_makes_frames_and_serves_the_player_outside_the_checkout_with_no_java(
    installed, tmp_path
):
    tools = tmp_path / "bin"
    tools.mkdir()
    for name in ("bash", "dirname", "ls", "env", "sed", "grep", "ps", "rm", "chmod"):
        if found := shutil.which(name):
            (tools / name).symlink_to(found)
    env = {
        "PATH": f"{installed.parent}:{tools}",
        "JAVA_HOME": "",
        "XDG_CACHE_HOME": str(tmp_path / "cache"),
    }
    (tmp_path / "t.csv").write_text("a,b\n1.5,2\n3,5\n")

    def run(*arguments):
        return subprocess.run(
            [installed, *arguments],
            env=os.environ | env,
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )

    assert list(installed.parents[1].glob("lib/*/site-packages/cloudvista/py.typed"))
    assert str(ROOT) not in run("-c", "import cloudvista; print(cloudvista.__file__)").stdout
    done = run("-m", "cloudvista", "frames", "t.csv", "--out", "out", "--engine", "spark")
    assert "Wrote 100 frames" in done.stdout, done.stderr
    assert list((tmp_path / "cache/cloudvista").glob("java-*/bin/java"))

    with Server(
        tmp_path, env=env | NO_SPARK, command=[installed, "-m", "cloudvista", "serve"]
    ) as server:
        assert "explorer/main.js" in server.http.get("/").text
        for path in (ROOT / "cloudvista/web").rglob("*.*"):
            assert (
                server.http.get(f"/{path.relative_to(ROOT / 'cloudvista')}").content
                == path.read_bytes()
            )


def test_every_dependency_is_pinned_within_its_range():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lines = re.findall(r"(?m)^[^#\n].*", (ROOT / "conf/constraints.txt").read_text())
    pins = {
        canonicalize_name(name): version for name, version in (line.split("==") for line in lines)
    }
    extras = [name for names in project["optional-dependencies"].values() for name in names]
    for wanted in map(Requirement, project["dependencies"] + extras):
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier
