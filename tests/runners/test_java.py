import subprocess

import pytest

from cloudvista.runners.spark.java import java_home


def installed(folder, version, modules="java.base jdk.incubator.vector"):
    (folder / "bin").mkdir(parents=True)
    (folder / "bin/java").touch(0o755)
    (folder / "release").write_text(f'JAVA_VERSION="{version}"\nMODULES="{modules}"\n')
    return folder


@pytest.fixture(autouse=True)
def _no_java(monkeypatch, tmp_path):
    monkeypatch.delenv("JAVA_HOME", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path / "on-path/bin"))


def test_a_suitable_java_home_comes_first(tmp_path, monkeypatch):
    installed(tmp_path / "on-path", "17.0.1")
    monkeypatch.setenv("JAVA_HOME", str(installed(tmp_path / "home", "21")))
    assert java_home(tmp_path) == tmp_path / "home"


@pytest.mark.parametrize(
    ("version", "modules"), [("1.8.0_402", "jdk.incubator.vector"), ("21", "java.base")]
)
def test_an_unsuitable_java_home_gives_way_to_the_java_on_the_path(
    tmp_path, monkeypatch, version, modules
):
    installed(tmp_path / "on-path", "17.0.1")
    monkeypatch.setenv("JAVA_HOME", str(installed(tmp_path / "home", version, modules)))
    assert java_home(tmp_path) == tmp_path / "on-path"


def test_with_no_java_the_packaged_one_runs_and_accepts_sparks_arguments(tmp_path):
    java = java_home(tmp_path / "a folder's cache") / "bin/java"
    command = [
        java,
        "--add-modules=jdk.incubator.vector",
        "-Dsaid=two words",
        "-XshowSettings",
        "-version",
    ]
    assert (
        "said = two words"
        in subprocess.run(command, capture_output=True, text=True, check=True).stderr
    )
