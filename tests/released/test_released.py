"""Programs written against a release keep working. A release's folder here is never remade."""

import hashlib
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

import cloudvista
from tests import reference
from tests.processes import NO_SPARK, Server
from tests.released.surface import facts

RELEASE = Path(__file__).parent / "ccb9662"
TOURS = ("randgen", "arr", "addr", "grand")


def python(*arguments):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def frame_digests(folder):
    """A digest of each tour's counts. The searches are left out: they differ a little by CPU."""
    pq.write_table(pa.table(reference.clusters(60_000, 6, seed=3)), folder / "t.parquet")
    with cloudvista.Local(engine="embedded", progress=False) as local:
        dataset = local.dataset(folder / "t.parquet", label="kind")
        batches = {tour: dataset.batch(tour=tour, seed=7, frames=6) for tour in TOURS}
        batches["continued"] = batches["randgen"].more(3)
        return {name: hashlib.sha256(made[:]).hexdigest() for name, made in batches.items()}


def by_choice(lines):
    """One fact for each allowed value, since a further one breaks nothing."""
    found = set()
    for line in lines:
        listed = re.search(r'"enum": (\[.*?\])', line)
        choices = json.loads(listed[1]) if listed else [""]
        found |= {line.replace(listed[1], repr(one)) if listed else line for one in choices}
    return found


def test_every_released_command_flag_setting_route_and_name_is_still_there():
    released = set((RELEASE / "surface.txt").read_text().splitlines())
    assert sorted(by_choice(released) - by_choice(facts())) == []


def test_a_seed_gives_the_frames_that_it_gave_in_the_release(tmp_path):
    assert frame_digests(tmp_path) == json.loads((RELEASE / "frames.json").read_text())


def test_copies_of_the_released_jobs_still_run(tmp_path):
    (tmp_path / "t.csv").write_text("a,b\n1,2\n3,5\n4,4\n")
    table, jobs = tmp_path / "t.csv", RELEASE / "jobs"
    python(jobs / "generate_frames.py", table, "--out", tmp_path / "tour", "--frames", 2)
    everything = {"cluster": 1, "polygon": [[-2, -2], [2, -2], [2, 2], [-2, 2]]}
    drawn = cloudvista.open_batch(tmp_path / "tour").map(0, [everything])
    (tmp_path / "map.json").write_text(json.dumps(drawn))
    python(jobs / "label_rows.py", table, "--map", tmp_path / "map.json", "--out", tmp_path / "l")
    assert cloudvista.open_labeling(tmp_path / "l").labels().tolist() == [1, 1, 1]


def test_the_released_way_to_find_java_prints_a_java_home():
    home = python("-m", "cloudvista.spark.java").strip()
    assert os.access(f"{home}/bin/java", os.X_OK)


def test_a_copy_of_the_released_asgi_entry_still_serves(tmp_path):
    uvicorn = [sys.executable, "-m", "uvicorn", "--app-dir", RELEASE / "api", "main:app"]
    with Server(tmp_path, command=uvicorn, env=NO_SPARK) as server:
        assert server.http.get("/v1/batches").json()["items"] == []
